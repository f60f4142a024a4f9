//! A call as the planner resolved it, and its arguments as a function sees them.

use std::any::Any;
use std::borrow::Cow;
use std::sync::{Arc, Mutex, PoisonError};

use crate::array::Array;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::numeric::Numeric;
use crate::order::Order;
use crate::types::Type;
use crate::value::Value;

/// One place in a query that calls a function.
#[derive(Debug)]
pub struct Call {
    /// The type of each argument, with nothing polymorphic left. For an ordered-set aggregate,
    /// the direct arguments come first.
    pub args: Vec<Type>,
    /// For a function with several outputs, a composite type or `record`.
    pub result: Type,
    /// The last argument is an array that stands for all the variadic ones.
    pub spread: bool,
    /// For an ordered-set aggregate, the direction of each `WITHIN GROUP` argument.
    pub order: Vec<Order>,
    memo: Mutex<Option<(String, Arc<dyn Any + Send + Sync>)>>,
}

impl Call {
    pub fn new(args: Vec<Type>, result: Type) -> Call {
        Call { args, result, spread: false, order: Vec::new(), memo: Mutex::new(None) }
    }

    /// A row of a function with several outputs, which have these names and built-in types.
    pub(crate) fn row(&self, outputs: &[(&str, &str)], fields: Vec<Value>) -> Result<Value> {
        let field = |(name, ty): &(&str, &str)| Some((name.to_string(), Type::named(ty)?));
        let ty = self.memo("", || Ok(Type::record(outputs.iter().filter_map(field))))?;
        Ok(crate::Record::new(Type::clone(&ty), fields).into())
    }

    /// What `make` gave the last time, if that was for the same key. It keeps a compiled pattern.
    pub(crate) fn memo<T: Any + Send + Sync>(
        &self,
        key: &str,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let mut memo = self.memo.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, kept)) = memo.as_ref().filter(|memo| memo.0 == key)
            && let Ok(kept) = kept.clone().downcast()
        {
            return Ok(kept);
        }
        let made = Arc::new(make()?);
        *memo = Some((key.to_owned(), made.clone()));
        Ok(made)
    }
}

/// The arguments of one call. `args[i]` is NULL past the last.
#[derive(Clone, Copy, Debug)]
pub struct Args<'a> {
    pub values: &'a [Value],
    pub call: &'a Call,
    pub cx: &'a Context,
}

macro_rules! getters {
    ($($name:ident $method:ident $ty:ty;)*) => {$(
        #[inline]
        pub fn $name(&self, index: usize) -> Result<$ty> {
            self.get(index).$method()
        }
    )*};
}

impl<'a> Args<'a> {
    getters! {
        bool as_bool bool;
        int as_int i64;
        float as_float f64;
        numeric as_numeric &'a Numeric;
        text as_text &'a str;
        bytes as_bytes &'a [u8];
        array as_array &'a Array;
    }

    #[inline]
    pub fn get(&self, index: usize) -> &'a Value {
        self.values.get(index).unwrap_or(&Value::Null)
    }

    /// Whether the overload that was called has this argument.
    pub fn has(&self, index: usize) -> bool {
        index < self.values.len()
    }

    /// An argument that not every overload has.
    pub fn int_or(&self, index: usize, absent: i64) -> Result<i64> {
        self.values.get(index).map_or(Ok(absent), Value::as_int)
    }

    pub fn text_or(&self, index: usize, absent: &'a str) -> Result<&'a str> {
        self.values.get(index).map_or(Ok(absent), Value::as_text)
    }

    /// The type of an argument.
    pub fn ty(&self, index: usize) -> Result<&'a Type> {
        self.call.args.get(index).ok_or_else(|| Error::mismatch("argument"))
    }

    /// The arguments from `first` on with their types, whether they came one by one or as an array.
    /// `None` if that array is NULL.
    pub fn variadic(&self, first: usize) -> Result<Option<Vec<(&'a Value, &'a Type)>>> {
        if !self.call.spread {
            return Ok(Some(self.values.iter().zip(&self.call.args).skip(first).collect()));
        }
        if self[first].is_null() {
            return Ok(None);
        }
        let ty = self.ty(first)?.element().ok_or_else(|| Error::mismatch("array"))?;
        Ok(Some(self.array(first)?.elements().iter().map(|value| (value, ty)).collect()))
    }

    /// The text form of a value.
    pub(crate) fn shown<'v>(&self, value: &'v Value, ty: &Type) -> Result<Cow<'v, str>> {
        match value {
            Value::Text(text) => Ok(Cow::Borrowed(text)),
            _ => ty.to_text(value, self.cx).map(Cow::Owned),
        }
    }
}

impl std::ops::Index<usize> for Args<'_> {
    type Output = Value;

    #[inline]
    fn index(&self, index: usize) -> &Value {
        self.get(index)
    }
}
