//! The server's side of SCRAM-SHA-256 (RFC 5802 and 7677), without channel binding.

use std::borrow::Cow;
use std::{fmt, io};

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};

use crate::fault::{Fault, Result};

pub(crate) const MECHANISM: &str = "SCRAM-SHA-256";
const ITERATIONS: u32 = 4096;

/// What checks a client's knowledge of the password. It is never empty.
pub struct Password {
    salt: Vec<u8>,
    client_key: [u8; 32],
    server_key: [u8; 32],
}

/// The server's first message, and what its second one needs.
pub(crate) struct Challenge {
    pub(crate) message: String,
    /// What the client's last message must begin with: its own header, and the whole nonce.
    expected: String,
    client_first: String,
}

fn mac(key: &[u8], text: &str) -> Hmac<Sha256> {
    Hmac::new_from_slice(key).expect("HMAC takes a key of any length").chain_update(text)
}

fn sign(key: &[u8], text: &str) -> [u8; 32] {
    mac(key, text).finalize().into_bytes().into()
}

fn random() -> io::Result<[u8; 18]> {
    let mut bytes = [0; 18];
    getrandom::fill(&mut bytes).map_err(|cause| io::Error::other(cause.to_string()))?;
    Ok(bytes)
}

fn malformed() -> Fault {
    Fault::protocol("malformed SCRAM message")
}

impl Password {
    /// Fails for an empty password.
    pub fn new(text: &str) -> io::Result<Password> {
        if text.is_empty() {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "the password is empty"));
        }
        Ok(Password::salted(text, &random()?))
    }

    /// The text of a new password of 144 random bits, which needs no escaping in a URL.
    pub fn generate() -> io::Result<String> {
        Ok(URL_SAFE_NO_PAD.encode(random()?))
    }

    fn salted(text: &str, salt: &[u8]) -> Password {
        // Clients use the text as it is where it cannot be normalized.
        let normal = stringprep::saslprep(text).ok().filter(|normal| !normal.is_empty());
        let text = normal.unwrap_or(Cow::Borrowed(text));
        let key = pbkdf2::pbkdf2_hmac_array::<Sha256, 32>(text.as_bytes(), salt, ITERATIONS);
        let (client_key, server_key) = (sign(&key, "Client Key"), sign(&key, "Server Key"));
        Password { salt: salt.to_vec(), client_key, server_key }
    }

    pub(crate) fn challenge(&self, client_first: &[u8]) -> Result<Challenge> {
        self.challenge_with(client_first, &STANDARD.encode(random()?))
    }

    fn challenge_with(&self, client_first: &[u8], ours: &str) -> Result<Challenge> {
        let text = str::from_utf8(client_first).map_err(|_| malformed())?;
        let Some((header @ ("n,," | "y,,"), bare)) = text.split_at_checked(3) else {
            return Err(malformed());
        };
        let mut attributes = bare.strip_prefix("n=").ok_or_else(malformed)?.split(',');
        let theirs = attributes.nth(1).and_then(|nonce| nonce.strip_prefix("r="));
        let theirs = theirs.ok_or_else(malformed)?;
        Ok(Challenge {
            message: format!("r={theirs}{ours},s={},i={ITERATIONS}", STANDARD.encode(&self.salt)),
            expected: format!("c={},r={theirs}{ours},", STANDARD.encode(header)),
            client_first: bare.to_owned(),
        })
    }

    /// The server's last message, or `None` if the client does not know the password.
    pub(crate) fn verify(
        &self,
        challenge: &Challenge,
        client_last: &[u8],
    ) -> Result<Option<String>> {
        let text = str::from_utf8(client_last).ok();
        let text = text.filter(|text| text.starts_with(&challenge.expected));
        let (signed, proof) =
            text.and_then(|text| text.rsplit_once(",p=")).ok_or_else(malformed)?;
        let proof = STANDARD.decode(proof).ok().and_then(|proof| <[u8; 32]>::try_from(proof).ok());
        let proof = proof.ok_or_else(malformed)?;
        let signature: [u8; 32] = std::array::from_fn(|i| proof[i] ^ self.client_key[i]);
        let exchange = format!("{},{},{signed}", challenge.client_first, challenge.message);
        let checked = mac(&Sha256::digest(self.client_key), &exchange).verify_slice(&signature);
        let answer = || format!("v={}", STANDARD.encode(sign(&self.server_key, &exchange)));
        Ok(checked.is_ok().then(answer))
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The exchange of RFC 7677, section 3.
    fn exchange(password: &str, nonce: &str) -> Result<Option<String>> {
        let salt = STANDARD.decode("W22ZaJ0SNY7soEsUEjb6gQ==").unwrap();
        let password = Password::salted(password, &salt);
        let challenge = password.challenge_with(b"n,,n=user,r=rOprNGfwEbeRWgbNEkqO", nonce)?;
        let last = "c=biws,r=rOprNGfwEbeRWgbNEkqO%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0,\
                    p=dHzbZapWIk4jUhN+Ute9ytag9zjfMHgsqmmiz7AndVQ=";
        password.verify(&challenge, last.as_bytes())
    }

    #[test]
    fn a_proof_holds_for_its_own_password_and_nonce_only() {
        let nonce = "%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0";
        let answer = exchange("pencil", nonce).unwrap();
        assert_eq!(answer.as_deref(), Some("v=6rriTRBi23WpRR/wtup+mMhUZUn/dB5nLTJRsjl95G4="));
        assert_eq!(exchange("pen", nonce).unwrap(), None);
        assert!(exchange("pencil", "another").is_err());
        assert!(Password::new("").is_err());
    }
}
