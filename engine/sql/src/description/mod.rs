//! The definitions as they are stored: one record of plain text for each object.
//!
//! ```text
//! table   schema=1048576  name=users  row_type=1048578  clustered_by=1048580
//! column  name=id         type=int8   not_null=users_id_not_null
//! ```
//!
//! This is a format for ever, which `docs/engine-format.md` describes. It holds names, SQL text and
//! the database's own object numbers, and nothing that a later analyzer could derive differently.

mod lines;
mod load;
mod save;

use rowproof_storage::{Snapshot, Transaction, Tree};

pub(crate) use load::load;
pub(crate) use save::{Changed, save};

use crate::error::{Error, Result};

const VERSION: u32 = 1;

/// The key of the record that describes the database as a whole, and of its generation.
pub(crate) const HEADER: [u8; 4] = [0; 4];

/// The trees that every database has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trees {
    pub(crate) catalog: Tree,
    pub(crate) revisions: Tree,
    pub(crate) locks: Tree,
    pub(crate) migrations: Tree,
}

impl Trees {
    /// Finds them, or creates them in a database that has nothing at all.
    pub(crate) fn open(txn: &mut Transaction) -> Result<Trees> {
        let is_new = txn.view().trees().is_empty();
        let mut tree = |name| match txn.tree(name) {
            Some(tree) => Ok(tree),
            None if is_new => Ok(txn.create_tree(name)?),
            None => Err(Error::new("XX001", "this file is not an SQL database")),
        };
        Ok(Trees {
            catalog: tree("catalog")?,
            revisions: tree("revisions")?,
            locks: tree("locks")?,
            migrations: tree("migrations")?,
        })
    }

    /// The generation of the definitions that a snapshot has.
    pub(crate) fn generation(&self, snapshot: &Snapshot) -> Result<u64> {
        let bytes = snapshot.get(self.revisions, &HEADER)?;
        Ok(bytes.and_then(|bytes| (*bytes).try_into().ok()).map_or(0, u64::from_be_bytes))
    }
}

pub(crate) fn table_tree(number: u32) -> String {
    format!("table/{number}")
}

pub(crate) fn index_tree(number: u32) -> String {
    format!("index/{number}")
}
