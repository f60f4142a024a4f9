//! How much a search has covered.

use std::fmt;

use crate::check::{Ran, Verdict};

/// The figures of one database. All but the first four count statements that ran to their end.
#[derive(Clone, Copy, Default, Debug)]
#[allow(missing_docs, reason = "the printed table says what each is")]
pub struct Tally {
    pub schemas: u64,
    pub tried: u64,
    pub refused: u64,
    pub failed: u64,
    pub ran: u64,
    pub writes: u64,
    pub with_rows: u64,
    pub null_proofs: u64,
    pub row_proofs: u64,
    pub with_proof: u64,
    pub with_rows_and_proof: u64,
    pub compared: u64,
}

impl Tally {
    pub(crate) fn count(&mut self, verdict: &Verdict, writes: bool) {
        self.tried += 1;
        match *verdict {
            Verdict::Refused(_) => self.refused += 1,
            Verdict::Failed(_) => self.failed += 1,
            Verdict::Found(..) => {}
            Verdict::Ran(Ran { has_rows, proves_nulls, proves_rows, compared }) => {
                self.ran += 1;
                self.writes += u64::from(writes);
                self.with_rows += u64::from(has_rows);
                self.null_proofs += u64::from(proves_nulls);
                self.row_proofs += u64::from(proves_rows);
                self.with_proof += u64::from(proves_nulls || proves_rows);
                self.with_rows_and_proof += u64::from(has_rows && (proves_nulls || proves_rows));
                self.compared += u64::from(compared);
            }
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tally { schemas, tried, refused, failed, ran, .. } = *self;
        writeln!(f, "{ran} statements ran, on {schemas} schemas")?;
        let shares = [
            (self.writes, "wrote"),
            (self.with_rows, "returned rows"),
            (self.with_proof, "had a non-trivial proof"),
            (self.null_proofs, "  of a column"),
            (self.row_proofs, "  of the number of rows"),
            (self.with_rows_and_proof, "  and returned rows"),
            (self.compared, "had their rows compared with the other database's"),
        ];
        for (count, what) in shares {
            writeln!(f, "{count:>9} {:>5.1}% {what}", 100.0 * count as f64 / ran.max(1) as f64)?;
        }
        writeln!(
            f,
            "of {tried} that were tried, {refused} were refused and {failed} failed on the data"
        )
    }
}
