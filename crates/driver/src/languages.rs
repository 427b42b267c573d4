//! The list of languages.

use quartet_backend::{Compiler, Stage};
use quartet_language::{About, Front, Reading};
use quartet_source::Source;
use quartet_source::layout::Formatted;

/// One line for each language or dialect: its front, and its compiler.
macro_rules! dialects {
    ($($front:ty => $compiler:path,)*) => {
        &[$(Dialect {
            about: <$front>::about,
            claims: <$front>::claims,
            format: <$front as Front>::format,
            read: |reading| Some(Box::new($compiler(<$front as Front>::read(reading)?))),
            stages: <$compiler>::stages,
        }),*]
    };
}

pub(crate) static DIALECTS: &[Dialect] = dialects! {
    quartet_fcl::Program => quartet_fcl_compile::Compiler,
    quartet_lucid::Checked => quartet_lucid_compile::Compiler,
    quartet_plucid::Program => quartet_plucid_compile::Compiler,
    quartet_flic::Program => quartet_flic_compile::Compiler,
    quartet_jolt::Invoked => quartet_jolt_compile::Compiler,
};

/// What can be asked of a language before there is a program.
pub(crate) struct Dialect {
    pub about: fn() -> &'static About,
    claims: fn(&Source) -> bool,
    pub format: fn(&mut Reading) -> Option<Formatted>,
    pub read: fn(&mut Reading) -> Option<Box<dyn Compiler>>,
    pub stages: fn() -> &'static [Stage],
}

/// The dialects that share a [key](About::key). The text of a program tells them apart.
#[derive(Clone, Copy)]
pub struct Language(&'static Dialect);

impl Language {
    /// Each has the extensions that its first dialect lists.
    pub fn all() -> impl Iterator<Item = Language> {
        let groups = DIALECTS.chunk_by(|a, b| (a.about)().key == (b.about)().key);
        groups.map(|dialects| Language(&dialects[0]))
    }

    pub fn named(key: &str) -> Option<Language> {
        Language::all().find(|language| language.about().key == key)
    }

    pub fn about(self) -> &'static About {
        (self.0.about)()
    }

    pub(crate) fn dialect_of(self, source: &Source) -> &'static Dialect {
        let mut own = DIALECTS.iter().filter(|dialect| (dialect.about)().key == self.about().key);
        own.find(|dialect| (dialect.claims)(source)).unwrap_or(self.0)
    }
}
