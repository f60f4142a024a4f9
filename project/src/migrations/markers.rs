//! The comments with which goose, dbmate, sql-migrate, tern and Drizzle divide a file.

use super::tools::Tool;

enum Marker {
    Up,
    Down,
    /// Ends a statement, which then needs no semicolon.
    StatementEnd,
}

/// The script with its down halves turned into spaces, byte for byte, and the tool that marks so.
pub(super) fn up_half(script: &str) -> (String, Option<Tool>) {
    let (mut up, mut tool, mut is_up) = (String::with_capacity(script.len()), None, true);
    for line in script.split_inclusive('\n') {
        let content = line.trim_end_matches(['\r', '\n']);
        match marker(content) {
            Some((found, marker)) => {
                tool = tool.or(Some(found));
                is_up = match marker {
                    Marker::Up => true,
                    Marker::Down => false,
                    Marker::StatementEnd => is_up,
                };
                up.push(';');
                up.extend(std::iter::repeat_n(' ', content.len() - 1));
            }
            None if is_up => up.push_str(content),
            None => up.extend(std::iter::repeat_n(' ', content.len())),
        }
        up.push_str(&line[content.len()..]);
    }
    (up, tool)
}

fn marker(line: &str) -> Option<(Tool, Marker)> {
    let comment = line.trim().strip_prefix("--")?.to_ascii_lowercase();
    let words: Vec<&str> = comment.split_whitespace().collect();
    Some(match words[..] {
        ["+goose", "up"] => (Tool::Goose, Marker::Up),
        ["+goose", "down"] => (Tool::Goose, Marker::Down),
        ["+goose", "statementend"] => (Tool::Goose, Marker::StatementEnd),
        ["+migrate", "up", ..] => (Tool::SqlMigrate, Marker::Up),
        ["+migrate", "down", ..] => (Tool::SqlMigrate, Marker::Down),
        ["+migrate", "statementend"] => (Tool::SqlMigrate, Marker::StatementEnd),
        ["migrate:up", ..] => (Tool::Dbmate, Marker::Up),
        ["migrate:down", ..] => (Tool::Dbmate, Marker::Down),
        ["--", "create", "above", "/", "drop", "below", "----"] => (Tool::Tern, Marker::Down),
        [">", "statement-breakpoint"] => (Tool::Drizzle, Marker::StatementEnd),
        _ => return None,
    })
}
