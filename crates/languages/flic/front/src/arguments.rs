//! The words of the command line, as arguments of `MAIN`.

use quartet_values::{Datum, Object, integer};

/// A number if the word matches `-?digits[.digits*][(e|E)[+-]digits]`, and else a string.
pub fn argument(word: &str) -> Object {
    let starts_as_number =
        word.strip_prefix('-').unwrap_or(word).starts_with(|first: char| first.is_ascii_digit());
    match (starts_as_number, integer::parse(word), word.parse()) {
        (true, Some(number), _) => Object::Datum(Datum::Integer(number)),
        (true, None, Ok(number)) => Object::Float(number),
        _ => Object::Text(word.to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_stated_forms_are_numbers() {
        assert!(
            ["1.", "-2.5", "1e3", "1.E-3", "2e+1"]
                .iter()
                .all(|word| matches!(argument(word), Object::Float(_)))
        );
        assert!(
            ["+1", ".5", "1e", "inf", "-nan", "1_0", "-", ""]
                .iter()
                .all(|word| matches!(argument(word), Object::Text(_)))
        );
    }
}
