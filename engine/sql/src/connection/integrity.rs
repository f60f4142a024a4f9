//! Holds every row against its key and its columns, and every index against its table.

use super::Connection;
use crate::access::Context;
use crate::error::{Error, Result};
use crate::schema::{Index, Table};

fn fault(message: String) -> Error {
    Error::new("XX001", message)
}

fn check_rows(cx: &mut Context, table: &Table) -> Result<u64> {
    let (mut rows, mut count) = (cx.snapshot.cursor(table.tree)?, 0);
    while rows.move_next()? {
        let row = table.decode(rows.value()?)?;
        count += 1;
        if table.clustering().is_some() && cx.new_key(table, &row)? != rows.key() {
            return Err(fault(format!("row {count} is not stored under its primary key")));
        }
    }
    Ok(count)
}

fn check_index(cx: &mut Context, table: &Table, index: &Index) -> Result<()> {
    let (wanted, mut stored) = (cx.entries(table, index)?, cx.snapshot.cursor(index.tree)?);
    for (position, entry) in wanted.iter().enumerate() {
        if !stored.move_next()? || stored.key() != entry.key || stored.value()? != entry.value {
            return Err(fault(format!("entry {} is not that of a row", position + 1)));
        }
    }
    match stored.move_next()? {
        true => Err(fault(format!("it has more than the {} entries of the rows", wanted.len()))),
        false => Ok(()),
    }
}

impl Connection {
    /// Counts the tables and their rows.
    pub(crate) fn check_tables(&mut self, problems: &mut Vec<String>) -> Result<(u64, u64)> {
        self.write(|_, cx, _| {
            let (mut tables, mut rows) = (0, 0);
            for id in cx.schema.table_ids() {
                let table = cx.schema.table(id)?;
                tables += 1;
                match check_rows(cx, &table) {
                    Ok(count) => rows += count,
                    Err(error) => problems.push(format!("table \"{}\": {error}", table.name)),
                }
                for index in table.indexes.iter().filter(|index| !index.clustered) {
                    let outcome = check_index(cx, &table, index);
                    problems.extend(
                        outcome.err().map(|error| format!("index \"{}\": {error}", index.name)),
                    );
                }
            }
            Ok((tables, rows))
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::{Database, Options};

    #[test]
    fn an_index_that_disagrees_with_its_table_is_found() {
        let db = Database::in_memory(Options::default()).unwrap();
        let mut conn = db.connect();
        conn.execute_batch("CREATE TABLE t (a int UNIQUE); INSERT INTO t VALUES (1), (2)").unwrap();
        assert_eq!(db.check().problems, [""; 0]);
        conn.open();
        conn.write(|_, cx, _| {
            let table = cx.schema.table(cx.schema.table_ids().next().unwrap())?;
            let entry = cx.entries(&table, &table.indexes[0])?.remove(1);
            Ok(cx.txn.delete(table.indexes[0].tree, &entry.key)?)
        })
        .unwrap();
        conn.sync().unwrap();
        assert_eq!(db.check().problems, ["index \"t_a_key\": entry 2 is not that of a row"]);
        conn.execute_batch("REINDEX TABLE t").unwrap();
        assert_eq!(db.check().problems, [""; 0]);
    }
}
