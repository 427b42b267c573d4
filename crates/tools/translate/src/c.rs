//! What the translations to C99 share: names, expressions, and the top of the file.

use quartet_fcl::article::Names;
use quartet_values::{Arith, Cond, IBig};

use crate::support;

const RESERVED: &str = "asm auto bool break case char const continue default do double else enum errno extern \
    false float for goto i386 if inline int int64_t linux long main register restrict return run short signed \
    sizeof static stderr stdin stdout struct switch true typedef typeof union unix unsigned void volatile while";
const HEADERS: [&str; 6] = ["ctype", "errno", "inttypes", "stdio", "stdlib", "string"];

pub struct Identifiers(Names);

#[derive(Clone)]
pub struct Code {
    text: String,
    is_compound: bool,
    /// Whether it has no call, and so cannot fail.
    is_plain: bool,
    is_truth: bool,
}

impl Identifiers {
    pub fn new() -> Identifiers {
        Identifiers(Names::besides(RESERVED.split(' ').chain(support::C.names())))
    }

    /// The headers' macros have capitals, and what starts with `_` is the compiler's.
    pub fn fresh(&mut self, name: &str) -> String {
        let name = name.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
        let may_be_macro = name.len() > 2
            && name.starts_with(|first: char| first.is_ascii_uppercase())
            && (name[1..].starts_with(|second: char| second.is_ascii_uppercase())
                || name[1..].starts_with(['2', '_'])
                    && !name.ends_with(|last: char| last.is_ascii_digit()));
        let lead = if may_be_macro || !name.starts_with(char::is_alphabetic) { "v_" } else { "" };
        self.0.fresh(&format!("{lead}{name}"))
    }
}

impl Code {
    pub fn atom(text: impl Into<String>) -> Code {
        Code { text: text.into(), is_compound: false, is_plain: true, is_truth: false }
    }

    pub fn integer(number: &IBig) -> Code {
        match i64::try_from(number) {
            Ok(i64::MIN) => Code::atom("INT64_MIN"),
            Ok(number) => Code::atom(number.to_string()),
            Err(_) => Code::call("too_large", &[]),
        }
    }

    pub fn call(function: &str, operands: &[&Code]) -> Code {
        let texts: Vec<&str> = operands.iter().map(|operand| operand.text.as_str()).collect();
        Code { is_plain: false, ..Code::atom(format!("{function}({})", texts.join(", "))) }
    }

    pub fn arithmetic(arith: Arith, a: &Code, b: &Code) -> Code {
        let function = match arith {
            Arith::Add => "add",
            Arith::Sub => "subtract",
            Arith::Mul => "multiply",
            Arith::Quot => "divide",
            Arith::Rem | Arith::Mod => "rem",
        };
        Code::call(function, &[a, b])
    }

    pub fn comparison(cond: Cond, a: &Code, b: &Code) -> Code {
        let mark = match cond {
            Cond::Eq => "==",
            Cond::Ne => "!=",
            Cond::Lt => "<",
            Cond::Le | Cond::AtMost => "<=",
            Cond::Gt | Cond::Above => ">",
            Cond::Ge => ">=",
        };
        let is_suspect = |code: &Code| code.is_compound || code.is_truth;
        let hidden = |code: &Code, must: bool| {
            if must || is_suspect(code) { Code::call("itself", &[code]) } else { code.clone() }
        };
        Code::infix(&hidden(a, a.text == b.text), mark, &hidden(b, false))
    }

    /// Both operands are evaluated if that could matter.
    pub fn logic(is_and: bool, a: &Code, b: &Code) -> Code {
        let (mark, function) = if is_and { ("&&", "both") } else { ("||", "either") };
        if b.is_plain {
            Code::infix(&a.tested(), mark, &b.tested())
        } else {
            Code::call(function, &[a, b])
        }
    }

    pub fn not(&self) -> Code {
        let text = format!("!{}", self.tested().enclosed());
        Code { text, is_compound: false, is_plain: self.is_plain, is_truth: true }
    }

    pub fn choice(test: &Code, yes: &Code, no: &Code) -> Code {
        let text = format!("{} ? {} : {}", test.enclosed(), yes.enclosed(), no.enclosed());
        let is_plain = test.is_plain && yes.is_plain && no.is_plain;
        Code { text, is_compound: true, is_plain, is_truth: false }
    }

    /// Compilers warn of most constants where a truth is expected.
    fn tested(&self) -> Code {
        let Ok(number) = self.text.parse::<i64>() else { return self.clone() };
        Code::atom(u8::from(number != 0).to_string())
    }

    fn infix(a: &Code, mark: &str, b: &Code) -> Code {
        let text = format!("{} {mark} {}", a.enclosed(), b.enclosed());
        Code { text, is_compound: true, is_plain: a.is_plain && b.is_plain, is_truth: true }
    }

    fn enclosed(&self) -> String {
        if self.is_compound { format!("({})", self.text) } else { self.text.clone() }
    }
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

/// `constants` are declarations that the support may need.
pub fn file(about: &str, constants: &str, program: &str) -> String {
    let headers: String = HEADERS.iter().map(|header| format!("#include <{header}.h>\n")).collect();
    format!(
        "/* {about} It stops with an error where a number outgrows 64 bits. */\n\n{headers}\n{constants}{}{program}",
        support::C.for_program(program)
    )
}
