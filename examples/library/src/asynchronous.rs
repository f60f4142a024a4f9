//! The same day on the async drivers.

use rowproof::{AsyncExecutor, sql};
use tokio_postgres::NoTls;

use crate::desk::{self, ARRIVALS, TODAY};
use crate::{Report, db, schema};

/// Runs on one tokio-postgres connection.
pub async fn on_tokio_postgres(url: &str) -> Report {
    let (client, connection) = tokio_postgres::connect(url, NoTls).await?;
    tokio::spawn(connection);
    client.batch_execute(&schema()).await?;
    open_day(&client).await
}

/// Runs on a deadpool pool.
pub async fn on_deadpool(url: &str) -> Report {
    let manager = deadpool_postgres::Manager::new(url.parse()?, NoTls);
    let pool = deadpool_postgres::Pool::builder(manager).build()?;
    pool.get().await?.batch_execute(&schema()).await?;
    open_day(&pool).await
}

/// Runs on an sqlx pool, beside sqlx's own queries.
pub async fn on_sqlx(url: &str) -> Report {
    let pool = sqlx::PgPool::connect(url).await?;
    sqlx::raw_sql(sqlx::AssertSqlSafe(schema())).execute(&pool).await?;
    open_day(&pool).await
}

async fn open_day<'a>(db: impl AsyncExecutor<'a> + Copy) -> Report {
    let mut books = Vec::new();
    for arrival in ARRIVALS {
        let author = db::add_author(arrival.0).run(db).await?;
        books.push(desk::shelve(author, arrival).run(db).await?);
    }
    let ada = desk::join("Ada", Some("ada@example.com")).run(db).await?;
    let bo = desk::join("Bo", None).run(db).await?;

    let mut report = vec![desk::book_line(db::get_book(books[0]).run(db).await?)];
    report.push(desk::loan_line(desk::lend(books[0], ada).run(db).await)?);
    report.push(desk::loan_line(desk::lend(books[0], bo).run(db).await)?);
    report.push(format!("{} returned", db::take_back(TODAY, books[0]).run(db).await?));
    report.push(desk::loan_line(desk::lend(books[0], bo).run(db).await)?);

    let mut shelf = db::shelf().stream(db);
    while let Some(book) = shelf.next().await {
        report.push(desk::shelf_line(book?));
    }
    report.extend(desk::totals().run(db).await?.into_iter().map(desk::total_line));
    let loans = sql!("SELECT count(*) FROM loans WHERE book_id = $1", books[0]).run(db).await?;
    report.push(format!("{loans} loans of the first book"));
    Ok(report)
}
