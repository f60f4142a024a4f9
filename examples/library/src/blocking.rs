//! A day at the library on the blocking drivers, with the new books added in one transaction.

use rowproof::embedded::Database;
use rowproof::{BlockingExecutor, sql};

use crate::desk::{self, ARRIVALS, TODAY};
use crate::{BookId, MIGRATIONS, Report, db};

/// Runs on the embedded engine, in memory.
pub fn on_embedded() -> Report {
    let database = Database::open_in_memory()?;
    database.migrate_scripts(&MIGRATIONS)?;
    let mut conn = database.connect()?;

    let mut transaction = conn.transaction()?;
    let books = stock(&mut transaction)?;
    transaction.commit()?;
    open_day(&mut conn, books[0])
}

/// Runs on one connection of the postgres crate.
#[cfg(feature = "postgresql")]
pub fn on_postgres(url: &str) -> Report {
    let mut client = postgres::Client::connect(url, postgres::NoTls)?;
    client.batch_execute(&crate::schema())?;

    let mut transaction = client.transaction()?;
    let books = stock(&mut transaction)?;
    transaction.commit()?;
    open_day(&mut client, books[0])
}

fn stock<C>(conn: &mut C) -> rowproof::Result<Vec<BookId>>
where
    for<'a> &'a mut C: BlockingExecutor<'a>,
{
    let mut books = Vec::new();
    for arrival in ARRIVALS {
        let author = db::add_author(arrival.0).run(&mut *conn)?;
        books.push(desk::shelve(author, arrival).run(&mut *conn)?);
    }
    Ok(books)
}

fn open_day<C>(conn: &mut C, book: BookId) -> Report
where
    for<'a> &'a mut C: BlockingExecutor<'a>,
{
    let ada = desk::join("Ada", Some("ada@example.com")).run(&mut *conn)?;
    let bo = desk::join("Bo", None).run(&mut *conn)?;

    let mut report = vec![
        desk::book_line(db::get_book(book).run(&mut *conn)?),
        desk::loan_line(desk::lend(book, ada).run(&mut *conn))?,
        desk::loan_line(desk::lend(book, bo).run(&mut *conn))?,
        format!("{} returned", db::take_back(TODAY, book).run(&mut *conn)?),
        desk::loan_line(desk::lend(book, bo).run(&mut *conn))?,
    ];
    for book in db::shelf().stream(&mut *conn) {
        report.push(desk::shelf_line(book?));
    }
    report.extend(desk::totals().run(&mut *conn)?.into_iter().map(desk::total_line));
    let loans = sql!("SELECT count(*) FROM loans WHERE book_id = :book").run(&mut *conn)?;
    report.push(format!("{loans} loans of the first book"));
    Ok(report)
}
