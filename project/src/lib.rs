//! Reads a project's files, and hands their SQL to the analyzer.
//!
//! A [`Config`] says where the files are. A [`Project`] is that configuration with the schema that
//! its migrations build. A [`QueryFile`] holds named statements, which [`Project::analyze`] turns
//! into facts. Whatever goes wrong is a [`Diagnostic`] with its [`Place`] in a file.
//!
//! This crate serves rowproof's own crates, which depend on its exact version. Its API is not stable.

mod alias;
mod buffers;
mod calls;
mod config;
mod diagnostic;
mod encoding;
mod folder;
mod migrations;
mod project;
mod queries;
#[cfg(feature = "miette")]
mod report;
mod source;
#[cfg(feature = "workspace")]
mod sqlx;
mod watch;
#[cfg(feature = "workspace")]
mod workspace;

pub use alias::{Alias, TypeOverride, needless_overrides};
pub use buffers::{Buffers, real_path};
pub use calls::MacroCall;
pub use config::{CONFIG_FILE, Codegen, Config, DateCrate, Setting, TypeMapping, parse_dialect};
pub use diagnostic::{Diagnostic, printable};
pub use migrations::{up_script, up_scripts};
pub use project::{Checked, Project};
pub use queries::{Query, QueryFile, duplicate_names};
pub use source::{Place, Source};
#[cfg(feature = "workspace")]
pub use sqlx::{SavedQueries, SqlxCrate};
pub use watch::Watch;
#[cfg(feature = "workspace")]
pub use workspace::Workspace;
