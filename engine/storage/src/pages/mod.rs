//! Immutable 8 KiB pages.
//!
//! A page is filled once, by a [`Draft`], at a place in the file that nothing else can reach. So a
//! reader borrows from it without a latch, and the cache may write it out at any time: until a
//! superblock points to it, it is free space as far as recovery knows.

mod bitmap;
mod cache;
pub(crate) mod chain;
mod draft;
pub(crate) mod page;
mod pager;

pub(crate) use bitmap::Bitmap;
pub(crate) use draft::{Changes, Draft, Retired};
pub(crate) use page::{PAGE_SIZE, Page, PageRef};
pub(crate) use pager::{FIRST_PAGE, Pager};
