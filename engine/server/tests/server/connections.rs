//! Logging in, limits, cancelling and leaving.

use std::io::{Read, Write};
use std::thread;
use std::time::Duration;

use crate::client::{Client, PASSWORD, serve};

const CANCEL: [u8; 4] = 80877102_u32.to_be_bytes();

#[test]
fn nobody_gets_in_without_the_password() {
    let server = serve(9);
    for wrong in ["", "password"] {
        assert_eq!(Client::start(&server, "").prove(wrong), "E(28P01)");
    }
    for (kind, body) in [("Q", "SELECT 1\0"), ("p", "\0"), ("p", "SCRAM-SHA-256\0\0\0\0\0")] {
        assert_eq!(Client::start(&server, "").send(kind, body).answers(), "E(08P01)");
    }
    let decomposed = Client::start(&server, "").prove("pa\u{308}ssword");
    assert!(decomposed.ends_with("Z(I)"), "{decomposed}");
}

#[test]
fn encryption_is_declined() {
    let (server, mut answer) = (serve(1), [0]);
    let mut client = Client::arrive(&server);
    client.send("", 80877103_u32.to_be_bytes()).stream.read_exact(&mut answer).unwrap();
    assert_eq!(&answer, b"N");
}

#[test]
fn a_message_of_a_wrong_length_ends_the_connection() {
    let server = serve(9);
    for (mut client, kind, length) in [
        (Client::arrive(&server), "", 10_001_u32),
        (Client::arrive(&server), "", 0),
        (Client::start(&server, ""), "p", 10_001),
        (Client::connect(&server), "Q", (256 << 20) + 1),
    ] {
        client.stream.write_all(&[kind.as_bytes(), &length.to_be_bytes()].concat()).unwrap();
        assert_eq!(client.answers(), "E(08P01)");
    }
    assert_eq!(Client::connect(&server).send("B", "\0\0\x01").answers(), "E(08P01)");
}

#[test]
fn connections_are_limited() {
    let server = serve(1);
    let (_waiting, mut first) = (Client::arrive(&server), Client::connect(&server));
    assert_eq!(Client::start(&server, "").prove(PASSWORD), "R E(53300)");
    assert_eq!(first.send("X", "").answers(), "");
    Client::connect(&server);
}

#[test]
fn only_the_right_key_cancels() {
    let server = serve(1);
    let mut client = Client::connect(&server);
    let right = client.key.clone();
    let wrong = [&right[..7], &[!right[7]]].concat();
    for (key, sql, ending) in [
        (wrong, "SELECT pg_sleep(0.2)", "C(SELECT 1) Z(I)"),
        (right, "SELECT pg_sleep(600)", "E(57014) Z(I)"),
    ] {
        let answers = thread::scope(|scope| {
            let query = scope.spawn(|| client.query(sql));
            while !query.is_finished() {
                assert_eq!(
                    Client::arrive(&server).send("", [&CANCEL, &key[..]].concat()).answers(),
                    ""
                );
                thread::sleep(Duration::from_millis(20));
            }
            query.join().unwrap()
        });
        assert!(answers.ends_with(ending), "{answers}");
    }
}

#[test]
fn a_dropped_client_s_transaction_rolls_back_whatever_it_was_doing() {
    let server = serve(9);
    let (mut holder, mut other) = (Client::connect(&server), Client::connect(&server));
    holder.query("BEGIN; DELETE FROM t WHERE n = 3");
    let endless = "SELECT count(*) FROM generate_series(1, 1000000000000)";
    for last in ["", endless, "DELETE FROM t WHERE n = 3", "COPY t FROM STDIN"] {
        let mut leaver = Client::connect(&server);
        leaver.query("BEGIN; DELETE FROM t WHERE n = 1");
        leaver.send("Q", format!("{last}\0"));
        // The end of the stream then lies behind a message that the session has not taken.
        thread::sleep(Duration::from_millis(20));
        leaver.send("H", "");
        drop(leaver);
        assert_eq!(other.query("UPDATE t SET n = 1 WHERE n = 1"), "C(UPDATE 1) Z(I)", "{last}");
    }
}

#[test]
fn stopping_ends_every_session() {
    let server = serve(9);
    let (mut idle, mut busy) = (Client::connect(&server), Client::connect(&server));
    busy.parse("", "SELECT pg_sleep(600)").bind("", "", 0, &[]).send("H", "").execute("", 0);
    assert_eq!([(); 2].map(|()| busy.receive().unwrap().0), ['1', '2']);
    drop(server);
    assert_eq!([idle.answers(), busy.answers()], ["E(57P01)", "E(57P01)"]);
}
