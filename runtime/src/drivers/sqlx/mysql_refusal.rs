//! The errors of MySQL and MariaDB, which name a constraint only in their message.

use sqlx::error::DatabaseError;
use sqlx_mysql::MySqlDatabaseError;

use crate::error::{Error, ErrorKind, Named};

pub(super) fn refusal(error: &dyn DatabaseError) -> Option<Error> {
    let error = error.try_downcast_ref::<MySqlDatabaseError>()?;
    let (kind, named) = classify(error.number(), error.code(), error.message());
    let ours = Error::new(kind, error.message()).naming(named).with_code(error.number().into());
    Some(ours.with_sqlstate(error.code()))
}

fn classify<'a>(number: u16, sqlstate: Option<&str>, message: &'a str) -> (ErrorKind, Named<'a>) {
    let between =
        |open, close| Some(message.split_once::<&str>(open)?.1.split_once::<char>(close)?.0);
    let named = |constraint, table, column| Named { constraint, table, column };
    let in_table = || named(between("CONSTRAINT `", '`'), between("`.`", '`'), None);
    match number {
        1062 | 1586 => {
            // The duplicate value comes first, and may hold anything. MySQL 8 puts the table before the key.
            let key = message.rsplit_once(" for key '").and_then(|(_, key)| key.strip_suffix('\''));
            let (table, name) = key.and_then(|key| key.split_once('.')).unzip();
            (ErrorKind::UniqueViolation, named(name.or(key), table, None))
        }
        1022 | 1169 | 1859 => (ErrorKind::UniqueViolation, Named::default()),
        1216 | 1217 | 1451 | 1452 => (ErrorKind::ForeignKeyViolation, in_table()),
        1048 | 1364 => (ErrorKind::NotNullViolation, named(None, None, between("'", '\''))),
        3819 => (ErrorKind::CheckViolation, named(between("'", '\''), None, None)),
        // On MySQL this number means something else.
        4025 if sqlstate == Some("23000") => (ErrorKind::CheckViolation, in_table()),
        1020 => (ErrorKind::SerializationFailure, Named::default()),
        1213 => (ErrorKind::Deadlock, Named::default()),
        _ => (ErrorKind::Database, Named::default()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tests crate has MariaDB's messages from the server.
    #[test]
    fn mysql_8_has_messages_of_its_own() {
        let (kind, named) =
            classify(1062, None, "Duplicate entry 'a' for key 'b' for key 'users.name'");
        assert_eq!(kind, ErrorKind::UniqueViolation);
        assert_eq!((named.table, named.constraint), (Some("users"), Some("name")));
        let (kind, named) = classify(3819, None, "Check constraint 'has_name' is violated.");
        assert_eq!((kind, named.constraint), (ErrorKind::CheckViolation, Some("has_name")));
        assert_eq!(classify(4025, Some("HY000"), "").0, ErrorKind::Database);
    }
}
