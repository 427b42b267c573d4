//! The `name=value` words of the command line.

use quartet_runtime::dynamic::{Number, layout};
use quartet_runtime::layout::Header;
use quartet_runtime::{Datum, Field, Object, Value};
use quartet_source::Diagnostic;
use quartet_source::render::excerpt;

#[derive(Clone)]
pub struct Argument {
    pub(crate) name: String,
    pub(crate) value: Literal,
}

#[derive(Clone)]
pub(crate) enum Literal {
    Number(Number),
    Text(Box<[u32]>),
}

pub fn read(words: &[String]) -> Result<Vec<Argument>, Box<Diagnostic>> {
    let mut arguments: Vec<Argument> = Vec::new();
    for word in words {
        let Some((name, text)) = word.split_once('=').filter(|(name, _)| is_name(name)) else {
            let error =
                Diagnostic::error(format!("the argument `{}` sets no variable", excerpt(word)));
            return Err(error.help("write `name=value`, such as `n=10`").into());
        };
        if arguments.iter().any(|earlier| earlier.name == name) {
            return Err(Diagnostic::error(format!("`{name}` is given twice"))
                .help("give it once")
                .into());
        }
        let as_text = || Literal::Text(text.chars().map(u32::from).collect());
        arguments.push(Argument {
            name: name.into(),
            value: Number::signed(text).map_or_else(as_text, Literal::Number),
        });
    }
    Ok(arguments)
}

fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
}

impl Argument {
    /// What native code takes for it.
    pub fn object(&self) -> Object {
        self.value.object()
    }
}

impl Literal {
    /// A string is made afresh from its codes.
    pub(crate) fn object(&self) -> Object {
        match self {
            Literal::Number(Number::Integer(integer)) => {
                Object::Datum(Datum::Integer(integer.clone()))
            }
            Literal::Number(Number::Float(float)) => Object::Float(*float),
            Literal::Text(codes) => {
                let fields =
                    codes.iter().filter_map(|&code| Value::small(code.into())).map(Field::Value);
                Object::Fields(Header::structure(layout::INDICES, codes.len()), fields.collect())
            }
        }
    }
}
