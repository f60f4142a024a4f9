//! COPY's options.

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Text,
    Csv,
    Binary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Header {
    Absent,
    Present,
    /// It must name the columns.
    Match,
}

#[derive(Debug)]
pub(crate) struct Format {
    pub(super) kind: Kind,
    pub(super) header: Header,
    pub(super) delimiter: u8,
    pub(super) quote: u8,
    pub(super) escape: u8,
    pub(super) null: String,
    pub(super) default: Option<String>,
    /// Each option that names columns, with those.
    forced: Vec<(String, Vec<String>)>,
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new("22023", message)
}

fn check_option(name: &str, values: &[String], kind: Kind, incoming: bool) -> Result<()> {
    let shown = name.to_uppercase();
    let value = values.first().map(|value| value.to_lowercase());
    let needs_csv = matches!(name, "quote" | "escape") || name.starts_with("force_");
    let for_input = matches!(name, "default" | "force_not_null" | "force_null" | "freeze");
    match (name, value.as_deref()) {
        ("on_error", Some("stop")) | ("encoding", Some("utf8" | "utf-8")) => Ok(()),
        ("on_error" | "encoding" | "reject_limit" | "log_verbosity", _) => {
            Err(Error::unsupported(format_args!("COPY's option {shown}")))
        }
        ("delimiter" | "null" | "default", _) if kind == Kind::Binary => {
            Err(Error::new("42601", format!("cannot specify {shown} in BINARY mode")))
        }
        _ if needs_csv && kind != Kind::Csv => {
            Err(Error::new("0A000", format!("COPY {shown} requires CSV mode")))
        }
        ("force_quote", _) if incoming => {
            Err(Error::new("0A000", "COPY FORCE_QUOTE cannot be used with COPY FROM"))
        }
        _ if for_input && !incoming => {
            Err(invalid(format!("COPY {shown} cannot be used with COPY TO")))
        }
        ("freeze" | "header", _) => Ok(()),
        ("format" | "delimiter" | "null" | "default" | "quote" | "escape", Some(_))
        | ("force_quote" | "force_not_null" | "force_null", Some(_)) => Ok(()),
        _ => Err(Error::new(
            "42601",
            format!("option \"{name}\" not recognized, or lacks its value"),
        )),
    }
}

impl Format {
    pub(crate) fn new(options: &[(String, Vec<String>)], incoming: bool) -> Result<Format> {
        let given =
            |name: &str| options.iter().find(|option| option.0 == name).map(|option| &option.1);
        let text = |name: &str| given(name).and_then(|values| values.first()).map(String::as_str);
        let kind = match text("format") {
            None | Some("text") => Kind::Text,
            Some("csv") => Kind::Csv,
            Some("binary") => Kind::Binary,
            Some(other) => return Err(invalid(format!("COPY format \"{other}\" not recognized"))),
        };
        for (position, (name, values)) in options.iter().enumerate() {
            if options[..position].iter().any(|earlier| earlier.0 == *name) {
                return Err(Error::new("42601", "conflicting or redundant options"));
            }
            check_option(name, values, kind, incoming)?;
        }
        let byte = |name: &str, default: u8| match text(name).map(str::as_bytes) {
            None => Ok(default),
            Some([byte]) => Ok(*byte),
            Some(_) => {
                Err(Error::new("0A000", format!("COPY {name} must be a single one-byte character")))
            }
        };
        let header = match given("header")
            .map(|_| text("header").unwrap_or("on").to_lowercase())
            .as_deref()
        {
            None | Some("false" | "off" | "0") => Header::Absent,
            Some(_) if kind == Kind::Binary => {
                return Err(Error::new("0A000", "cannot specify HEADER in BINARY mode"));
            }
            Some("true" | "on" | "1") => Header::Present,
            Some("match") if incoming => Header::Match,
            Some("match") => {
                return Err(Error::new("0A000", "cannot use \"match\" with HEADER in COPY TO"));
            }
            Some(_) => {
                return Err(Error::new("42601", "header requires a Boolean value or \"match\""));
            }
        };
        let (csv, quote) = (kind == Kind::Csv, byte("quote", b'"')?);
        let format = Format {
            kind,
            header,
            delimiter: byte("delimiter", if csv { b',' } else { b'\t' })?,
            quote,
            escape: byte("escape", quote)?,
            null: text("null").unwrap_or(if csv { "" } else { "\\N" }).to_owned(),
            default: text("default").map(str::to_owned),
            forced: options
                .iter()
                .filter(|option| option.0.starts_with("force_"))
                .cloned()
                .collect(),
        };
        format.check_characters().map(|()| format)
    }

    fn check_characters(&self) -> Result<()> {
        let (csv, delimiter) = (self.kind == Kind::Csv, self.delimiter);
        let escapes = matches!(delimiter, b'\\' | b'.' | b'a'..=b'z' | b'0'..=b'9');
        if matches!(delimiter, b'\r' | b'\n') || !csv && escapes || csv && delimiter == self.quote {
            return Err(invalid(format!("COPY delimiter cannot be {:?}", char::from(delimiter))));
        }
        let special = |byte: u8| {
            matches!(byte, b'\r' | b'\n') || byte == delimiter || csv && byte == self.quote
        };
        if self.default.iter().chain([&self.null]).any(|marker| marker.bytes().any(special)) {
            return Err(invalid(
                "COPY's NULL and DEFAULT cannot hold a newline, the delimiter or the quote",
            ));
        }
        match self.default.as_ref() == Some(&self.null) {
            true => Err(Error::new(
                "0A000",
                "NULL specification and DEFAULT specification cannot be the same",
            )),
            false => Ok(()),
        }
    }

    /// For each of these columns, whether an option such as `force_quote` names it.
    pub(super) fn forced(&self, option: &str, columns: &[&str]) -> Result<Vec<bool>> {
        let named = self
            .forced
            .iter()
            .find(|forced| forced.0 == option)
            .map_or(&[][..], |forced| &forced.1);
        if let Some(other) =
            named.iter().find(|name| *name != "*" && !columns.contains(&name.as_str()))
        {
            let message =
                format!("{} column \"{other}\" not referenced by COPY", option.to_uppercase());
            return Err(Error::new("42P10", message));
        }
        Ok(columns
            .iter()
            .map(|column| named.iter().any(|name| name == "*" || name == column))
            .collect())
    }
}
