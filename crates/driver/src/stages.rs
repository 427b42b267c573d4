//! The stages of a compilation, as text.

use quartet_backend::{Shape, Showing, Stage, Variant};
use quartet_language::{Found, InputKind};
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Severity};

use crate::failure::cannot_compile;
use crate::languages::DIALECTS;
use crate::specialize::{self, BindingTimes, DIVISION};
use crate::{Loaded, Optimise, pipeline};

/// Those that end every compilation.
const LAST_STAGES: [Stage; 3] = [
    Stage::new("flow", "the flow graph from the front end"),
    Stage::new("optimised", "the flow graph after the optimiser"),
    Stage::new("machine", "the machine code"),
];

pub struct StageOptions {
    /// How far to follow something that has no end.
    pub depth: usize,
    pub binding_times: BindingTimes,
}

/// The name of each stage of any language, and what it is.
pub fn stage_help() -> Vec<(&'static str, String)> {
    let mut stages: Vec<(Stage, Vec<&str>)> = Vec::new();
    for dialect in DIALECTS {
        let language = (dialect.about)();
        let division = specialize::is_for(language).then_some(DIVISION);
        for stage in (dialect.stages)().iter().copied().chain(division) {
            match stages.iter_mut().find(|(known, _)| known.name == stage.name) {
                Some((_, languages)) => languages.push(language.name),
                None => stages.push((stage, vec![language.name])),
            }
        }
    }
    let own = stages.iter().map(|(stage, languages)| {
        (stage.name, format!("{}: {}", languages.join(", "), stage.about))
    });
    let after = Stage::new("after:PASS", "the program after one pass; `after:` lists them");
    let last = LAST_STAGES.into_iter().chain([after]);
    own.chain(last.map(|stage| (stage.name, stage.about.to_owned()))).collect()
}

const WITHOUT_MACHINES: &str = "it is not made state machines, as for inputs that share a source";

/// Those of one run of a program.
pub struct Stages<'a> {
    loaded: &'a Loaded,
    shape: Shape,
    variant: Variant,
    missing: Vec<(&'static str, Diagnostic)>,
}

impl<'a> Stages<'a> {
    pub fn new(loaded: &'a Loaded, mut shape: Shape) -> Stages<'a> {
        let compiler = &loaded.program.compiler;
        if shape.arguments == 0 {
            shape.arguments = compiler.usual_arguments();
        }
        let variant = compiler.variant(shape);
        Stages { loaded, shape, variant, missing: compiler.missing_stages(variant) }
    }

    fn of_language(&self) -> impl Iterator<Item = &'static str> + use<> {
        let program = &self.loaded.program;
        let division = specialize::is_for(program.about()).then_some(DIVISION);
        let own = (program.dialect.stages)().iter().copied();
        own.chain(division).chain(LAST_STAGES).map(|stage| stage.name)
    }

    fn why_missing(&self, name: &str) -> Option<&Diagnostic> {
        self.missing.iter().find(|(missing, _)| *missing == name).map(|(_, why)| why)
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.of_language().filter(|name| self.why_missing(name).is_none())
    }

    /// All that need no options.
    pub fn texts(&self, depth: usize) -> Found<Vec<(&'static str, String)>> {
        let options = StageOptions { depth, binding_times: BindingTimes::default() };
        let names = self.names().filter(|&name| name != DIVISION.name);
        names.map(|name| Ok((name, self.write(name, &options)?))).collect()
    }

    /// If only a run with the other kind of input has the stage, it is that one's, and a note says so.
    pub fn text(&self, name: &str, options: &StageOptions) -> Found<(String, Option<Diagnostic>)> {
        if let Some(pass) = name.strip_prefix("after:") {
            return Ok((self.after(pass)?, None));
        }
        let names: Vec<&str> = self.of_language().collect();
        if !names.contains(&name) {
            let error = Diagnostic::error(format!("the program has no stage `{name}`"))
                .note(format!("its language has: {}", names.join(", ")));
            let near = nearest(name, names);
            return Err(error.suggest(near, "write the stage before the file").into());
        }
        let Some(why) = self.why_missing(name) else {
            return Ok((self.write(name, options)?, None));
        };
        let other_input = match self.shape.input {
            InputKind::AtHand => {
                (InputKind::MayWait, "its input may keep it waiting, as a pipe can")
            }
            _ => (InputKind::AtHand, "its input is at hand, as a file is"),
        };
        for (input, how) in [other_input, (InputKind::Interleaved, WITHOUT_MACHINES)] {
            let other = self.with_input(input);
            if other.why_missing(name).is_none() {
                let note = format!("the program has this stage only when {how}");
                return Ok((
                    other.write(name, options)?,
                    Some(Diagnostic::new(Severity::Note, note)),
                ));
            }
        }
        Err(why.clone().into())
    }

    fn with_input(&self, input: InputKind) -> Stages<'a> {
        Stages::new(self.loaded, Shape { input, ..self.shape })
    }

    /// The program after a pass. Without a name, the list of its passes.
    fn after(&self, pass: &str) -> Found<String> {
        let lowered = self.loaded.program.compiler.lower(self.variant);
        let points = pipeline::points(lowered.lazy.is_some());
        if pass.is_empty() {
            return Ok(points.iter().map(|point| format!("after:{point}\n")).collect());
        }
        let Some(point) = points.iter().position(|point| point == pass) else {
            if self.shape.input != InputKind::Interleaved
                && let Ok(text) = self.with_input(InputKind::Interleaved).after(pass)
            {
                return Ok(text);
            }
            let error = Diagnostic::error(format!("the program goes through no pass `{pass}`"));
            let nearest = nearest(pass, points.iter().map(String::as_str));
            return Err(error.suggest(nearest, "`show after:` lists its passes").into());
        };
        Ok(pipeline::text_at(lowered, point))
    }

    fn write(&self, name: &str, options: &StageOptions) -> Found<String> {
        let Loaded { source, program, .. } = self.loaded;
        let lowered = || program.compiler.lower(self.variant);
        let optimised = || pipeline::optimised(lowered(), Optimise::Fully);
        Ok(match name {
            "division" => program.division(&options.binding_times)?,
            "lazy" | "simple" => {
                let mut lazy = lowered().lazy.unwrap_or_default();
                if name == "simple" {
                    quartet_lazy::optimise(&mut lazy, None);
                    quartet_lazy::drop_unused(&mut lazy);
                }
                lazy.to_string()
            }
            "flow" => pipeline::flow(lowered(), Optimise::Fully).to_string(),
            "optimised" => optimised().to_string(),
            "machine" => quartet_native::listing(&optimised()).map_err(cannot_compile)?,
            _ => program
                .compiler
                .show(name, &Showing { source, variant: self.variant, depth: options.depth }),
        })
    }
}
