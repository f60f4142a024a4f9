//! The functions and operators of full-text search, by their names in `pg_proc`.

use super::headline::{Options, headline};
use super::matching::matches;
use super::query::{self, Join, Syntax};
use super::rank::Ranking;
use super::syntax::{self, WEIGHTS};
use super::vector::{Entry, MAX_PLACES, Place, TsVector};
use super::words::{Config, config_oid};
use crate::array::Array;
use crate::error::{Error, Result};
use crate::json::{Document, Shape};

use crate::registry::{Args, Registry, Rows};
use crate::types::Kind;
use crate::value::Value;

pub(crate) fn register(r: &mut Registry) {
    r.scalar("get_current_ts_config", |_| Ok(i64::from(config_oid("english")?).into()));
    r.scalar("to_tsvector {json|jsonb}_to_tsvector", to_vector);
    r.scalar("to_tsquery", |a| to_query(a, Syntax::Operators));
    r.scalar("plainto_tsquery", |a| to_query(a, Syntax::Plain(Join::And)));
    r.scalar("phraseto_tsquery", |a| to_query(a, Syntax::Plain(Join::Phrase(1))));
    r.scalar("websearch_to_tsquery", |a| to_query(a, Syntax::Web));

    r.comparisons("{tsvector|tsquery}_{eq|ne|lt|le|gt|ge|cmp}");
    r.scalar("ts_match_vq", |a| Ok(matches(a[0].as_tsvector()?, a[1].as_tsquery()?).into()));
    r.scalar("ts_match_qv", |a| Ok(matches(a[1].as_tsvector()?, a[0].as_tsquery()?).into()));
    r.scalar("ts_match_tq ts_match_tt", |a| {
        let plain = |text| query::parse(text, Syntax::Plain(Join::And), Some(Config::English));
        let query = a.text(1).map_or_else(|_| a[1].as_tsquery().cloned(), plain)?;
        Ok(matches(&vector_of(Config::English, &[a.text(0)?])?, &query).into())
    });
    r.scalar("ts_rank", |a| Ok(f64::from(ranking(a)?.by_frequency()).into()));
    r.scalar("ts_rank_cd", |a| Ok(f64::from(ranking(a)?.by_covers()).into()));
    r.scalar("ts_headline", excerpt);

    r.scalar("length(tsvector)", |a| Ok((entries(a)?.count() as i64).into()));
    r.scalar("strip", |a| rebuilt(entries(a)?.map(|entry| (entry.lexeme, Vec::new()))));
    r.scalar("tsvector_concat", concatenate);
    r.scalar("setweight", set_weight);
    r.scalar("ts_delete", |a| {
        rebuilt(entries(a)?.filter(|entry| !lists(&a[1], entry)).map(Entry::owned))
    });
    r.scalar("ts_filter", filter);
    r.scalar("tsvector_to_array", |a| {
        Ok(entries(a)?.map(|entry| entry.lexeme.into()).collect::<Array>().into())
    });
    r.scalar("array_to_tsvector", from_array);
    r.set("unnest(tsvector)", unnest);

    r.scalar("numnode", |a| Ok((a[0].as_tsquery()?.items().len() as i64).into()));
    r.scalar("tsquery_not", |a| Ok(a[0].as_tsquery()?.negated().into()));
    r.scalar("tsquery_and", |a| joined(a, Join::And));
    r.scalar("tsquery_or", |a| joined(a, Join::Or));
    r.scalar("tsquery_phrase", |a| joined(a, query::check_distance(a.int(2).unwrap_or(1))?));
    r.scalar("tsq_mcontains", |a| has_terms(&a[0], &a[1]));
    r.scalar("tsq_mcontained", |a| has_terms(&a[1], &a[0]));
}

/// The configuration, and the place of the argument after it.
fn config(a: &Args) -> Result<(Config, usize)> {
    a.int(0).map_or(Ok((Config::English, 0)), |oid| Ok((Config::with_oid(oid)?, 1)))
}

fn is_document(a: &Args, index: usize) -> Result<bool> {
    Ok(matches!(a.ty(index)?.kind(), Kind::Json | Kind::Jsonb))
}

/// A position is left free between two texts, so that no phrase spans them.
fn vector_of(config: Config, texts: &[impl AsRef<str>]) -> Result<TsVector> {
    let (mut entries, mut position) = (Vec::new(), 0);
    for text in texts {
        let before = entries.len();
        for lexeme in config.lexemes(text.as_ref()) {
            position += 1;
            entries.extend(lexeme.map(|lexeme| (lexeme, vec![Place::new(position, 0)])));
        }
        position += usize::from(entries.len() > before);
    }
    TsVector::new(entries, MAX_PLACES - 1)
}

fn to_vector(a: &Args) -> Result<Value> {
    let (config, at) = config(a)?;
    if !is_document(a, at)? {
        return Ok(vector_of(config, &[a.text(at)?])?.into());
    }
    let kinds = if a.has(at + 1) {
        wanted_kinds(Document::of(&a[at + 1])?)?
    } else {
        vec!["string".into()]
    };
    let wants = |kind: &str| kinds.iter().any(|wanted| wanted == kind || wanted == "all");
    let (mut texts, mut pending) = (Vec::new(), vec![("".into(), Document::of(&a[at])?)]);
    while let Some((key, part)) = pending.pop() {
        texts.extend(wants("key").then_some(key));
        match part.shape() {
            Shape::String if wants("string") => texts.extend(part.unquoted()?),
            Shape::Number if wants("numeric") => texts.extend(part.unquoted()?),
            Shape::Boolean if wants("boolean") => texts.extend(part.unquoted()?),
            _ => pending.extend(part.children()?.into_iter().rev()),
        }
    }
    Ok(vector_of(config, &texts)?.into())
}

/// What `jsonb_to_tsvector` is to index.
fn wanted_kinds(filter: Document) -> Result<Vec<String>> {
    let flags =
        if filter.shape() == Shape::Array { filter.children()? } else { vec![("".into(), filter)] };
    let kind = |(_, flag): (_, Document)| match flag
        .unquoted()?
        .unwrap_or_default()
        .to_ascii_lowercase()
    {
        kind if ["string", "numeric", "boolean", "key", "all"].contains(&kind.as_str()) => Ok(kind),
        kind => Err(Error::parameter(format!("wrong flag in flag array: \"{kind}\""))),
    };
    flags.into_iter().map(kind).collect()
}

fn to_query(a: &Args, syntax: Syntax) -> Result<Value> {
    let (config, at) = config(a)?;
    query::parse(a.text(at)?, syntax, Some(config)).map(Value::TsQuery)
}

fn ranking<'a>(a: &Args<'a>) -> Result<Ranking<'a>> {
    let (mut weights, at) = ([0.1, 0.2, 0.4, 1.0], usize::from(a.array(0).is_ok()));
    if let Ok(given) = a.array(0) {
        if given.dimensions().len() != 1 || given.elements().len() < weights.len() {
            return Err(Error::new(
                "2202E",
                "array of weight must be one-dimensional, with four elements",
            ));
        } else if given.elements().contains(&Value::Null) {
            return Err(Error::new("22004", "array of weight must not contain nulls"));
        }
        for (weight, given) in weights.iter_mut().zip(given.elements()) {
            match given.as_float()? {
                given @ 0.0..=1.0 => *weight = given as f32,
                given if given > 1.0 => return Err(Error::parameter("weight out of range")),
                _ => {}
            }
        }
    }
    let (vector, query) = (a.get(at).as_tsvector()?, a.get(at + 1).as_tsquery()?);
    Ok(Ranking { weights, vector, query, normalization: a.int(at + 2).unwrap_or(0) })
}

fn excerpt(a: &Args) -> Result<Value> {
    let (config, at) = config(a)?;
    let (query, options) = (a[at + 1].as_tsquery()?, a.text(at + 2).unwrap_or(""));
    let mark = |text: &str| headline(text, query, config, &Options::read(options)?);
    if is_document(a, at)? {
        Document::of(&a[at])?.rewritten(&|_, _| true, &mark)
    } else {
        Ok(mark(a.text(at)?)?.into())
    }
}

fn entries<'a>(a: &Args<'a>) -> Result<impl Iterator<Item = Entry<'a>>> {
    Ok(a.get(0).as_tsvector()?.entries())
}

fn rebuilt<'a>(entries: impl IntoIterator<Item = (&'a str, Vec<Place>)>) -> Result<Value> {
    TsVector::new(entries, MAX_PLACES).map(Value::TsVector)
}

/// Whether a lexeme, or an array of them, has the entry's.
fn lists(lexemes: &Value, entry: &Entry) -> bool {
    let lexemes = lexemes.as_array().map_or(std::slice::from_ref(lexemes), Array::elements);
    lexemes.iter().any(|lexeme| lexeme.as_text() == Ok(entry.lexeme))
}

/// The positions of the second go on from the last of the first.
fn concatenate(a: &Args) -> Result<Value> {
    let last = entries(a)?.flat_map(Entry::places).map(Place::position).max().unwrap_or(0);
    let second = a[1].as_tsvector()?.entries().map(|entry| {
        let mut moved: Vec<_> = entry
            .places()
            .map(|place| Place::new(place.position() + last, place.weight()))
            .collect();
        moved.dedup_by_key(|place| place.position());
        (entry.lexeme, moved)
    });
    rebuilt(entries(a)?.map(Entry::owned).chain(second))
}

fn weight_named(letter: &Value, code: &'static str) -> Result<u16> {
    let letter = char::from(
        letter.as_int().map_err(|_| Error::new("22004", "weight array may not contain nulls"))?
            as u8,
    );
    syntax::weight(letter)
        .ok_or_else(|| Error::new(code, format!("unrecognized weight: {letter:?}")))
}

fn set_weight(a: &Args) -> Result<Value> {
    let weight = weight_named(&a[1], "XX000")?;
    rebuilt(entries(a)?.map(|entry| match !a.has(2) || lists(&a[2], &entry) {
        true => (
            entry.lexeme,
            entry.places().map(|place| Place::new(place.position(), weight)).collect(),
        ),
        false => entry.owned(),
    }))
}

fn filter(a: &Args) -> Result<Value> {
    let weights: Vec<u16> = a
        .array(1)?
        .elements()
        .iter()
        .map(|letter| weight_named(letter, "22023"))
        .collect::<Result<_>>()?;
    let kept = entries(a)?.map(|entry| {
        (
            entry.lexeme,
            entry.places().filter(|place| weights.contains(&place.weight())).collect::<Vec<_>>(),
        )
    });
    rebuilt(kept.filter(|entry| !entry.1.is_empty()))
}

fn from_array(a: &Args) -> Result<Value> {
    let entries = a.array(0)?.elements().iter().map(|lexeme| match lexeme.as_text() {
        Ok("") => Err(Error::new("2200F", "lexeme array may not contain empty strings")),
        Ok(lexeme) => Ok((lexeme, Vec::new())),
        Err(_) => Err(Error::new("22004", "lexeme array may not contain nulls")),
    });
    rebuilt(entries.collect::<Result<Vec<_>>>()?)
}

fn unnest(a: &Args) -> Result<Rows> {
    let row = |entry: Entry| {
        let each = |field: fn(Place) -> Value| {
            (entry.places().len() > 0).then(|| entry.places().map(field).collect::<Array>()).into()
        };
        let positions = each(|place| (place.position() as i64).into());
        let weights = each(|place| WEIGHTS[usize::from(place.weight())].to_string().into());
        let outputs = [("lexeme", "text"), ("positions", "_int2"), ("weights", "_text")];
        a.call.row(&outputs, vec![entry.lexeme.into(), positions, weights])
    };
    Ok(Box::new(entries(a)?.map(row).collect::<Vec<_>>().into_iter()))
}

fn joined(a: &Args, join: Join) -> Result<Value> {
    Ok(a[0].as_tsquery()?.joined(join, a[1].as_tsquery()?).into())
}

fn has_terms(whole: &Value, part: &Value) -> Result<Value> {
    let whole = whole.as_tsquery()?;
    Ok(part
        .as_tsquery()?
        .terms()
        .all(|term| whole.terms().any(|own| own.lexeme == term.lexeme))
        .into())
}
