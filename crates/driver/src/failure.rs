//! Says why a run stopped.

use quartet_jolt::Places;
use quartet_runtime::{Fault, Problem, Stop};
use quartet_source::render::excerpt;
use quartet_source::{Diagnostic, Span};

use crate::Program;

/// How much of a value a message shows, in bytes.
const LONGEST_VALUE: usize = 4000;

pub struct Failure {
    pub diagnostic: Diagnostic,
    /// Whether the memory ran out. Otherwise the program failed, or its output could not be written.
    pub is_limit: bool,
}

pub fn cannot_compile(error: quartet_native::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot make machine code: {error}"))
        .help("`--engine reference` runs the program without it")
}

impl Program {
    /// `None` if the stop only says that no more output is wanted. `places` are those of a JOLT program.
    pub fn explain(&self, stop: &Stop, places: &Places, max_memory: usize) -> Option<Box<Failure>> {
        let diagnostic = match stop {
            Stop::Failed { fault: Fault::Mistake(mistake), place }
                if let Program::Jolt(program, _) = self =>
            {
                places.explain(program, mistake, *place)
            }
            Stop::Failed { fault, place } => describe(fault, Span::unpack(*place), self),
            Stop::Output(cause) => {
                Diagnostic::error(format!("cannot write the output: {}", cause.as_ref()?))
            }
            Stop::MemoryRefused => Diagnostic::error("the system has no more memory to give")
                .help("raise `ulimit -v`, or look for data or a recursion that grows without end"),
            Stop::OutOfMemory => Diagnostic::error(format!(
                "the run is out of memory, with a limit of {}",
                size(max_memory)
            ))
            .help("raise `--max-memory`, or look for data or a number that grows without end"),
        };
        Some(Box::new(Failure {
            diagnostic,
            is_limit: matches!(stop, Stop::OutOfMemory | Stop::MemoryRefused),
        }))
    }
}

fn describe(fault: &Fault, place: Span, program: &Program) -> Diagnostic {
    let element = |index: &u64, problem: &str| {
        Diagnostic::error(format!("element {index} of the input {problem}"))
            .at(place, "it is demanded here")
    };
    match fault {
        Fault::Mistake(_) => unreachable!("only a JOLT program makes one"),
        Fault::Problem(problem) => describe_problem(*problem, place, program),
        Fault::FileUnreadable { name, cause } => {
            let help = match program {
                Program::Flic(_) => "name a file from the current folder, or `\"stdin\"`",
                _ => "give the input a text file or a pipe",
            };
            let name = excerpt(name);
            Diagnostic::error(format!("cannot read `{}`: {cause}", name.escape_debug()))
                .at(place, "it is read here")
                .help(help)
        }
        Fault::CommandNotStarted(cause) => {
            Diagnostic::error(format!("cannot start the command: {cause}"))
                .at(place, "it is started here")
                .help("see that `sh` is on the PATH, and that commands are not started without end")
        }
        Fault::NotANumber(datum) => {
            Diagnostic::error(format!("`{}` is not a number", datum.abridged(200)))
                .at(place, "this operator takes only numbers")
                .help("test the operand with `number?` first")
        }
        Fault::Requested(datum) => {
            Diagnostic::error(format!("the program failed: {}", datum.abridged(LONGEST_VALUE)))
                .at(place, "it failed here")
        }
        Fault::InputEnded { index, length } => element(index, "is missing")
            .note(format!("elements count from 0, and the input ended after {length}"))
            .help("give more integers, on standard input or as arguments"),
        Fault::InputNotAnInteger { index, text } => {
            let shown = text
                .as_ref()
                .map(|text| format!(": `{}`", excerpt(text).replace('\0', "␀")))
                .unwrap_or_default();
            element(index, &format!("is not an integer{shown}")).note("elements count from 0").help(
                match text {
                    Some(text) if text.contains('\0') => {
                        "if the input is UTF-16, save it with a byte-order mark, or as UTF-8"
                    }
                    _ => "give only integers, separated by white space or commas",
                },
            )
        }
        Fault::InputUnreadable { index, cause } => {
            element(index, &format!("cannot be read: {cause}"))
        }
        Fault::Circular if !matches!(program, Program::Flic(_)) => {
            describe(&Fault::DependsOnItself("an element of this stream".into()), place, program)
        }
        Fault::Circular => describe(&Fault::DependsOnItself("this value".into()), place, program),
        Fault::DependsOnItself(what) => {
            let error = Diagnostic::error(format!("{what} depends on itself"))
                .at(place, "it is demanded here while it is being computed")
                .help("define each element from earlier ones, with `fby`");
            match program {
                Program::Flic(_) => error
                    .help("let it refer to itself only from inside a structure or an abstraction"),
                Program::PLucid(program) => program.explain_cycle(error),
                _ => error,
            }
        }
    }
}

fn describe_problem(problem: Problem, place: Span, program: &Program) -> Diagnostic {
    const ILL_TYPED: &str = "the program is not well typed: look at what reaches this place";
    let main = if let Program::Flic(program) = program { Some(program.main_span()) } else { None };
    let (message, label, help) = match problem {
        Problem::DivisionByZero if main.is_some() => {
            ("division by zero", "the divisor is 0", "test the divisor with `IF` first")
        }
        Problem::DivisionByZero => (
            "division by zero",
            "the divisor is 0, and the output depends on this",
            "test the divisor with `if` first",
        ),
        Problem::Abort => (
            "the program reached `ABORT`",
            "this was evaluated",
            "`quartet trace` shows the steps that led here",
        ),
        Problem::HeadOfNil => {
            ("`HEAD` of `NIL`", "the list is empty", "test the list with `IS-NIL` first")
        }
        Problem::TailOfNil => {
            ("`TAIL` of `NIL`", "the list is empty", "test the list with `IS-NIL` first")
        }
        Problem::NotFinite => (
            "an infinity or a NaN has no integer part",
            "the float is not finite",
            "look for a division by 0.0 or an overflow before this",
        ),
        Problem::ComparedFunction => (
            "functions cannot be compared",
            "this met a function",
            "compare only numbers, and structures that hold no function",
        ),
        Problem::NotText if main == Some(place) => (
            "the result is not all text",
            "its list holds something other than a character",
            "`--output value` prints any value",
        ),
        Problem::NotText => {
            ("a file's name is not a list of characters", "it is needed here", ILL_TYPED)
        }
        Problem::NotAFunction if main == Some(place) => (
            "`MAIN` is given more arguments than it takes",
            "it is bound here",
            "give fewer arguments on the command line",
        ),
        Problem::NotAFunction => (
            "what is applied is not a function",
            "it is applied here, or is what this function returns",
            "look for an argument too many, missing brackets, or an operator that is not before its operands",
        ),
        Problem::NotAnInteger => {
            ("this needs an integer", "it was given something else", ILL_TYPED)
        }
        Problem::NotAFloat => (
            "this needs a float",
            "it was given something else",
            "write a float with a point, as `2.0`, or convert with `INT->FLOAT`",
        ),
        Problem::NotComparable => {
            ("a number cannot be compared with a structure", "they met here", ILL_TYPED)
        }
        Problem::WrongShape => (
            "this needs a structure of another shape",
            "it was given no structure, or another tag or number of fields",
            ILL_TYPED,
        ),
    };
    Diagnostic::error(message).at(place, label).help(help)
}

/// A number of bytes as `--max-memory` takes it.
fn size(bytes: usize) -> String {
    let units = [("G", 30), ("M", 20), ("K", 10)];
    let whole = units.into_iter().find(|&(_, shift)| bytes.is_multiple_of(1 << shift));
    whole.map_or(format!("{bytes} bytes"), |(unit, shift)| format!("{}{unit}", bytes >> shift))
}
