//! `rowproof lsp` over stdio. In these tests `▌` is the cursor.

mod completion;
mod diagnostics;
mod dialects;
mod editor;
mod fixes;
mod hover;
mod navigation;
mod projects;
mod robustness;
