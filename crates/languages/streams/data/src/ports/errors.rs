//! What the user is told of an `error` in the output, and of a real that is lost there.

use quartet_language::filter::Write;
use quartet_source::{Diagnostic, Span};
use quartet_values::{Host, Stop, float};

use super::Ports;
use crate::causes::Cause;

impl Ports {
    /// Fails, unless the error is to be printed.
    pub(super) fn meet_error(&mut self, error: u64, host: &mut dyn Host) -> Result<(), Stop> {
        let (site, _) = self.context.causes.look_up(error);
        let arose = |diagnostic: Diagnostic| {
            diagnostic.at(Span::unpack(site.place), "it arose here").note(self.cause(error))
        };
        if self.printer.format != Write::Values {
            let help =
                "leave such rows out with `whenever isnumber x`, or test the result with `iserror`";
            return Err(Stop::described(
                arose(Diagnostic::error("the output holds an `error`")).help(help),
            ));
        } else if site.is_lasting && self.is_endless {
            let message =
                "a search has met a test that is no boolean, so the output would be `?` for ever";
            let help = "guard the test, as in `isnumber x and x > 5`. For a header or other text in the input, give `--read csv`";
            return Err(Stop::described(arose(Diagnostic::error(message)).help(help)));
        } else if !self.has_printed_error {
            let warning =
                arose(Diagnostic::warning("the output holds an `error`, which is printed as `?`"));
            self.warnings
                .push(warning.help("test for it with `iserror`. Later ones are not reported"));
            self.has_printed_error = true;
        }
        self.warn(host)
    }

    fn cause(&self, error: u64) -> String {
        let (site, cause) = self.context.causes.look_up(error);
        let reader = self.readers.iter().find(|reader| reader.place == site.place);
        match (cause, reader.and_then(|reader| self.sources[reader.source].first_misfit())) {
            (Some(Cause::Cell(origin, text)), _) => {
                let source = &self.sources[self.readers[origin.reader()].source];
                let column = source.heading(origin.reader()).map(|it| format!(", {it},")).unwrap_or_default();
                let holds = if text.is_empty() { "is empty".into() } else { format!("holds the string `{}`", text.escape_debug()) };
                format!("line {} of {}{column} {holds}", origin.line(), source.arrived.name)
            }
            (Some(Cause::Pattern(flaw)), _) => format!("the pattern is no regular expression: {flaw}"),
            (_, Some(text)) if text.contains('\0') => {
                "the input holds a NUL: if it is UTF-16, save it with a byte-order mark, or as UTF-8".into()
            }
            (_, Some(text)) => format!("the input holds `{}`, which is no value", text.escape_default()),
            _ => "an operand of the wrong kind or out of range makes one, and so does input that is no value".into(),
        }
    }
}

pub(super) fn lost_real(real: f64) -> Diagnostic {
    Diagnostic::warning(format!("the real {} is printed as if it were 0", float::text(real)))
        .note("this format has only six places, and five in a list. Later ones are not reported")
        .help("give `--write plain` for all its digits")
}
