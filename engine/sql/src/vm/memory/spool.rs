//! Rows in the order of their arrival, which can be read by number while more arrive.

use rowproof_values::Value;
use rowproof_values::spill::Codec;

use super::file::TempFile;
use super::{Budget, peak};
use crate::error::Result;

/// The first rows stay in `head`. Later ones gather in `tail`, which becomes a page of the file.
#[derive(Debug)]
pub(in crate::vm) struct Spool {
    budget: Budget,
    width: usize,
    rows: usize,
    head: Part,
    tail: Part,
    /// For each page, the number of the row after it and the offset after it.
    pages: Vec<(usize, u64)>,
    file: Option<TempFile>,
}

#[derive(Debug, Default)]
struct Part {
    values: Vec<Value>,
    rows: usize,
    heap: usize,
}

/// The page that one reader of one spool last read.
#[derive(Debug, Default)]
pub(in crate::vm) struct SpoolReader {
    rows: std::ops::Range<usize>,
    values: Vec<Value>,
}

impl Spool {
    pub(in crate::vm) fn new(budget: Budget, width: usize) -> Spool {
        let (head, tail) = Default::default();
        Spool { budget, width, rows: 0, head, tail, pages: Vec::new(), file: None }
    }

    pub(in crate::vm) fn len(&self) -> usize {
        self.rows
    }

    pub(in crate::vm) fn push(
        &mut self,
        row: impl Iterator<Item = Value>,
        codec: &mut Codec,
    ) -> Result<()> {
        let memory = self.head.heap + peak(&self.head.values, self.width);
        let fits = self.head.rows == self.rows && memory < self.budget.bytes / 4 * 3;
        let part = if fits { &mut self.head } else { &mut self.tail };
        part.values.extend(row.inspect(|value| part.heap += value.heap_size()));
        part.rows += 1;
        self.rows += 1;
        if self.tail.heap + size_of_val(&self.tail.values[..]) < self.budget.block() {
            return Ok(());
        }
        let mut bytes = Vec::new();
        std::mem::take(&mut self.tail).values.iter().for_each(|v| codec.encode(v, &mut bytes));
        let mut file = self.file.take().map_or_else(|| TempFile::new(&self.budget), Ok)?;
        file.append(&bytes)?;
        self.pages.push((self.rows, file.len()));
        self.file = Some(file);
        Ok(())
    }

    /// For a number below [`Spool::len`].
    #[inline]
    pub(in crate::vm) fn row<'a>(
        &'a self,
        number: usize,
        reader: &'a mut SpoolReader,
        codec: &Codec,
    ) -> Result<&'a [Value]> {
        let (values, first) = if number < self.head.rows {
            (&self.head.values, 0)
        } else if number >= self.rows - self.tail.rows {
            (&self.tail.values, self.rows - self.tail.rows)
        } else {
            if !reader.rows.contains(&number) {
                self.load(number, reader, codec)?;
            }
            (&reader.values, reader.rows.start)
        };
        Ok(&values[(number - first) * self.width..][..self.width])
    }

    fn load(&self, number: usize, reader: &mut SpoolReader, codec: &Codec) -> Result<()> {
        let page = self.pages.partition_point(|(end, _)| *end <= number);
        let start = page.checked_sub(1).map_or((self.head.rows, 0), |before| self.pages[before]);
        let end = self.pages[page];
        let mut bytes = vec![0; (end.1 - start.1) as usize];
        self.file.iter().try_for_each(|file| file.read_at(start.1, &mut bytes))?;
        let mut rest = &bytes[..];
        reader.values.clear();
        while !rest.is_empty() {
            reader.values.push(codec.decode(&mut rest)?);
        }
        reader.rows = start.0..end.0;
        Ok(())
    }
}
