//! `quartet verify`.

use std::io::{self, IsTerminal, Read};

use quartet_driver::source::Diagnostic;
use quartet_driver::source::render::excerpt;
use quartet_driver::{Failure, Host, Optimise, Program, Proof};

use crate::cli::{Options, Verify};
use crate::exit::{Exit, Outcome};
use crate::job::{Job, Means};
use crate::recording::{Recorder, Replay};
use crate::{console, progress};

const OUR_FAULT: &str = "this is a fault in Quartet, and not in the program";
const ENGINES: [(Means, &str); 3] = [
    (Means::Reference, "the reference engine"),
    (Means::Native(Optimise::Barely), "unoptimised native code"),
    (Means::Native(Optimise::Fully), "optimised native code"),
];

struct Trial {
    name: &'static str,
    output: String,
    failure: Option<Box<Failure>>,
}

pub fn verify(command: &Verify, options: &Options) -> Outcome {
    let job = Job::new(&command.invocation, options)?;
    let input = Replay::of_stdin();
    if let Some(proof) = progress::during("proving", || proof(&job.loaded.program))? {
        console::print(verdict(&proof, command.invariants)).and_then(|()| console::flush())?;
        let has_input = || {
            let mut bytes = io::BufReader::new(input.again()).bytes();
            bytes.any(|byte| !byte.is_ok_and(|byte| byte.is_ascii_whitespace()))
        };
        if job.request.words.is_empty() && (io::stdin().is_terminal() || !has_input()) {
            return Ok(());
        }
    }
    let trials = ENGINES.into_iter().map(|(means, name)| {
        progress::during(&format!("running {name}"), || trial(&job, means, name, &input))
    });
    compare(&job, &trials.collect::<Outcome<Vec<Trial>>>()?)
}

fn proof(program: &Program) -> Outcome<Option<Proof>> {
    program.front().prove().map_err(|flaw| {
        let error = Diagnostic::error(format!("the object program may be wrong: {flaw}"));
        let help = "`--engine reference` runs the program without it";
        console::give_up(error.note(OUR_FAULT).help(help))
    })
}

fn verdict(proof: &Proof, with_invariants: bool) -> String {
    let loops =
        if proof.loops == 1 { "1 loop".to_owned() } else { format!("{} loops", proof.loops) };
    format!(
        "{}proved: for all inputs, the object program ({loops}) gives the output that the equations define\n        \
         the proof stops at the object program, before `flow` and the machine code\n",
        if with_invariants { &proof.invariants } else { "" }
    )
}

fn trial(job: &Job, means: Means, name: &'static str, input: &Replay) -> Outcome<Trial> {
    let mut host = Recorder::new(job.request.max_memory);
    let world = job.world(&mut host, Some(input))?;
    let failure = job.run(means, world, None)?.ending.map_or_else(Some, |value| {
        let stop = host.write_line(&value?).err()?;
        job.loaded.program.explain(&stop, &[], job.request.max_memory)
    });
    Ok(Trial { name, output: host.text, failure })
}

/// Where a result is ⊥ for several reasons, the engines may meet different ones.
fn compare(job: &Job, trials: &[Trial]) -> Outcome {
    let is_cut = |trial: &Trial| trial.failure.as_ref().is_some_and(|failure| failure.is_limit);
    let pairs = [(0, 1), (0, 2), (1, 2)].into_iter().map(|(a, b)| (&trials[a], &trials[b]));
    for (a, b) in pairs {
        let is_start =
            |part: &Trial, whole: &Trial| is_cut(part) && whole.output.starts_with(&part.output);
        let are_same = a.output == b.output && a.failure.is_some() == b.failure.is_some();
        if !(are_same || is_start(a, b) || is_start(b, a)) {
            return Err(console::give_up(difference(a, b)));
        }
    }
    let cut = trials.iter().find(|trial| is_cut(trial));
    if let Some(Trial { name, failure: Some(failure), .. }) = cut {
        let note = format!(
            "nothing is tested, as {name} did not finish. `--take N` cuts an endless output short"
        );
        console::report(&failure.diagnostic.clone().note(note), Some(&job.loaded.source));
        return Err(Exit::Limit);
    }
    let lines = match trials[0].output.lines().collect::<Vec<_>>()[..] {
        [] => "nothing".to_owned(),
        [only] => format!("`{}`", excerpt(only)),
        ref lines => format!("the same {} lines", lines.len()),
    };
    let cause = trials[0].failure.as_ref().map(|failure| &failure.diagnostic.message);
    let end = cause.map(|cause| format!(", and fail: {cause}")).unwrap_or_default();
    let engines = format!("{}, {} and {}", trials[0].name, trials[1].name, trials[2].name);
    console::print(format_args!(
        "tested: on this run, {engines} agree\n        they print {lines}{end}\n"
    ))
}

fn difference(a: &Trial, b: &Trial) -> Diagnostic {
    let pairs = a.output.split_inclusive('\n').zip(b.output.split_inclusive('\n'));
    let same = pairs.take_while(|(a, b)| a == b).count();
    let then = |Trial { name, output, failure }: &Trial| {
        let cause = failure.as_ref().map(|failure| &failure.diagnostic.message);
        match (output.lines().nth(same).map(excerpt), cause) {
            (Some(line), None) => format!("{name} prints `{line}`"),
            (Some(line), Some(cause)) => {
                format!("{name} prints `{line}`, and stops later: {cause}")
            }
            (None, Some(cause)) => format!("{name} stops: {cause}"),
            (None, None) => format!("{name} ends"),
        }
    };
    Diagnostic::error(format!("the engines differ at line {} of the output", same + 1))
        .note(then(a))
        .note(then(b))
        .note(format!("unless the program is not well typed, {OUR_FAULT}"))
}
