//! From a client's first byte to a connection.

use std::collections::BTreeMap;

use bytes::BufMut;
use pgwire::messages::PgWireFrontendMessage as Frontend;
use pgwire::messages::startup::{
    Authentication, BackendKeyData, GssEncRequest, NegotiateProtocolVersion, PasswordMessageFamily,
    SecretKey, SslRequest, Startup,
};
use rowproof_engine::{Connection, Database};

use crate::clients::Seat;
use crate::fault::{Fault, Result};
use crate::scram::{MECHANISM, Password};
use crate::wire::{self, Stage, Wire};

pub(crate) fn log_in(
    wire: &mut Wire,
    seat: &Seat,
    database: &Database,
    password: &Password,
) -> Result<Connection> {
    let Startup { mut parameters, protocol_number_minor, .. } = startup(wire, seat)?;
    let extensions = parameters.extract_if(.., |name, _| name.starts_with("_pq_."));
    let extensions: Vec<String> = extensions.map(|(name, _)| name).collect();
    if protocol_number_minor > 0 || !extensions.is_empty() {
        wire.send(&NegotiateProtocolVersion::new(Startup::PROTOCOL_VERSION_3_0, extensions))?;
    }
    let Some(user) = parameters.remove("user").filter(|user| !user.is_empty()) else {
        return Err(Fault::fatal("28000", "no user name specified in startup packet"));
    };
    authenticate(wire, password, &user)?;
    let mut connection = database.connect();
    let (id, secret) = seat.admit(&connection)?;
    for (name, value) in settings(user, parameters)? {
        connection.configure(&name, &value).map_err(Fault::Fatal)?;
    }
    wire.send(&Authentication::Ok)?;
    wire.send(&BackendKeyData::new(id, SecretKey::I32(secret)))?;
    Ok(connection)
}

/// Declines encryption, and carries out a request to cancel, which is all that its sender wants.
fn startup(wire: &mut Wire, seat: &Seat) -> Result<Startup> {
    loop {
        let frame = wire.frame(Stage::Startup)?;
        if SslRequest::is_ssl_request_packet(&frame)
            || GssEncRequest::is_gss_enc_request_packet(&frame)
        {
            wire.output.put_u8(b'N');
            wire.flush()?;
            continue;
        }
        match wire::decode(frame, Stage::Startup)? {
            Frontend::Startup(startup) => return Ok(startup),
            Frontend::CancelRequest(request) => {
                if let Some(secret) = request.secret_key.as_i32() {
                    seat.clients.cancel((request.pid, secret));
                }
                return Err(Fault::Gone);
            }
            _ => return Err(Fault::protocol("expected a startup message")),
        }
    }
}

fn authenticate(wire: &mut Wire, password: &Password, user: &str) -> Result {
    let first = ask(wire, Authentication::SASL(vec![MECHANISM.to_owned()]))?;
    let first = first.into_sasl_initial_response()?;
    if first.auth_method != MECHANISM {
        return Err(Fault::protocol(format!("the only way to log in is {MECHANISM}")));
    }
    let challenge = password.challenge(&first.data.unwrap_or_default())?;
    let last = ask(wire, Authentication::SASLContinue(challenge.message.clone().into()))?;
    match password.verify(&challenge, &last.into_sasl_response()?.data)? {
        Some(signature) => wire.send(&Authentication::SASLFinal(signature.into())),
        None => {
            let message = format!("password authentication failed for user \"{user}\"");
            Err(Fault::fatal("28P01", message))
        }
    }
}

fn ask(wire: &mut Wire, question: Authentication) -> Result<PasswordMessageFamily> {
    wire.send(&question)?;
    wire.flush()?;
    match wire::decode(wire.frame(Stage::Login)?, Stage::Login)? {
        Frontend::PasswordMessageFamily(answer) => Ok(answer),
        Frontend::Terminate(_) => Err(Fault::Gone),
        _ => Err(Fault::protocol("expected a SASL response")),
    }
}

/// The settings that the startup message asks for. Later ones win.
fn settings(user: String, mut given: BTreeMap<String, String>) -> Result<Vec<(String, String)>> {
    if given.remove("replication").is_some_and(|on| !["0", "false", "off", "no"].contains(&&*on)) {
        return Err(Fault::fatal("0A000", "replication is not supported"));
    }
    let database = given.remove("database").filter(|name| !name.is_empty());
    let mut all = options(&given.remove("options").unwrap_or_default())?;
    all.extend(given);
    all.push(("rowproof.database".to_owned(), database.unwrap_or_else(|| user.clone())));
    all.push(("session_authorization".to_owned(), user));
    Ok(all)
}

/// Reads `-c name=value --name=value`, in which a backslash escapes a space.
fn options(text: &str) -> Result<Vec<(String, String)>> {
    let (mut words, mut word, mut chars) = (Vec::new(), String::new(), text.chars());
    while let Some(c) = chars.next() {
        match c {
            '\\' => word.extend(chars.next()),
            _ if c.is_ascii_whitespace() => words.push(std::mem::take(&mut word)),
            _ => word.push(c),
        }
    }
    let mut words = words.into_iter().chain([word]).filter(|word| !word.is_empty());
    let mut settings = Vec::new();
    while let Some(word) = words.next() {
        let setting = match word.split_at_checked(2) {
            Some(("-c", "")) => words.next(),
            Some(("-c" | "--", rest)) => Some(rest.to_owned()),
            _ => None,
        };
        let Some((name, value)) = setting.as_ref().and_then(|text| text.split_once('=')) else {
            let message = format!("invalid option \"{word}\": expected -c name=value");
            return Err(Fault::fatal("42601", message));
        };
        settings.push((name.replace('-', "_"), value.to_owned()));
    }
    Ok(settings)
}
