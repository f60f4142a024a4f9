//! Operations on every page of a tree.

use super::builder::Builder;
use super::node::{Root, load_child, load_root};
use crate::error::Result;
use crate::pages::page::Stored;
use crate::pages::{Draft, Page, PageRef, Pager, chain};

/// Visits every node, with the leaves in key order.
fn walk(pager: &Pager, root: Root, visit: &mut dyn FnMut(&Page) -> Result<()>) -> Result<()> {
    fn descend(
        pager: &Pager,
        page: &Page,
        visit: &mut dyn FnMut(&Page) -> Result<()>,
    ) -> Result<()> {
        visit(page)?;
        if page.level() > 0 {
            for index in 0..page.count() {
                descend(pager, &*load_child(pager, page, index)?, visit)?;
            }
        }
        Ok(())
    }
    load_root(pager, root)?.map_or(Ok(()), |page| descend(pager, &page, visit))
}

/// The rows of a node: none, if it is a branch.
fn rows(page: &Page) -> std::ops::Range<usize> {
    0..if page.level() == 0 { page.count() } else { 0 }
}

/// Gives up all the pages of a tree.
pub(crate) fn retire(draft: &mut Draft<'_>, root: Root) -> Result<()> {
    walk(draft.pager, root, &mut |page| {
        draft.retire(page);
        rows(page).try_for_each(|index| match page.stored(index) {
            Stored::Chained { first, len } => chain::retire(draft, first, len),
            Stored::Inline(_) => Ok(()),
        })
    })
}

/// Rebuilds a tree with full nodes. Chains stay where they are.
pub(crate) fn repack(draft: &mut Draft<'_>, root: Root) -> Result<Root> {
    let mut builder = Builder::default();
    walk(draft.pager, root, &mut |page| {
        draft.retire(page);
        builder.push_cells(draft, page, rows(page))
    })?;
    builder.finish(draft, root.rows)
}

/// Builds a tree with the rows of one in another file.
pub(crate) fn copy(draft: &mut Draft<'_>, source: &Pager, root: Root) -> Result<Root> {
    let mut builder = Builder::default();
    walk(source, root, &mut |page| {
        rows(page).try_for_each(|index| match page.stored(index) {
            Stored::Inline(range) => {
                builder.push_row(draft, page.key(index), &page.0[range], draft.birth())
            }
            Stored::Chained { first, len } => builder.push_row(
                draft,
                page.key(index),
                &chain::read(source, first, len)?,
                draft.birth(),
            ),
        })
    })?;
    builder.finish(draft, root.rows)
}

/// Moves the pages that are numbered `limit` or higher to the lowest free places.
pub(crate) fn relocate(draft: &mut Draft<'_>, root: Root, limit: u64) -> Result<Root> {
    let Some(page) = load_root(draft.pager, root)? else { return Ok(root) };
    Ok(Root { page: relocate_node(draft, &page, limit)?.unwrap_or(root.page), ..root })
}

fn relocate_node(draft: &mut Draft<'_>, page: &Page, limit: u64) -> Result<Option<PageRef>> {
    let pager = draft.pager;
    let mut moved = Vec::new();
    for index in 0..page.count() {
        if page.level() > 0 {
            moved.extend(
                relocate_node(draft, &*load_child(pager, page, index)?, limit)?
                    .map(|to| (index, to)),
            );
        } else if let Stored::Chained { first, len } = page.stored(index) {
            let mut highest = 0;
            chain::walk(pager, first, len, |piece| {
                highest = highest.max(piece.reference().number())
            })?;
            if highest >= limit {
                chain::retire(draft, first, len)?;
                moved.push((index, chain::write(draft, &chain::read(pager, first, len)?)?));
            }
        }
    }
    if moved.is_empty() && page.reference().number() < limit {
        return Ok(None);
    }
    draft.retire(page);
    let copy = draft.add(|copy| {
        copy.0 = page.0;
        moved.iter().for_each(|&(index, to)| copy.set_pointer(index, to));
    })?;
    Ok(Some(copy))
}
