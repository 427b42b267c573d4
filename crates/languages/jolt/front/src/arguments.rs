//! The `name=value` words of the command line.

use quartet_source::Diagnostic;
use quartet_source::render::excerpt;

use crate::Number;

#[derive(Clone)]
pub struct Argument {
    pub name: String,
    pub value: Literal,
}

#[derive(Clone)]
pub enum Literal {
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
            let error = Diagnostic::error(format!("`{name}` is given twice"));
            return Err(error.help("give it once").into());
        }
        let as_text = || Literal::Text(text.chars().map(u32::from).collect());
        let value = Number::signed(text).map_or_else(as_text, Literal::Number);
        arguments.push(Argument { name: name.into(), value });
    }
    Ok(arguments)
}

fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
}
