//! Reads a file as people save it.
//!
//! The text that comes out has no byte-order mark and ends its lines with `\n`, so that the same
//! SQL gives the same result, and the same generated code, from any editor and any checkout.

use std::io::Read;
use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::source::Source;

const MAX_FILE_MIB: u64 = 256;
const ADVICE: &str = "save the file as UTF-8";

/// The characters of bytes 0x80 to 0x9F. The rest of Windows-1252 is the start of Unicode.
const WINDOWS_1252: &str = "€\u{fffd}‚ƒ„…†‡ˆ‰Š‹Œ\u{fffd}Ž\u{fffd}\u{fffd}‘’“”•–—˜™š›œ\u{fffd}žŸ";

impl Source {
    /// Reads and decodes a file. A guess at its encoding adds a warning to `warnings`.
    pub fn read(path: &Path, warnings: &mut Vec<Diagnostic>) -> Result<Source, Vec<Diagnostic>> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take((MAX_FILE_MIB << 20) + 1).read_to_end(&mut bytes))
            .map_err(|cause| vec![Diagnostic::unreadable(path, &cause)])?;
        if bytes.len() as u64 > MAX_FILE_MIB << 20 {
            let message = format!("{} is over the limit of {MAX_FILE_MIB} MiB", path.display());
            let help = "if it is a dump, leave its rows out: `pg_dump --schema-only`";
            return Err(vec![Diagnostic::error("unreadable-file", message).with_help(help)]);
        }
        Source::decode(path, &bytes, warnings)
    }

    /// Decodes the bytes of a file, as [`Source::read`] does.
    pub fn decode(
        path: &Path,
        bytes: &[u8],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Source, Vec<Diagnostic>> {
        let (text, doubt) = to_text(bytes);
        let source = Source::new(path, unix_lines(text.clone()));
        let nul = text.find('\0').map(|offset| (offset, Doubt::Nul));
        let Some((offset, doubt)) = nul.or(doubt) else {
            return Ok(source);
        };
        let offset = offset - text[..offset].matches("\r\n").count();
        let place = source.place(offset..offset + 1);
        let message = match doubt {
            Doubt::Windows1252(byte) => {
                let message = format!(
                    "the file is not UTF-8, so it was read as Windows-1252, where byte {byte:#04X} is `{}`",
                    place.text()
                );
                warnings.push(Diagnostic::warning("encoding", message).at(place).with_help(ADVICE));
                return Ok(source);
            }
            Doubt::CodePage(byte) => format!(
                "byte {byte:#04X} is not valid UTF-8, and the file does not say which encoding it has"
            ),
            Doubt::Damaged(encoding) => format!("the file is {encoding}, but is not valid here"),
            Doubt::Nul => {
                "the file holds a NUL character, so it does not look like text".to_owned()
            }
        };
        Err(vec![Diagnostic::error("encoding", message).at(place).with_help(ADVICE)])
    }
}

enum Doubt {
    Windows1252(u8),
    CodePage(u8),
    Damaged(&'static str),
    Nul,
}

/// The text, and the offset in it of the first character that is in doubt.
type Decoded = (String, Option<(usize, Doubt)>);

fn to_text(bytes: &[u8]) -> Decoded {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => from_utf8(rest, |_| Doubt::Damaged("marked as UTF-8")),
        [0xFF, 0xFE, 0, 0, rest @ ..] => from_utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => from_utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        // SQL and TOML begin with ASCII, which gives away UTF-16 that has no mark.
        [1..=127, 0, ..] => from_utf16(bytes, u16::from_le_bytes),
        [0, 1..=127, ..] => from_utf16(bytes, u16::from_be_bytes),
        _ => from_windows_1252(bytes).unwrap_or_else(|| from_utf8(bytes, Doubt::CodePage)),
    }
}

fn from_utf8(bytes: &[u8], doubt: fn(u8) -> Doubt) -> Decoded {
    let bad = str::from_utf8(bytes).err().map(|error| error.valid_up_to());
    (String::from_utf8_lossy(bytes).into_owned(), bad.map(|at| (at, doubt(bytes[at]))))
}

/// Western text has its accents one or two at a time. Longer runs are another script's code page,
/// and valid UTF-8 among them is a mix of encodings: neither is guessed at.
fn from_windows_1252(bytes: &[u8]) -> Option<Decoded> {
    let first = str::from_utf8(bytes).err()?.valid_up_to();
    let mixed = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if mixed || bytes.split(u8::is_ascii).any(|run| run.len() > 3) {
        return None;
    }
    let decode = |byte: &u8| match byte {
        0x80..=0x9F => {
            WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).filter(|c| *c != '\u{fffd}')
        }
        _ => Some(char::from(*byte)),
    };
    let text = bytes.iter().map(decode).collect::<Option<String>>()?;
    Some((text, Some((first, Doubt::Windows1252(bytes[first])))))
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let (units, rest) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    from_characters(characters, rest, "UTF-16")
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Decoded {
    let (units, rest) = bytes.as_chunks();
    from_characters(units.iter().copied().map(unit).map(char::from_u32), rest, "UTF-32")
}

fn from_characters(
    characters: impl Iterator<Item = Option<char>>,
    rest: &[u8],
    encoding: &'static str,
) -> Decoded {
    let (mut text, mut doubt) = (String::new(), None);
    for character in characters.chain(rest.first().map(|_| None)) {
        if character.is_none() {
            doubt.get_or_insert((text.len(), Doubt::Damaged(encoding)));
        }
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    (text, doubt)
}

/// PostgreSQL takes a lone carriage return for a line ending too.
pub(crate) fn unix_lines(text: String) -> String {
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text,
    }
}
