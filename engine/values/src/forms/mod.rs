//! The text and binary forms of values, and modifiers.
#![allow(unused_variables, clippy::ptr_arg)]

use crate::{Context, Error, Result, Type, Value};

impl Type {
    /// Reads the text form, and fits it to the modifier as an assignment does.
    pub fn parse(&self, text: &str, cx: &Context) -> Result<Value> {
        Err(Error::unsupported(self))
    }

    /// Appends the text form of a value that is not NULL.
    pub fn print(&self, value: &Value, cx: &Context, out: &mut String) -> Result<()> {
        Err(Error::unsupported(self))
    }

    pub fn to_text(&self, value: &Value, cx: &Context) -> Result<String> {
        Err(Error::unsupported(self))
    }

    /// Reads the protocol's binary form, and fits it to the modifier as an assignment does.
    pub fn receive(&self, bytes: &[u8], cx: &Context) -> Result<Value> {
        Err(Error::unsupported(self))
    }

    /// Appends the binary form of a value that is not NULL, without its length.
    pub fn send(&self, value: &Value, out: &mut Vec<u8>) -> Result<()> {
        Err(Error::unsupported(self))
    }

    /// Fits a value to the modifier. An explicit cast cuts a string that an assignment refuses.
    pub fn coerce(&self, value: Value, explicit: bool) -> Result<Value> {
        Err(Error::unsupported(self))
    }

    /// A cast that needs no function. It changes the value only between `int4` and `oid`.
    pub fn relabel(&self, value: Value) -> Value {
        value
    }
}
