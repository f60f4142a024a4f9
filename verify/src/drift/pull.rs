//! A live database's schema as a file.

use rowproof_analyzer::compare;
use rowproof_project::{Config, Diagnostic};

use super::ledger::is_bookkeeping;
use super::live::Live;
use super::wording::{self, Found};
use super::{Result, check_dialect, unreachable};
use crate::database::Url;

const HEADER: &str =
    "-- Written by `rowproof pull`. Pulling again replaces this file, unless this line is gone.";

/// A schema file, and what it lacks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pulled {
    /// DDL that creates what the database defines.
    pub text: String,
    /// One for each object that rowproof will not see as the database has it.
    pub warnings: Vec<Diagnostic>,
}

/// Whether a file is one that [`pull`] wrote.
pub fn is_pulled(text: &str) -> bool {
    text.starts_with(HEADER)
}

/// Reads the database, without writing to it.
pub fn pull(config: &Config, url: &Url) -> Result<Pulled> {
    check_dialect(url, config.dialect)?;
    let mut live = Live::read(url).map_err(unreachable)?;
    let mut written = config.empty_schema();
    let path = compare::search_path(&written).to_vec();
    let (_, unreadable) = live.replay(config, &path);
    let text = format!("{HEADER}\n\n{}", live.file(&unreadable)).trim_end().to_owned() + "\n";

    let warning = |message| Diagnostic::warning("unreadable-object", message);
    let mut warnings = Vec::from_iter(unreadable.iter().map(|fault| {
        let name = &live.definitions[fault.position].name;
        warning(format!("rowproof will pass over {name}: {}", fault.why))
    }));
    // Whatever `drift` would report of this file is better said now.
    written.apply(&text);
    let (found, _) = live.schema(config, &path);
    let differences =
        compare::differences(&written, &found, &mut |ty, a, b| live.is_same_constant(ty, a, b));
    let differences = differences.iter().filter(|it| !is_bookkeeping(&it.name) && !it.latent);
    warnings.extend(differences.map(|it| warning(wording::sentence(it, Found::Database))));
    Ok(Pulled { text, warnings })
}
