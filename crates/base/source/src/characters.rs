//! Characters that come with text pasted from papers and slides.

use crate::{Diagnostic, Span};

/// The ASCII character that a pasted one stands for: a no-break space is a space, and the minus
/// sign is a hyphen. Any other character is itself.
pub fn plain(character: char) -> char {
    match character {
        '\u{A0}' | '\u{2007}' | '\u{202F}' => ' ',
        '−' => '-',
        other => other,
    }
}

/// In data, any of Unicode's spaces separates values, since no one can retype a stream.
pub fn separates_data(character: char) -> bool {
    character.is_whitespace()
}

/// In a program.
pub fn is_space(character: char) -> bool {
    matches!(plain(character), ' ' | '\t' | '\n' | '\u{B}' | '\u{C}')
}

/// The offset of the first character from `at` on that is neither white space nor in a comment
/// that runs from `comment` to the end of its line.
pub fn skip_blanks(text: &str, mut at: usize, comment: &str) -> usize {
    loop {
        let rest = text[at..].trim_start_matches(is_space);
        at = text.len() - rest.len();
        if !rest.starts_with(comment) {
            return at;
        }
        at += rest.find('\n').unwrap_or(rest.len());
    }
}

/// The error for a character that no token holds. `spelling` is the language's own way to write
/// what the character means, where it has one.
pub fn unexpected(character: char, at: usize, spelling: Option<&str>) -> Diagnostic {
    let span = Span::new(at, at + character.len_utf8());
    let code = format!("U+{:04X}", u32::from(character));
    let invisible = is_invisible(character);
    let name = match character {
        _ if invisible => code,
        _ if character.is_ascii() => format!("`{character}`"),
        _ => format!("`{character}` ({code})"),
    };
    let help = match (spelling.or(look_alike(character)), character) {
        (Some(ascii), _) => format!("write `{ascii}` instead"),
        (None, '\0') => "if this is UTF-16, save it with a byte-order mark, or as UTF-8".into(),
        (None, '\u{FFFD}') => "the file is damaged here: retype this part".into(),
        _ if character.is_whitespace() => "write an ordinary space instead".into(),
        _ if character.is_alphabetic() => "use only ASCII letters in names".into(),
        _ => "remove it".into(),
    };
    let label = if invisible { "an invisible character" } else { "not part of the language" };
    Diagnostic::error(format!("unexpected character {name}")).at(span, label).help(help)
}

pub(crate) fn is_invisible(character: char) -> bool {
    character.is_control()
        || character.is_whitespace()
        || matches!(character, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}'
        | '\u{2060}'..='\u{2069}' | '\u{FEFF}')
}

pub(crate) fn look_alike(character: char) -> Option<&'static str> {
    Some(match character {
        '×' | '·' | '∗' | '⋅' | '∙' => "*",
        '÷' | '∕' | '⁄' => "/",
        '–' | '—' | '‐' | '‑' | '‒' => "-",
        '‘' | '’' | '′' | '´' => "'",
        '“' | '”' | '„' | '″' => "\"",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        '＋' => "+",
        '＝' => "=",
        '（' => "(",
        '）' => ")",
        '，' => ",",
        '：' => ":",
        '；' | '\u{37E}' => ";",
        _ => return None,
    })
}
