//! Puts the elements of the inputs into their rings.

use quartet_runtime::Parts;
use quartet_streams_data::Ports;
use quartet_streams_data::input::Sink;
use quartet_streams_data::input::cell::Cell;
use quartet_streams_data::layout::{self, EOD, UNBOXED};
use quartet_streams_data::network::Mark;
use quartet_values::{Stop, Value};

use crate::Machine;

/// The stations before `inputs` are those of the inputs that the program can read.
struct Rings<'m, 'a> {
    machine: &'m mut Machine<'a>,
    board: *mut u64,
    inputs: usize,
}

impl Sink for Rings<'_, '_> {
    #[inline(always)]
    fn put(&mut self, reader: usize, cell: Cell) -> Result<(), Stop> {
        if reader >= self.inputs {
            return Ok(());
        }
        let (value, real) = match cell {
            Cell::Small(small) => (Value::from_bits((small << 1) as u64), 0.0),
            Cell::Real(real) => (UNBOXED, real),
            Cell::Character(only) => (layout::character(only), 0.0),
            Cell::Text(text, origin) => (self.machine.cell(text, origin)?, 0.0),
            Cell::Other(other) => {
                let value = self.machine.imported(&other)?;
                self.machine.state().stations.all[reader].last =
                    Some(value).filter(|&value| value == EOD);
                (value, 0.0)
            }
        };
        // SAFETY: the board has these marks. An input's rows have two words, and its ring has room for this one.
        unsafe {
            let [solid, ring, mask] =
                [Mark::Solid, Mark::Ring, Mark::Mask].map(|mark| self.board.add(mark.of(reader)));
            (*ring as *mut [u64; 2])
                .add((*solid & *mask) as usize)
                .write([value.bits(), real.to_bits()]);
            *solid += 1;
        }
        Ok(())
    }
}

impl Machine<'_> {
    /// Takes up to `most` elements, for which there must be room. Unless the first `is_needed`, that may be none.
    pub(super) fn take_input(
        &mut self,
        input: usize,
        most: usize,
        is_needed: bool,
    ) -> Result<usize, Stop> {
        // The ports hold no values, and are set aside while the heap is written to.
        let mut ports =
            self.state().ports.take().unwrap_or_else(|| unreachable!("a filter is run with ports"));
        let taken = self.take_from(&mut ports, input, most, is_needed);
        self.state().ports = Some(ports);
        taken
    }

    fn take_from(
        &mut self,
        ports: &mut Ports,
        input: usize,
        most: usize,
        is_needed: bool,
    ) -> Result<usize, Stop> {
        if is_needed {
            ports.prompt(input, self.parts().host)?;
        }
        loop {
            let stations = &mut self.state().stations;
            let board = stations.board();
            let inputs = stations.inputs();
            let count =
                ports.take(input, most, is_needed, &mut Rings { machine: self, board, inputs })?;
            let Parts { host, .. } = self.parts();
            if count > 0 || !is_needed && !ports.read_ahead(input) {
                return ports.warn(host).map(|()| count);
            } else if is_needed {
                ports.wait(input, host)?;
            }
        }
    }
}
