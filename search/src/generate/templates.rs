//! Picking a form of a section, and filling its holes.

use super::scope::{Context, Scope};
use super::{Generator, Sql};
use crate::vocabulary::{Form, Hole, Marks, Piece, Ty, TypeName};

/// Keeps a section that names itself from going on for ever.
const DEEPEST: usize = 80;

impl<'g> Generator<'g> {
    /// Tries the forms of a section that give `ty`, in a random order, until `make` can use one.
    pub(super) fn choose<T>(
        &mut self,
        section: &str,
        ty: Option<Ty>,
        mut make: impl FnMut(&mut Self, &'g Form) -> Option<T>,
    ) -> Option<T> {
        let usable = |form: &&Form| {
            form.gives(ty) && (self.language.server_only || !form.marks.has(Marks::SERVER))
        };
        let mut forms: Vec<&Form> =
            self.language.vocabulary.section(section).iter().filter(usable).collect();
        self.nesting += 1;
        let made = self.part(|this| {
            while !forms.is_empty() && this.nesting < DEEPEST {
                let form = forms.remove(this.dice.weighted(&forms, |form| form.weight));
                if let Some(made) = this.attempt(|this| make(this, form)) {
                    this.marks |= form.marks;
                    return Some(made);
                }
            }
            None
        });
        self.nesting -= 1;
        made
    }

    /// Forgets what `make` did if it comes to nothing. Its fuel stays spent, which bounds the tries.
    fn attempt<T>(&mut self, make: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let counts = (self.marks, self.varied, self.writes, self.reads_table);
        let lengths = [self.declared.len(), self.reads.len(), self.echoes.len(), self.ctes.len()];
        let made = make(self);
        if made.is_none() {
            (self.marks, self.varied, self.writes, self.reads_table) = counts;
            self.declared.truncate(lengths[0]);
            self.reads.truncate(lengths[1]);
            self.echoes.truncate(lengths[2]);
            self.ctes.truncate(lengths[3]);
        }
        made
    }

    pub(super) fn expand(
        &mut self,
        section: &str,
        ty: Option<Ty>,
        context: Context,
    ) -> Option<Sql> {
        self.choose(section, ty, |this, form| this.fill(form, ty, context))
    }

    /// The text of a form from a section that needs no type.
    pub(super) fn phrase(&mut self, section: &str, context: Context) -> Option<String> {
        Some(self.expand(section, None, context)?.text)
    }

    pub(super) fn fill(
        &mut self,
        form: &Form,
        result: Option<Ty>,
        context: Context,
    ) -> Option<Sql> {
        let (mut text, mut filled, mut variables) = (String::new(), Vec::new(), [None; 2]);
        for piece in &form.pieces {
            match piece {
                Piece::Text(own) if text.ends_with(' ') => text.push_str(own.trim_start()),
                Piece::Text(own) => text.push_str(own),
                Piece::Again(number) => {
                    text.extend_from_within(std::ops::Range::clone(&filled[*number]))
                }
                Piece::Hole(hole) => {
                    let narrowed;
                    let scope = match hole.scope {
                        None => context.scope,
                        Some(word) => match context.scopes.iter().find(|(name, _)| *name == word) {
                            Some((_, scope)) => scope,
                            None => {
                                narrowed = context.scope.narrowed(word)?;
                                &narrowed
                            }
                        },
                    };
                    let types = self.types_of(hole, form, result, &mut variables, scope)?;
                    // An aim is a value of the form's own type.
                    let aim = context.aim.filter(|_| types.first().copied() == result);
                    let sql = self.hole(hole, &types, Context { scope, aim, ..context })?;
                    self.varied += usize::from(hole.scope == Some("input"));
                    if form.pieces.len() == 1 {
                        return Some(sql);
                    }
                    filled.push(text.len()..text.len() + sql.text.len());
                    text.push_str(&sql.text);
                }
            }
        }
        text.truncate(text.trim_end().len());
        Some(text.into())
    }

    fn types_of(
        &mut self,
        hole: &Hole,
        form: &Form,
        result: Option<Ty>,
        variables: &mut [Option<Ty>; 2],
        scope: &Scope,
    ) -> Option<Vec<Ty>> {
        let resolve = |name: &TypeName| match *name {
            TypeName::Named(ty) => Some(ty),
            TypeName::Result => result,
            TypeName::Any => Some(self.some_type(scope, &[])),
            TypeName::Variable(at) => {
                let allowed = if at == 0 { &form.variable[..] } else { &[] };
                Some(*variables[at].get_or_insert_with(|| self.some_type(scope, allowed)))
            }
        };
        hole.types.iter().map(resolve).collect()
    }

    /// One of the `allowed` types, or any if none is listed. Mostly it is the type of a column.
    pub(super) fn some_type(&mut self, scope: &Scope, allowed: &[Ty]) -> Ty {
        let fits = |ty: &Ty| allowed.is_empty() || allowed.contains(ty);
        let near = if scope.own.is_empty() { &scope.outer } else { &scope.own };
        let present: Vec<Ty> = near.iter().map(|column| column.ty).filter(fits).collect();
        if !present.is_empty() && !self.dice.chance(10) {
            return present[self.dice.below(present.len())];
        }
        let forms = self.language.vocabulary.section("type");
        let types: Vec<Ty> = (0..forms.len()).filter(fits).collect();
        types[self.dice.weighted(&types, |ty| forms[*ty].weight)]
    }
}
