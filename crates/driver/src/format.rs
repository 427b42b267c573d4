//! Lays a program out, and makes sure that it is still the same program.

use quartet_language::{Reading, Rules, Shell, report_all};
use quartet_source::layout::Formatted;
use quartet_source::{Diagnostic, Diagnostics, Source};

use crate::Language;

/// `None` means that errors were reported.
pub fn format(source: &Source, language: Language, shell: &mut dyn Shell) -> Option<String> {
    let mut diagnostics = Diagnostics::default();
    let mut once = |source: &mut Source| {
        let format = language.dialect_of(source).format;
        let rules = Rules::default();
        format(&mut Reading { source, words: &[], rules, shell, diagnostics: &mut diagnostics })
    };
    let mut with_includes = source.clone();
    let Some(Formatted { text, essence }) = once(&mut with_includes) else {
        report_all(shell, diagnostics, &with_includes);
        return None;
    };
    let name = source.name(0);
    if once(&mut Source::new(name, &text)).is_none_or(|again| again.essence != essence) {
        let error =
            Diagnostic::error(format!("the new layout would change the meaning of `{name}`"));
        shell.report(error.note("this is a fault in Quartet, and the file is left as it is"), None);
        return None;
    }
    Some(text)
}
