//! How a stream filter reads and writes.

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Filter {
    pub read: Read,
    pub write: Write,
    /// Whether strings are bare, and nothing stands between the elements. In a table it only means that no string is
    /// guarded against being taken for a formula.
    pub is_raw: bool,
    /// What settles a number such as `1,234`.
    pub decimal: Option<Decimal>,
    /// The inputs whose cells stay strings.
    pub text: Vec<String>,
    /// Inputs, each with the header or the number of its column.
    pub columns: Vec<(String, String)>,
    pub has_no_header: bool,
}

/// What the elements of an input are.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Read {
    #[default]
    Values,
    Characters,
    Fields,
    Lines,
    Csv,
    Tsv,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Write {
    #[default]
    Values,
    Plain,
    Csv,
    Tsv,
}

/// The mark before the fraction of a number. The other one may group its thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

impl Read {
    pub fn is_table(self) -> bool {
        matches!(self, Read::Csv | Read::Tsv)
    }

    /// Whether its elements are cells, which may be numbers or strings.
    pub fn has_cells(self) -> bool {
        self.is_table() || self == Read::Fields
    }

    /// How the output is written unless the user says.
    pub fn usual_output(self) -> Write {
        if matches!(self, Read::Values | Read::Characters) { Write::Values } else { Write::Plain }
    }
}
