//! Says what a fault means, in words that suit most languages.

use quartet_source::render::excerpt;
use quartet_source::{Diagnostic, Span};
use quartet_values::{Fault, Problem};

/// How much of a value a message shows, in bytes.
const LONGEST_VALUE: usize = 4000;

pub fn describe(fault: &Fault, place: Span) -> Diagnostic {
    let element = |index: &u64, problem: &str| {
        Diagnostic::error(format!("element {index} of the input {problem}"))
            .at(place, "it is demanded here")
    };
    match fault {
        Fault::Own(fault) => Diagnostic::error(format!("the program failed: {fault:?}")),
        Fault::Described(error) | Fault::Refused(error) => Diagnostic::clone(error),
        Fault::Problem(problem) => describe_problem(*problem, place),
        Fault::FileUnreadable { name, cause } => {
            let name = excerpt(name);
            Diagnostic::error(format!("cannot read `{}`: {cause}", name.escape_debug()))
                .at(place, "it is read here")
                .help("give the input a text file or a pipe")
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
        Fault::Circular => {
            describe(&Fault::DependsOnItself("an element of this stream".into()), place)
        }
        Fault::DependsOnItself(what) => Diagnostic::error(format!("{what} depends on itself"))
            .at(place, "it is demanded here while it is being computed")
            .help("define each element from earlier ones, with `fby`"),
    }
}

fn describe_problem(problem: Problem, place: Span) -> Diagnostic {
    const ILL_TYPED: &str = "the program is not well typed: look at what reaches this place";
    let (message, label, help) = match problem {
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
        Problem::NotText => {
            ("a file's name is not a list of characters", "it is needed here", ILL_TYPED)
        }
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
