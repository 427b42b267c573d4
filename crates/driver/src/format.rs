//! Lays a program out, and makes sure that it is still the same program.

use quartet_source::layout::Formatted;
use quartet_source::{Diagnostic, Diagnostics, Source};

use crate::program::include;
use crate::{Desk, Language, report_all};

/// `None` means that errors were reported.
pub fn format(source: &Source, language: Language, desk: &mut dyn Desk) -> Option<String> {
    let (mut whole, mut diagnostics) = (source.clone(), Diagnostics::default());
    let Some(Formatted { text, essence }) = once(&mut whole, language, desk, &mut diagnostics)
    else {
        report_all(desk, diagnostics, &whole);
        return None;
    };
    let again = once(&mut Source::new(source.name(0), &text), language, desk, &mut diagnostics);
    if again.is_none_or(|again| again.essence != essence) {
        let error = Diagnostic::error(format!(
            "the new layout would change the meaning of `{}`",
            source.name(0)
        ));
        desk.report(error.note("this is a fault in Quartet, and the file is left as it is"), None);
        return None;
    }
    Some(text)
}

fn once(
    source: &mut Source,
    language: Language,
    desk: &mut dyn Desk,
    diagnostics: &mut Diagnostics,
) -> Option<Formatted> {
    match language {
        Language::Fcl => quartet_fcl::format(source, diagnostics),
        Language::Lucid => {
            quartet_lucid::format(source, &mut |from, path| include(desk, from, path), diagnostics)
        }
        Language::Flic => quartet_flic::format(source, diagnostics),
        Language::Jolt => quartet_jolt::format(source, diagnostics),
    }
}
