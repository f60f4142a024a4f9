//! Sorts keys and values within `work_mem`, and makes them the whole content of a tree.

use rowproof_storage::Tree;

use crate::access::Context;
use crate::error::Result;
use crate::vm::{Budget, Sorter};

/// Fewer pairs go through the log, which spares the commit a checkpoint.
const BULK: usize = 5000;

type Pair = (Vec<u8>, Vec<u8>);
type Put<'a> = dyn FnMut(&[u8], &[u8]) -> rowproof_storage::Result<()> + 'a;

pub(super) struct Load {
    sorter: Sorter,
    count: usize,
    payload: Vec<u8>,
}

impl Load {
    pub(super) fn new(cx: &Context) -> Load {
        let budget = Budget { bytes: cx.work_mem(), directory: cx.temp_dir().into() };
        Load { sorter: Sorter::new(budget), count: 0, payload: Vec::new() }
    }

    /// No other key may begin with this one's first `unique` bytes, unless that is zero.
    pub(super) fn push(&mut self, key: &[u8], unique: usize, value: &[u8]) -> Result<()> {
        self.count += 1;
        self.payload.clear();
        self.payload.extend((unique as u32).to_be_bytes());
        self.payload.extend_from_slice(value);
        self.sorter.push(key, &self.payload)
    }

    /// Fills the tree. It stops at the first pair that is not unique, and gives that.
    pub(super) fn finish(mut self, cx: &mut Context, tree: Tree) -> Result<Option<Pair>> {
        let (session, mut twin) = (&*cx.session, None);
        self.sorter.finish(&mut || session.check_interrupt())?;
        let mut drain = |put: &mut Put| -> Result<()> {
            let mut last = Vec::new();
            while let Some((key, payload)) = self.sorter.current() {
                session.check_interrupt()?;
                let (unique, value) = payload.split_first_chunk().expect("push wrote a length");
                let unique = &key[..u32::from_be_bytes(*unique) as usize];
                if !unique.is_empty() && unique == last {
                    twin = Some((key.to_vec(), value.to_vec()));
                    break;
                }
                unique.clone_into(&mut last);
                put(key, value)?;
                self.sorter.advance()?;
            }
            Ok(())
        };
        if self.count >= BULK {
            cx.txn.bulk_load(tree, |load| drain(&mut |key, value| load.push(key, value)))?;
        } else {
            cx.txn.clear_tree(tree)?;
            drain(&mut |key, value| cx.txn.put(tree, key, value))?;
        }
        Ok(twin)
    }
}
