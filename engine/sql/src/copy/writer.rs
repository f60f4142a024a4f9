//! COPY TO.

use rowproof_values::{Context, Type, Value};

use super::SIGNATURE;
use super::format::{Format, Header, Kind};
use crate::error::Result;

pub(crate) struct Writer {
    format: Format,
    columns: Vec<(String, Type)>,
    always_quoted: Vec<bool>,
    begun: bool,
    ended: bool,
}

impl Writer {
    pub(crate) fn new(format: Format, columns: Vec<(String, Type)>) -> Result<Writer> {
        let names: Vec<_> = columns.iter().map(|column| &*column.0).collect();
        let always_quoted = format.forced("force_quote", &names)?;
        Ok(Writer { format, columns, always_quoted, begun: false, ended: false })
    }

    /// Whether the data is binary, and how many columns it has.
    pub(crate) fn shape(&self) -> (bool, usize) {
        (self.format.kind == Kind::Binary, self.columns.len())
    }

    /// The line of column names, once, if one was asked for.
    pub(crate) fn header(&mut self) -> Option<Vec<u8>> {
        if self.format.header == Header::Absent || std::mem::replace(&mut self.begun, true) {
            return None;
        }
        let mut out = Vec::new();
        for (position, (name, _)) in self.columns.iter().enumerate() {
            out.extend((position > 0).then_some(self.format.delimiter));
            self.field(name, false, &mut out);
        }
        out.push(b'\n');
        Some(out)
    }

    /// Clients expect the start of binary data in one piece with its first row.
    fn binary_piece(&mut self) -> Vec<u8> {
        if std::mem::replace(&mut self.begun, true) {
            Vec::new()
        } else {
            [SIGNATURE, &[0; 8]].concat()
        }
    }

    /// The end of binary data, once.
    pub(crate) fn trailer(&mut self) -> Option<Vec<u8>> {
        let due = self.format.kind == Kind::Binary && !std::mem::replace(&mut self.ended, true);
        due.then(|| [self.binary_piece(), vec![0xff; 2]].concat())
    }

    pub(crate) fn row(&mut self, row: &[Value], cx: &Context) -> Result<Vec<u8>> {
        if self.format.kind == Kind::Binary {
            return self.binary_row(row);
        }
        let (mut out, mut text) = (Vec::new(), String::new());
        for (position, (value, (_, ty))) in row.iter().zip(&self.columns).enumerate() {
            out.extend((position > 0).then_some(self.format.delimiter));
            if value.is_null() {
                out.extend(self.format.null.as_bytes());
            } else {
                text.clear();
                ty.print(value, cx, &mut text)?;
                self.field(&text, self.always_quoted[position], &mut out);
            }
        }
        out.push(b'\n');
        Ok(out)
    }

    fn binary_row(&mut self, row: &[Value]) -> Result<Vec<u8>> {
        let mut out = self.binary_piece();
        out.extend((row.len() as u16).to_be_bytes());
        for (value, (_, ty)) in row.iter().zip(&self.columns) {
            out.extend([0xff; 4]);
            if !value.is_null() {
                let start = out.len();
                ty.send(value, &mut out)?;
                let length = (out.len() - start) as u32;
                out[start - 4..start].copy_from_slice(&length.to_be_bytes());
            }
        }
        Ok(out)
    }

    fn field(&self, text: &str, force_quote: bool, out: &mut Vec<u8>) {
        let Format { delimiter, quote, escape, .. } = self.format;
        if self.format.kind == Kind::Text {
            for byte in text.bytes() {
                match byte {
                    8..=13 => out.extend([b'\\', b"btnvfr"[usize::from(byte - 8)]]),
                    _ if byte == b'\\' || byte == delimiter => out.extend([b'\\', byte]),
                    _ => out.push(byte),
                }
            }
            return;
        }
        let quoted = force_quote
            || text == self.format.null
            || text == "\\." && self.columns.len() == 1
            || text.bytes().any(|byte| [delimiter, quote, b'\r', b'\n'].contains(&byte));
        out.extend(quoted.then_some(quote));
        for byte in text.bytes() {
            out.extend((quoted && (byte == quote || byte == escape)).then_some(escape));
            out.push(byte);
        }
        out.extend(quoted.then_some(quote));
    }
}
