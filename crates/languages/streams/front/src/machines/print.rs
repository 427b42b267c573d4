//! Lists the stations of a program: what each keeps, and how far back it reads the others.

use std::fmt::Write;

use quartet_streams_data::network::{Read, Role};

use super::Machines;

impl Machines {
    pub fn text(&self) -> String {
        let mut text = String::new();
        for (number, station) in self.network.stations.iter().enumerate() {
            let members = self
                .network
                .members
                .iter()
                .zip(&self.members)
                .filter(|(own, _)| own.station == number);
            let names: Vec<&str> = members.map(|(_, (name, _))| name.as_str()).collect();
            _ = match station.role {
                Role::Input => writeln!(text, "input: {}", names.join(", ")),
                Role::Steps if station.rows <= 2 => writeln!(text, "once: {}", names.join(", ")),
                Role::Steps => writeln!(text, "loop: {}", names.join(", ")),
                Role::Search => writeln!(text, "search: {}", names.join(", ")),
                Role::Reader => continue,
            };
            for read in self.network.reads.iter().filter(|read| read.by == number) {
                _ = writeln!(text, "  reads {}", self.row(read));
            }
        }
        for function in self.functions.iter().filter(|function| function.fast.is_none()) {
            _ = writeln!(text, "function: {}", function.name);
        }
        text
    }

    /// The earliest that is read, where `r` is the station's own.
    fn row(&self, read: &Read) -> String {
        let start = if read.is_fixed { "0" } else { "r" };
        read.path.iter().fold(start.to_owned(), |row, &(member, shift)| {
            let name = &self.members[member].0;
            match shift {
                0 => format!("{name}[{row}]"),
                _ if row == "0" => format!("{name}[{shift}]"),
                ..0 => format!("{name}[{row} - {}]", -shift),
                _ => format!("{name}[{row} + {shift}]"),
            }
        })
    }
}
