//! The same day on the blocking driver, with the new books added in one transaction.

use rowproof::sql;

use crate::desk::{self, ARRIVALS, TODAY};
use crate::{Report, SCHEMA, db};

/// Runs on one connection of the postgres crate.
pub fn on_postgres(url: &str) -> Report {
    let mut client = postgres::Client::connect(url, postgres::NoTls)?;
    client.batch_execute(SCHEMA)?;

    let mut transaction = client.transaction()?;
    let mut books = Vec::new();
    for arrival in ARRIVALS {
        let author = db::add_author(arrival.0).run(&mut transaction)?;
        books.push(desk::shelve(author, arrival).run(&mut transaction)?);
    }
    transaction.commit()?;
    let ada = desk::join("Ada", Some("ada@example.com")).run(&mut client)?;
    let bo = desk::join("Bo", None).run(&mut client)?;

    let book = books[0];
    let mut report = vec![
        desk::book_line(db::get_book(book).run(&mut client)?),
        desk::loan_line(desk::lend(book, ada).run(&mut client))?,
        desk::loan_line(desk::lend(book, bo).run(&mut client))?,
        format!("{} returned", db::take_back(TODAY, book).run(&mut client)?),
        desk::loan_line(desk::lend(book, bo).run(&mut client))?,
    ];
    for book in db::shelf().stream(&mut client) {
        report.push(desk::shelf_line(book?));
    }
    report.extend(desk::totals().run(&mut client)?.into_iter().map(desk::total_line));
    let loans = sql!("SELECT count(*) FROM loans WHERE book_id = :book").run(&mut client)?;
    report.push(format!("{loans} loans of the first book"));
    Ok(report)
}
