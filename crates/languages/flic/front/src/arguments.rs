//! The words of the command line, as arguments of `MAIN`.

use quartet_values::{Datum, scanning};

/// A number if the word matches `-?digits[.digits*][(e|E)[+-]digits]`, and else a string.
pub fn argument(word: &str) -> Datum {
    let number = match word.strip_prefix('-') {
        Some(digits) => scanning::whole_number(digits).map(scanning::negated),
        None => scanning::whole_number(word),
    };
    number.unwrap_or_else(|| Datum::Text(word.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_stated_forms_are_numbers() {
        for word in ["1.", "-2.5", "1e3", "1.E-3", "2e+1"] {
            assert!(matches!(argument(word), Datum::Float(_)), "{word}");
        }
        for word in ["+1", ".5", "1e", "inf", "-nan", "1_0", "-", ""] {
            assert!(matches!(argument(word), Datum::Text(_)), "{word}");
        }
    }
}
