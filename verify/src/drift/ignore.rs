//! The objects that the user has asked not to hear of.

use glob::Pattern;
use rowproof_analyzer::compare::{Kind, Name};
use rowproof_project::{Config, Diagnostic};

use super::Result;

/// Each pattern, cut at its dots.
pub(super) struct Ignored(Vec<Vec<Pattern>>);

impl Ignored {
    pub(super) fn new(config: &Config, flags: &[String]) -> Result<Ignored> {
        let configured = config.drift_ignore.iter().map(|it| (&it.value, Some(it.place.clone())));
        let patterns =
            configured.chain(flags.iter().map(|text| (text, None))).map(|(text, place)| {
                let pieces: std::result::Result<_, _> = text.split('.').map(Pattern::new).collect();
                pieces.map_err(|cause| {
                    let message = format!("`{text}` is no pattern of names: {}", cause.msg);
                    let mut error = Diagnostic::error("invalid-config", message);
                    error.place = place;
                    vec![error]
                })
            });
        patterns.collect::<Result<_>>().map(Ignored)
    }

    /// A table's name covers its parts. Only `schema.*` covers a schema's objects, or `p*` would too.
    pub(super) fn covers(&self, name: &Name) -> bool {
        let Name { schema, owner, part, kind } = name;
        let mut spellings = vec![vec![owner.as_str()], vec![schema, owner]];
        if *kind == Kind::Schema {
            spellings.push(vec![owner, ""]);
        }
        if kind.is_part() {
            spellings.extend([vec![owner.as_str(), part], vec![schema, owner, part]]);
            spellings.extend((*kind != Kind::Column).then(|| vec![part.as_str()]));
        }
        let matches = |pattern: &[Pattern], names: &[&str]| {
            pattern.len() == names.len()
                && pattern.iter().zip(names).all(|(it, name)| it.matches(name))
        };
        self.0.iter().any(|pattern| spellings.iter().any(|names| matches(pattern, names)))
    }
}
