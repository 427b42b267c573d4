//! pLucid, the Lucid of 1985: its syntax, its checks and its reference engine.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod expand;
mod front;
mod habits;
mod knots;
mod lasting;
mod lexer;
mod operators;
mod parser;
mod picture;
mod predefined;
pub mod reference;
mod resolve;
mod trace;
mod tree;

pub use lexer::Include;
use quartet_language::InputKind;
use quartet_source::{Diagnostic, Diagnostics, Severity, Source, Span};
use quartet_streams::Compiled;
use quartet_streams::net::Facts;

pub use resolve::Program;

/// Reads and checks a program. The files that it includes are appended to the source. `None` means that
/// there were errors.
pub fn read(
    source: &mut Source,
    include: Include,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<Program> {
    let tokens = lexer::tokens(source, include, diagnostics)?;
    let (tree, root) = parser::parse(source.text(), tokens, strict, diagnostics)?;
    let mut program = resolve::resolve(source.text(), tree, root, strict, diagnostics);
    program.suspect_search = knots::warn(&program, diagnostics);
    if diagnostics.has_errors() {
        return None;
    }
    lasting::mark(&mut program);
    Some(program)
}

/// Those of the file itself, for the formatter. `None` means that they do not parse.
fn written_tokens(
    source: &mut Source,
    include: Include,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<quartet_streams::format::Token>> {
    let written = lexer::as_written(source);
    let tokens = lexer::tokens(source, include, diagnostics)?;
    parser::parse(source.text(), tokens, false, diagnostics)?;
    written.filter(|_| !diagnostics.has_errors())
}

impl Program {
    /// The name of each input, and where it first stands.
    pub fn inputs(&self) -> impl Iterator<Item = (&str, Span)> {
        self.inputs.iter().map(|&def| (self.tree.defs[def].name.as_str(), self.tree.defs[def].span))
    }

    /// Which parts are loops and why others are not, and the inputs that may be slips.
    pub fn notes(&self) -> Vec<Diagnostic> {
        let mut notes = match self.compile(InputKind::MayWait) {
            Compiled::Loops(_) => vec![
                Diagnostic::new(Severity::Note, "the whole program is compiled to loops")
                    .at(self.tree.spans[self.root], "all that this needs moves in step"),
            ],
            Compiled::Machines(_) => {
                let note = Diagnostic::new(
                    Severity::Note,
                    "the whole program is compiled to state machines",
                )
                .at(self.tree.spans[self.root], "the network of streams that this needs is fixed");
                let shares = "if its inputs share standard input, and are no columns of a table, it runs on demand";
                vec![if self.inputs.len() > 1 { note.note(shares) } else { note }]
            }
            Compiled::OnDemand(program) => {
                let parts = program.looping_parts();
                let mut obstacle = program.obstacle;
                if let Compiled::Loops(_) = self.compile(InputKind::AtHand) {
                    obstacle = obstacle
                        .note("given a file, which never keeps it waiting, it does run as loops");
                }
                Vec::from_iter(parts.into_iter().chain([obstacle]))
            }
        };
        notes.extend(self.slips(Severity::Note).map(|(_, note)| note));
        notes
    }

    /// Each input that may be a slip of the pen, and what is to be said of it.
    fn slips(&self, severity: Severity) -> impl Iterator<Item = (&str, Diagnostic)> {
        self.slips.iter().map(move |(input, near)| {
            let tree::Definition { name, span, .. } = &self.tree.defs[*input];
            let remark = Diagnostic::new(severity, format!("`{name}` is an input"))
                .at(*span, "nothing defines it")
                .help(format!("did you mean `{near}`?"));
            (name.as_str(), remark)
        })
    }

    pub fn compile(&self, input: InputKind) -> Compiled {
        match input {
            // A state machine could compute nothing ahead, as the order of its reads would be seen.
            InputKind::Interleaved => Compiled::from_net(expand::expand(self), input),
            _ => Compiled::of_filter(expand::unfold(self), input),
        }
    }

    pub fn compile_as_machines(&self) -> Option<Compiled> {
        Compiled::as_machines(expand::unfold(self))
    }

    /// As [`compile`](Self::compile), but never to loops as a whole.
    pub fn compile_on_demand(&self) -> Compiled {
        Compiled::by_choice(expand::expand(self))
    }

    /// The streams that are left once the calls are expanded.
    pub fn net_text(&self) -> String {
        let mut net = expand::expand(self);
        let facts = Facts::new(&mut net);
        net.text(&facts)
    }
}
