//! Arrays: a flat list of elements in row-major order, with a length and a lower bound for each
//! dimension. An empty array has no dimensions.

pub(crate) mod forms;
pub(crate) mod functions;
mod subscripts;

use std::cmp::Ordering;

use crate::error::{Error, Result};
use crate::value::Value;

pub(crate) const MAX_DIMENSIONS: usize = 6;
/// As many as fit a gibibyte.
const MAX_ELEMENTS: i64 = (1 << 30) / size_of::<Value>() as i64;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Array {
    dimensions: Vec<Dimension>,
    elements: Vec<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Dimension {
    pub lower: i32,
    pub length: i32,
}

impl Dimension {
    fn between(lower: i32, upper: i32) -> Result<Dimension> {
        let length = upper.checked_sub(lower).and_then(|distance| distance.checked_add(1));
        Ok(Dimension { lower, length: length.ok_or_else(too_large)? })
    }

    pub fn upper(self) -> i32 {
        self.lower + (self.length - 1)
    }
}

impl Array {
    /// One dimension, counted from 1.
    pub fn new(elements: Vec<Value>) -> Array {
        let length = elements.len() as i32;
        let dimensions = if length == 0 { vec![] } else { vec![Dimension { lower: 1, length }] };
        Array { dimensions, elements }
    }

    pub fn shaped(dimensions: Vec<Dimension>, elements: Vec<Value>) -> Result<Array> {
        match count(&dimensions)? {
            count if count != elements.len() => Err(Error::mismatch("array")),
            0 => Ok(Array::default()),
            _ => Ok(Array { dimensions, elements }),
        }
    }

    /// `ARRAY[a, b]` where the parts are arrays themselves, or NULL.
    pub fn stacked(parts: &[Value]) -> Result<Array> {
        let shape =
            |part: &Value| part.as_array().map(|a| a.dimensions.clone()).unwrap_or_default();
        let Some(inner) = parts.first().map(shape) else { return Ok(Array::default()) };
        if parts.iter().any(|part| shape(part) != inner) {
            return Err(Error::new(
                "2202E",
                "multidimensional arrays must have array expressions with matching dimensions",
            ));
        }
        if inner.is_empty() {
            return Ok(Array::default());
        }
        let outer = Dimension { lower: 1, length: parts.len() as i32 };
        let elements = parts.iter().flat_map(Value::as_array).flat_map(Array::elements);
        Array::shaped([vec![outer], inner].concat(), elements.cloned().collect())
    }

    pub fn dimensions(&self) -> &[Dimension] {
        &self.dimensions
    }

    pub fn elements(&self) -> &[Value] {
        &self.elements
    }

    /// The same shape, with each element converted.
    pub fn try_map<E>(&self, map: impl FnMut(&Value) -> Result<Value, E>) -> Result<Array, E> {
        let elements = self.elements.iter().map(map).collect::<Result<_, E>>()?;
        Ok(Array { dimensions: self.dimensions.clone(), elements })
    }

    /// The same shape, with as many other elements.
    pub(crate) fn with_elements(&self, elements: impl Iterator<Item = Value>) -> Array {
        Array { dimensions: self.dimensions.clone(), elements: elements.collect() }
    }

    /// What decides between two arrays with the same elements.
    pub(crate) fn shape(&self) -> impl Iterator<Item = i32> {
        let lengths = self.dimensions.iter().map(|dimension| dimension.length);
        let lowers = self.dimensions.iter().map(|dimension| dimension.lower);
        [self.dimensions.len() as i32].into_iter().chain(lengths).chain(lowers)
    }
}

/// How many elements a shape has, if it is one that an array can have.
pub(crate) fn count(dimensions: &[Dimension]) -> Result<usize> {
    if dimensions.len() > MAX_DIMENSIONS {
        return Err(too_many_dimensions());
    }
    let mut count = i64::from(!dimensions.is_empty());
    for dimension in dimensions {
        count *= i64::from(dimension.length);
        if dimension.length < 0 || count > MAX_ELEMENTS {
            return Err(too_large());
        }
        if dimension.lower.checked_add(dimension.length).is_none() {
            let message = format!("array lower bound is too large: {}", dimension.lower);
            return Err(Error::new("54000", message));
        }
    }
    Ok(count as usize)
}

pub(crate) fn too_many_dimensions() -> Error {
    let message =
        format!("number of array dimensions exceeds the maximum allowed ({MAX_DIMENSIONS})");
    Error::new("54000", message)
}

fn too_large() -> Error {
    Error::new("54000", format!("array size exceeds the maximum allowed ({MAX_ELEMENTS})"))
}

impl FromIterator<Value> for Array {
    fn from_iter<I: IntoIterator<Item = Value>>(elements: I) -> Array {
        Array::new(elements.into_iter().collect())
    }
}

impl Ord for Array {
    fn cmp(&self, other: &Array) -> Ordering {
        self.elements.cmp(&other.elements).then_with(|| self.shape().cmp(other.shape()))
    }
}

impl PartialOrd for Array {
    fn partial_cmp(&self, other: &Array) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
