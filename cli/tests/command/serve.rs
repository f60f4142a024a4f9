//! `rowproof serve`, from its start to its end.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use postgres::{Client, Config, NoTls};

use crate::sandbox::Sandbox;

struct Serving(Child);

impl Drop for Serving {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn it_asks_for_a_password_and_closes_on_a_signal() {
    let sandbox = Sandbox::empty();
    for (given, signal, table) in [("", "-INT", "a"), ("secret", "-TERM", "b")] {
        let mut command = sandbox.command(&["serve", "app.db", "--port", "0"]);
        command.env("ROWPROOF_PASSWORD", given).stdout(Stdio::piped());
        let mut server = Serving(command.spawn().unwrap());
        let mut lines = BufReader::new(server.0.stdout.take().unwrap()).lines().map(Result::unwrap);
        let mut last_word = || lines.next().unwrap().rsplit(' ').next().unwrap().to_owned();
        let url = last_word();
        assert!(url.contains("@127.0.0.1:"), "{url}");
        let password = if given.is_empty() { last_word() } else { given.to_owned() };
        let connect = |password: &str| -> Result<Client, _> {
            url.parse::<Config>().unwrap().password(password).connect(NoTls)
        };
        assert!(connect("").is_err());
        let mut client = connect(&password).unwrap();
        client.batch_execute(&format!("CREATE TABLE {table} (n int)")).unwrap();
        client.batch_execute("BEGIN; INSERT INTO a VALUES (1)").unwrap();
        sandbox.run(&["shell", "app.db"]).exits(2);

        Command::new("kill").args([signal, &server.0.id().to_string()]).status().unwrap();
        assert!(server.0.wait().unwrap().success());
        assert_eq!(lines.next(), None);
    }
    let ran = sandbox.run(&["shell", "app.db", "--csv", "-c", "TABLE a UNION TABLE b"]);
    assert_eq!(ran.exits(0).stdout, "n\n");
}
