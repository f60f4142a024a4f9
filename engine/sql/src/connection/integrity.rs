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
    let (snapshot, mut wanted, mut stored) = (cx.snapshot, 0, 0);
    cx.each_entry(table, index, |entry| {
        wanted += 1;
        match snapshot.get(index.tree, &entry.key)?.as_deref() == Some(&entry.value) {
            true => Ok(()),
            false => Err(fault(format!("it lacks the entry of its row {wanted}"))),
        }
    })?;
    let mut entries = snapshot.cursor(index.tree)?;
    while entries.move_next()? {
        stored += 1;
    }
    if stored == wanted {
        Ok(())
    } else {
        Err(fault(format!("it has {stored} entries for {wanted} rows")))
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
            let mut entries = cx.snapshot.cursor(table.indexes[0].tree)?;
            entries.move_prev()?;
            Ok(cx.txn.delete(table.indexes[0].tree, entries.key())?)
        })
        .unwrap();
        conn.sync().unwrap();
        assert_eq!(db.check().problems, ["index \"t_a_key\": it lacks the entry of its row 2"]);
        conn.execute_batch("REINDEX TABLE t").unwrap();
        assert_eq!(db.check().problems, [""; 0]);
    }
}
