//! The migrations one by one: what each leaves behind, and where an object was last changed.

use rowproof_analyzer::Schema;
use rowproof_analyzer::compare::{Difference, Name, Trace};
use rowproof_project::{Place, Project, Source, up_script};

pub(super) struct History {
    /// Each file, and what of it is applied.
    pub(super) scripts: Vec<(Source, String)>,
    /// The schema before each script, and after the last.
    pub(super) stages: Vec<Schema>,
    trace: Trace,
}

impl History {
    /// Replays the migrations again, with an eye on the objects that differ. If none does, there is
    /// nothing to ask of the stages, and they are left out.
    pub(super) fn replay(project: &Project, differences: &[Difference]) -> History {
        let mut schema = project.first_schema().clone();
        let scripts: Vec<_> =
            project.migrations().iter().map(|it| (it.clone(), up_script(it.text()))).collect();
        let mut trace = Trace::new(differences.iter().map(|difference| &difference.name));
        let mut stages = vec![schema.clone()];
        for (number, (_, script)) in scripts.iter().enumerate().filter(|_| !differences.is_empty())
        {
            trace.apply(&mut schema, number, script);
            stages.push(schema.clone());
        }
        History { scripts, stages, trace }
    }

    /// The schema that only some of the scripts build.
    pub(super) fn only(&self, applied: &[bool]) -> Schema {
        let start = applied.iter().take_while(|is_applied| **is_applied).count();
        let mut schema = self.stages[start].clone();
        let rest =
            self.scripts.iter().zip(applied).skip(start).filter(|(_, is_applied)| **is_applied);
        rest.for_each(|((_, script), _)| _ = schema.apply(script));
        schema
    }

    /// The scripts that change an object, the last first.
    pub(super) fn scripts_changing(&self, name: &Name) -> impl Iterator<Item = usize> {
        self.trace.changes(name).iter().rev().map(|(script, _)| *script)
    }

    /// Where the scripts that pass the test last change an object, or else its table.
    pub(super) fn place(
        &self,
        difference: &Difference,
        test: impl Fn(usize) -> bool,
    ) -> Option<Place> {
        let name = &difference.name;
        let last = |name: &Name| {
            self.trace.changes(name).iter().rfind(|(script, _)| test(*script)).copied()
        };
        let own = last(name);
        let (script, span) = own.or_else(|| last(&name.whole()))?;
        let statement = self.scripts[script].0.place(span.range());
        let parts = [name.leaf()].into_iter().chain(difference.columns.iter().map(String::as_str));
        let mut words = parts.filter(|_| own.is_some()).chain([name.owner.as_str()]);
        let first_line = || statement.part(0..statement.text().lines().next().map_or(0, str::len));
        Some(words.find_map(|word| find_word(&statement, word)).unwrap_or_else(first_line))
    }

    /// Whether a script has this name in it.
    pub(super) fn mentions(&self, name: &str) -> bool {
        self.scripts
            .iter()
            .any(|(source, script)| find_word(&source.place(0..script.len()), name).is_some())
    }
}

fn find_word(place: &Place, word: &str) -> Option<Place> {
    let (text, word) = (place.text().to_ascii_lowercase(), word.to_ascii_lowercase());
    let continues = |c: char| c.is_alphanumeric() || c == '_';
    let mut ranges = text.match_indices(&word).map(|(start, _)| start..start + word.len());
    let whole = ranges.find(|it| {
        !text[..it.start].ends_with(continues) && !text[it.end..].starts_with(continues)
    });
    whole.map(|range| place.part(range))
}
