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
    pages: Option<Pages>,
}

#[derive(Debug)]
struct Pages {
    data: TempFile,
    /// For each page and for the end: the number of the row there, and its offset in `data`.
    starts: TempFile,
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
    page: u64,
    rows: std::ops::Range<usize>,
    values: Vec<Value>,
}

impl Spool {
    pub(in crate::vm) fn new(budget: Budget, width: usize) -> Spool {
        let (head, tail) = Default::default();
        Spool { budget, width, rows: 0, head, tail, pages: None }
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
        let pages = match &mut self.pages {
            Some(pages) => pages,
            none => {
                let (data, starts) = (TempFile::new(&self.budget)?, TempFile::new(&self.budget)?);
                let pages = none.insert(Pages { data, starts });
                pages.mark(self.head.rows)?;
                pages
            }
        };
        pages.data.append(&bytes)?;
        pages.mark(self.rows)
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
            if let Some(pages) = self.pages.as_ref().filter(|_| !reader.rows.contains(&number)) {
                pages.load(number, reader, codec)?;
            }
            (&reader.values, reader.rows.start)
        };
        Ok(&values[(number - first) * self.width..][..self.width])
    }
}

impl Pages {
    const ENTRY: u64 = 16;

    fn mark(&mut self, row: usize) -> Result<()> {
        self.starts.append([row as u64, self.data.len()].map(u64::to_le_bytes).as_flattened())
    }

    /// Reads the page that has this row.
    fn load(&self, number: usize, reader: &mut SpoolReader, codec: &Codec) -> Result<()> {
        let (mut low, mut high) = (0, self.starts.len() / Self::ENTRY - 1);
        // Most readers want the page after their last.
        let mut page = (reader.page + 1).min(high - 1);
        let [first, start, after, end] = loop {
            let mut words = [[0; 8]; 4];
            self.starts.read_at(page * Self::ENTRY, words.as_flattened_mut())?;
            match words.map(u64::from_le_bytes) {
                [first, ..] if (number as u64) < first => high = page,
                [_, _, after, _] if number as u64 >= after => low = page + 1,
                found => break found,
            }
            page = low.midpoint(high);
        };
        let mut bytes = vec![0; (end - start) as usize];
        self.data.read_at(start, &mut bytes)?;
        let mut rest = &bytes[..];
        reader.values.clear();
        while !rest.is_empty() {
            reader.values.push(codec.decode(&mut rest)?);
        }
        (reader.page, reader.rows) = (page, first as usize..after as usize);
        Ok(())
    }
}
