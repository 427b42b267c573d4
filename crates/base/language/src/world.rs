//! What a run is given, on either engine.

use std::io::Read;
use std::rc::Rc;

use quartet_values::{Datum, Host, Outside};

use crate::Filter;

/// What the user has asked for.
#[derive(Clone, Default)]
pub struct Request {
    /// The arguments, as they were written.
    pub words: Vec<String>,
    /// How many results to give at most.
    pub take: Option<usize>,
    /// Whether a list of characters is printed as bare text. `None` leaves that to the language.
    pub as_text: Option<bool>,
    pub filter: Filter,
    pub max_memory: usize,
}

/// A file that a filter reads in place of standard input.
pub struct InputFile {
    /// The one input that reads it. Without that, it is for all that have no file of their own.
    pub input: Option<String>,
    pub path: String,
    pub reader: Box<dyn Read>,
    /// Whether a read never has to wait.
    pub is_at_hand: bool,
}

/// Whether a read can keep the program waiting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputKind {
    /// A pipe or a terminal. Nothing is read that is not sure to be needed.
    MayWait,
    /// Arguments or a file. A program that could not otherwise be loops may read ahead.
    AtHand,
    /// As `MayWait`, where several inputs take turns at one source, in the order of their demands.
    Interleaved,
}

pub struct World<'a> {
    pub request: &'a Request,
    /// What the [front](crate::Front::arguments) has made of the words.
    pub arguments: &'a [Datum],
    pub host: &'a mut dyn Host,
    pub outside: Rc<dyn Outside>,
    pub files: Vec<InputFile>,
    /// If the place of a failure is more than a span, the run leaves here what it takes to read it.
    pub places: Vec<u64>,
}

impl<'a> World<'a> {
    pub fn new(
        request: &'a Request,
        arguments: &'a [Datum],
        host: &'a mut dyn Host,
        outside: Rc<dyn Outside>,
    ) -> World<'a> {
        World { request, arguments, host, outside, files: Vec::new(), places: Vec::new() }
    }
}
