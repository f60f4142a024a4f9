//! Reading and writing elements and slices.

use super::{Array, Dimension, count};
use crate::error::{Error, Result};
use crate::value::Value;

/// The bounds of a slice in one dimension. `None` is the array's own bound.
type Span = (Option<i32>, Option<i32>);

impl Array {
    /// `a[i][j]`: NULL outside the bounds, or with the wrong number of subscripts.
    pub fn element(&self, subscripts: &[i32]) -> Value {
        self.offset(subscripts).map_or(Value::Null, |offset| self.elements[offset].clone())
    }

    /// `a[i:j][k:l]`: the part that lies within the bounds, counted from 1.
    pub fn slice(&self, spans: &[Span]) -> Array {
        if spans.len() > self.dimensions.len() {
            return Array::default();
        }
        let mut window = self.dimensions.clone();
        for (dimension, (lower, upper)) in window.iter_mut().zip(spans) {
            let lower = lower.unwrap_or(i32::MIN).max(dimension.lower);
            let upper = upper.unwrap_or(i32::MAX).min(dimension.upper());
            if lower > upper {
                return Array::default();
            }
            *dimension = Dimension { lower, length: upper - lower + 1 };
        }
        let elements = self.offsets(&window).iter().map(|&at| self.elements[at].clone()).collect();
        window.iter_mut().for_each(|dimension| dimension.lower = 1);
        Array { dimensions: window, elements }
    }

    /// `SET a[i][j] = value`. The caller takes a NULL array as an empty one.
    pub fn with_element(&self, subscripts: &[i32], value: Value) -> Result<Array> {
        if !self.dimensions.is_empty() && subscripts.len() != self.dimensions.len() {
            return Err(subscript_error("wrong number of array subscripts"));
        }
        let spans: Vec<Span> = subscripts.iter().map(|&at| (Some(at), Some(at))).collect();
        self.with_slice(&spans, &Array::new(vec![value]))
    }

    /// `SET a[i:j] = source`. The caller leaves the array as it is if `source` is NULL.
    pub fn with_slice(&self, spans: &[Span], source: &Array) -> Result<Array> {
        let too_small = || subscript_error("source array too small");
        if self.dimensions.is_empty() {
            let dimension = |span: &Span| match *span {
                (Some(lower), Some(upper)) => Dimension::between(lower, upper),
                _ => Err(subscript_error("array slice subscript must provide both boundaries")),
            };
            let dimensions = spans.iter().map(dimension).collect::<Result<Vec<_>>>()?;
            let elements = source.elements.get(..count(&dimensions)?).ok_or_else(too_small)?;
            return Array::shaped(dimensions, elements.to_vec());
        }
        if spans.len() > self.dimensions.len() {
            return Err(subscript_error("wrong number of array subscripts"));
        }
        let mut window = self.dimensions.clone();
        for (dimension, span) in window.iter_mut().zip(spans) {
            let lower = span.0.unwrap_or(dimension.lower);
            let upper = span.1.unwrap_or(dimension.upper());
            if lower > upper {
                return Err(subscript_error("upper bound cannot be less than lower bound"));
            }
            if self.dimensions.len() > 1 && (lower < dimension.lower || upper > dimension.upper()) {
                return Err(subscript_error("array subscript out of range"));
            }
            *dimension = Dimension::between(lower, upper)?;
        }
        let needed = count(&window)?;
        let mut result = self.covering(window[0])?;
        let source = source.elements.get(..needed).ok_or_else(too_small)?;
        for (offset, value) in result.offsets(&window).into_iter().zip(source) {
            result.elements[offset] = value.clone();
        }
        Ok(result)
    }

    /// A copy, padded with NULLs to cover `wanted` if it has one dimension.
    fn covering(&self, wanted: Dimension) -> Result<Array> {
        let [own] = self.dimensions[..] else { return Ok(self.clone()) };
        let both =
            Dimension::between(own.lower.min(wanted.lower), own.upper().max(wanted.upper()))?;
        let mut elements = vec![Value::Null; count(&[both])?];
        let start = (own.lower - both.lower) as usize;
        elements[start..start + self.elements.len()].clone_from_slice(&self.elements);
        Array::shaped(vec![both], elements)
    }

    fn offset(&self, subscripts: &[i32]) -> Option<usize> {
        if subscripts.is_empty() || subscripts.len() != self.dimensions.len() {
            return None;
        }
        self.dimensions.iter().zip(subscripts).try_fold(0, |offset, (dimension, &at)| {
            let inside = (dimension.lower..=dimension.upper()).contains(&at);
            inside.then(|| offset * dimension.length as usize + (at - dimension.lower) as usize)
        })
    }

    /// Where the elements are that a window within the bounds shows.
    fn offsets(&self, window: &[Dimension]) -> Vec<usize> {
        self.dimensions.iter().zip(window).fold(vec![0], |outer, (whole, part)| {
            let skipped = (part.lower - whole.lower) as usize;
            let starts = outer.into_iter().map(|offset| offset * whole.length as usize + skipped);
            starts.flat_map(|start| start..start + part.length as usize).collect()
        })
    }
}

pub(super) fn subscript_error(message: &str) -> Error {
    Error::new("2202E", message)
}
