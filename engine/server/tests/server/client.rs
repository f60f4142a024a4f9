//! A client that shows each answer as a short word, so that a test can spell a whole exchange.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use postgres_protocol::authentication::sasl::{ChannelBinding, ScramSha256};
use rowproof_engine::Database;
use rowproof_server::{Password, Server};

pub(crate) const PASSWORD: &str = "pässword";

pub(crate) fn serve(connections: usize) -> Server {
    let database = Database::in_memory(Default::default()).unwrap();
    let script = "CREATE TABLE t (n int PRIMARY KEY); INSERT INTO t VALUES (1), (2), (3)";
    database.connect().execute_batch(script).unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    Server::start(listener, database, Password::new(PASSWORD).unwrap(), connections).unwrap()
}

pub(crate) struct Client {
    pub(crate) stream: TcpStream,
    /// What cancels its statements.
    pub(crate) key: Vec<u8>,
}

impl Client {
    pub(crate) fn arrive(server: &Server) -> Client {
        let stream = TcpStream::connect(server.address()).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.set_nodelay(true).unwrap();
        Client { stream, key: Vec::new() }
    }

    /// Sends the startup message, with any further `settings`.
    pub(crate) fn start(server: &Server, settings: &str) -> Client {
        let mut client = Client::arrive(server);
        client.send("", format!("\0\x03\0\0user\0ada\0{settings}\0"));
        assert_eq!(client.receive().unwrap(), ('R', b"\0\0\0\x0aSCRAM-SHA-256\0\0".to_vec()));
        client
    }

    /// Proves the password, and gives the answers up to the first ReadyForQuery.
    pub(crate) fn prove(&mut self, password: &str) -> String {
        let mut scram = ScramSha256::new(password.as_bytes(), ChannelBinding::unsupported());
        let length = (scram.message().len() as u32).to_be_bytes();
        self.send("p", [b"SCRAM-SHA-256\0", &length[..], scram.message()].concat());
        scram.update(&self.receive().unwrap().1[4..]).unwrap();
        self.send("p", scram.message()).answers()
    }

    pub(crate) fn connect(server: &Server) -> Client {
        let mut client = Client::start(server, "");
        assert!(client.prove(PASSWORD).ends_with("Z(I)"));
        client
    }

    pub(crate) fn send(&mut self, kind: &str, body: impl AsRef<[u8]>) -> &mut Self {
        let length = (body.as_ref().len() as u32 + 4).to_be_bytes();
        self.stream.write_all(&[kind.as_bytes(), &length, body.as_ref()].concat()).unwrap();
        self
    }

    pub(crate) fn receive(&mut self) -> Option<(char, Vec<u8>)> {
        let mut head = [0; 5];
        self.stream.read_exact(&mut head).ok()?;
        let mut body = vec![0; u32::from_be_bytes(head[1..].try_into().unwrap()) as usize - 4];
        self.stream.read_exact(&mut body).unwrap();
        Some((head[0].into(), body))
    }

    /// The messages up to where the server waits for the client, or closes.
    pub(crate) fn answers(&mut self) -> String {
        let mut words = Vec::new();
        while let Some((kind, body)) = self.receive() {
            let text =
                |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_end_matches('\0').to_owned();
            let fields = body.split(|byte| *byte == 0);
            words.push(match kind {
                'C' | 'Z' | 'd' => format!("{kind}({})", text(&body).trim_end()),
                'S' => format!("S({})", text(&body).replace('\0', "=")),
                'D' => format!("D({})", body[6..].escape_ascii()),
                'E' | 'N' => {
                    let wanted = fields.filter(|field| matches!(field, [b'C' | b'P' | b'n', ..]));
                    let wanted: Vec<_> = wanted.map(|field| text(&field[1..])).collect();
                    format!("{kind}({})", wanted.join(" "))
                }
                _ => kind.to_string(),
            });
            match kind {
                'K' => self.key = body,
                'Z' | 'G' => break,
                _ => {}
            }
        }
        words.join(" ")
    }

    pub(crate) fn query(&mut self, sql: &str) -> String {
        self.send("Q", format!("{sql}\0")).answers()
    }

    pub(crate) fn parse(&mut self, name: &str, sql: &str) -> &mut Self {
        self.send("P", format!("{name}\0{sql}\0\0\0"))
    }

    /// `format` is that of the parameters and of the result.
    pub(crate) fn bind(
        &mut self,
        portal: &str,
        name: &str,
        format: u8,
        values: &[&[u8]],
    ) -> &mut Self {
        let mut body = format!("{portal}\0{name}\0").into_bytes();
        body.extend([0, 1, 0, format, 0, values.len() as u8]);
        for value in values {
            body.extend([&(value.len() as u32).to_be_bytes(), *value].concat());
        }
        body.extend([0, 1, 0, format]);
        self.send("B", body)
    }

    pub(crate) fn execute(&mut self, portal: &str, limit: u8) -> &mut Self {
        self.send("E", [portal.as_bytes(), &[0, 0, 0, 0, limit]].concat())
    }

    pub(crate) fn sync(&mut self) -> String {
        self.send("S", "").answers()
    }
}
