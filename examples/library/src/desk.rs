//! The front desk. A query is a value, so none of this depends on the driver.

use rowproof::cardinality::{ExactlyOne, ZeroOrMore};
use rowproof::types::Date;
use rowproof::{ErrorKind, Query, sql};

use crate::BookId;
use crate::db::{self, AddBookParams, Genre, GetBookRow, LendParams, ShelfRow};

pub(crate) const TODAY: Date = Date::from_ymd_opt(2025, 3, 1).unwrap();

/// Author, title, subtitle, genre and tags.
type Arrival = (&'static str, &'static str, Option<&'static str>, Genre, &'static [&'static str]);

pub(crate) const ARRIVALS: [Arrival; 3] = [
    ("Mary Shelley", "Frankenstein", Some("The Modern Prometheus"), Genre::Fiction, &["gothic"]),
    ("Mary Shelley", "The Last Man", None, Genre::Fiction, &[]),
    ("Charles Darwin", "On the Origin of Species", None, Genre::Science, &["biology", "classic"]),
];

pub(crate) fn shelve(author_id: i64, arrival: Arrival) -> Query<BookId, ExactlyOne> {
    let (_, title, subtitle, genre, tags) = arrival;
    let tags: Vec<String> = tags.iter().map(|tag| tag.to_string()).collect();
    db::add_book(AddBookParams { author_id, title, subtitle, genre, tags: &tags })
}

pub(crate) fn join(name: &str, email: Option<&str>) -> Query<i64, ExactlyOne> {
    sql!("INSERT INTO members (name, email) VALUES (:name, :email) RETURNING id")
}

pub(crate) fn lend(book: BookId, member: i64) -> Query<Date, ExactlyOne> {
    db::lend(LendParams { book, member, today: TODAY })
}

pub(crate) struct Total {
    pub(crate) genre: Genre,
    pub(crate) books: i64,
}

pub(crate) fn totals() -> Query<Total, ZeroOrMore> {
    sql!(as Total, "SELECT genre, count(*) AS books FROM books GROUP BY genre ORDER BY genre")
}

/// Tells a book that is out from every other failure.
pub(crate) fn loan_line(loan: rowproof::Result<Date>) -> rowproof::Result<String> {
    match loan {
        Ok(due_on) => Ok(format!("lent until {due_on}")),
        Err(error) => match (error.kind(), error.constraint()) {
            (ErrorKind::UniqueViolation, Some("one_open_loan_a_book")) => Ok("already out".into()),
            _ => Err(error),
        },
    }
}

pub(crate) fn book_line(book: Option<GetBookRow>) -> String {
    match book {
        Some(GetBookRow { title, subtitle: Some(subtitle), author }) => {
            format!("{title}; or, {subtitle}, by {author}")
        }
        Some(GetBookRow { title, subtitle: None, author }) => format!("{title}, by {author}"),
        None => "no such book".into(),
    }
}

pub(crate) fn shelf_line(book: ShelfRow) -> String {
    let place = book.borrower.map_or("on the shelf".into(), |name| format!("with {name}"));
    format!("{} ({}) {:?}: {place}", book.title, book.genre, book.tags)
}

pub(crate) fn total_line(total: Total) -> String {
    format!("{}: {}", total.genre, total.books)
}
