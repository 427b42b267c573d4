//! Reads a stream piece by piece, and turns it into UTF-8 if it starts with a byte-order mark.

use std::io::{self, ErrorKind, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, WINDOWS_1252};

const PIECE: usize = 64 << 10;
const SHORT: usize = 1 << 10;

pub(crate) struct Pieces<'a> {
    source: Box<dyn Read + 'a>,
    started: bool,
    /// Present for UTF-16.
    decoder: Option<Decoder>,
    raw: Vec<u8>,
    decoded: Vec<u8>,
}

impl<'a> Pieces<'a> {
    pub fn new(source: Box<dyn Read + 'a>) -> Pieces<'a> {
        Pieces { source, started: false, decoder: None, raw: Vec::new(), decoded: Vec::new() }
    }

    /// The bytes that are available now, waiting only if there are none. `None` is the end.
    pub fn next(&mut self) -> io::Result<Option<&[u8]>> {
        self.raw.resize(PIECE, 0);
        let (mut start, mut end) = (0, self.read(0)?);
        if end == 0 {
            return Ok(None);
        }
        if !self.started {
            self.started = true;
            end = self.complete_mark(end)?;
            if let Some((encoding, length)) = Encoding::for_bom(&self.raw[..end]) {
                start = length;
                let is_utf16 = encoding != UTF_8;
                self.decoder = is_utf16.then(|| encoding.new_decoder_without_bom_handling());
            }
        }
        let Some(decoder) = &mut self.decoder else { return Ok(Some(&self.raw[start..end])) };
        // Two bytes of UTF-16 give at most three of UTF-8, so the whole piece is decoded.
        self.decoded.resize(2 * PIECE, 0);
        let (_, _, written, _) =
            decoder.decode_to_utf8(&self.raw[start..end], &mut self.decoded, false);
        Ok(Some(&self.decoded[..written]))
    }

    /// Reads on while the bytes so far are only the start of a byte-order mark.
    fn complete_mark(&mut self, mut end: usize) -> io::Result<usize> {
        while matches!(self.raw[..end], [0xEF | 0xFE | 0xFF] | [0xEF, 0xBB]) {
            match self.read(end)? {
                0 => break,
                more => end += more,
            }
        }
        Ok(end)
    }

    fn read(&mut self, at: usize) -> io::Result<usize> {
        loop {
            match self.source.read(&mut self.raw[at..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }
}

/// A stream as characters. Without a byte-order mark, bytes that are not UTF-8 are Windows-1252. Line
/// ends are left alone.
pub(crate) struct Characters<'a> {
    pieces: Pieces<'a>,
    /// The start of a character that the last piece cut short.
    partial: Vec<u8>,
}

impl<'a> Characters<'a> {
    pub fn new(source: Box<dyn Read + 'a>) -> Characters<'a> {
        Characters { pieces: Pieces::new(source), partial: Vec::new() }
    }

    /// Appends what is available now, waiting only if nothing is. Returns whether more may follow.
    pub fn read_into(&mut self, text: &mut String) -> io::Result<bool> {
        let piece = self.pieces.next()?;
        if let Some(whole) =
            piece.filter(|_| self.partial.is_empty()).and_then(|piece| str::from_utf8(piece).ok())
        {
            // One long copy between buffers that start at nearly the same offset in a page is slow on some processors.
            let cuts = (0..whole.len().div_ceil(SHORT))
                .map(|part| [part, part + 1].map(|cut| whole.floor_char_boundary(cut * SHORT)));
            text.extend(cuts.map(|[start, end]| &whole[start..end]));
            return Ok(true);
        }
        let has_ended = piece.is_none();
        self.partial.extend(piece.unwrap_or_default());
        self.decode(text, has_ended);
        Ok(!has_ended)
    }

    fn decode(&mut self, text: &mut String, has_ended: bool) {
        let mut rest = self.partial.len();
        for chunk in self.partial.utf8_chunks() {
            text.push_str(chunk.valid());
            rest -= chunk.valid().len();
            let is_cut_short =
                str::from_utf8(chunk.invalid()).is_err_and(|error| error.error_len().is_none());
            if has_ended || !is_cut_short || rest > chunk.invalid().len() {
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
                rest -= chunk.invalid().len();
            }
        }
        self.partial.drain(..self.partial.len() - rest);
    }
}
