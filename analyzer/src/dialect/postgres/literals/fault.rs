//! Why the server would refuse a literal.

pub(super) type Checked<T = ()> = Result<T, Fault>;

#[derive(Debug)]
pub(super) struct Fault {
    pub(super) sqlstate: &'static str,
    pub(super) cause: &'static str,
    /// The start of the message, which names the innermost value at fault.
    pub(super) subject: Option<String>,
    pub(super) help: Option<String>,
}

impl Fault {
    pub(super) fn new(sqlstate: &'static str, cause: &'static str) -> Self {
        Fault { sqlstate, cause, subject: None, help: None }
    }

    pub(super) fn syntax(cause: &'static str) -> Self {
        Fault::new("22P02", cause)
    }

    pub(super) fn out_of_range() -> Self {
        Fault::new("22003", "it is out of range")
    }

    pub(super) fn help(self, help: String) -> Self {
        Fault { help: Some(help), ..self }
    }

    /// Names the value, unless the fault is in an element of it that has been named already.
    pub(super) fn about(mut self, text: &str, type_name: &str) -> Self {
        const MOST_SHOWN: usize = 60;
        self.subject.get_or_insert_with(|| {
            let shown = &text[..text.floor_char_boundary(MOST_SHOWN)];
            let cut = if shown.len() < text.len() { "…" } else { "" };
            format!("{shown:?}{cut} is not a valid {type_name}: ")
        });
        self
    }
}

/// A syntax fault, unless `holds`.
pub(super) fn require(holds: bool, cause: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(Fault::syntax(cause)) }
}
