//! TLS as libpq has it. The chain is checked whenever there is a file of roots, which `verify-ca`
//! and `verify-full` insist on, and the host's name only by `verify-full`.

use std::path::PathBuf;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    ClientConfig, ClientConnection, DigitallySignedStruct, RootCertStore, SignatureScheme,
    StreamOwned,
};
use sha2::{Digest, Sha256, Sha384, Sha512};

use super::wire::{Encrypted, Patience, Stream};
use crate::database::error::{Error, Result};

pub(super) struct Options<'a> {
    pub(super) host: &'a str,
    pub(super) mode: &'a str,
    pub(super) must_bind: bool,
    pub(super) roots: Option<String>,
    pub(super) certificate: Option<String>,
    pub(super) key: Option<String>,
}

/// Shakes hands.
pub(super) fn start(
    mut stream: Box<dyn Stream>,
    options: &Options<'_>,
    patience: Patience,
) -> Result<Encrypted> {
    #[allow(deprecated, reason = "the other provider is a C library that takes minutes to build")]
    let provider = Arc::new(crypto::ring::default_provider());
    let verifier = Verifier {
        roots: roots(options)?,
        checks_name: options.mode == "verify-full",
        must_bind: options.must_bind,
        algorithms: provider.signature_verification_algorithms,
    };
    let builder = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(Error::connection)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let own = (file(&options.certificate, "postgresql.crt"), file(&options.key, "postgresql.key"));
    let config = match own {
        (Some(certificate), Some(key)) => {
            let key =
                PrivateKeyDer::from_pem_file(&key).map_err(|cause| unreadable(&key, cause))?;
            let chain = certificates(&certificate)?;
            builder.with_client_auth_cert(chain, key).map_err(Error::connection)?
        }
        _ => builder.with_no_client_auth(),
    };
    let name = ServerName::try_from(options.host.to_owned()).map_err(Error::connection)?;
    let mut session = ClientConnection::new(Arc::new(config), name).map_err(Error::connection)?;
    while session.is_handshaking() {
        let shaken = patience.wait(|| session.complete_io(&mut stream));
        shaken.map_err(|cause| Error { message: format!("TLS failed: {cause}"), ..cause })?;
    }
    let binding = session.peer_certificates().and_then(<[_]>::first).map(|it| end_point_hash(it));
    Ok((Box::new(StreamOwned::new(session, stream)), binding))
}

/// The file that was named, or else the one in libpq's folder if it is there.
fn file(named: &Option<String>, default: &str) -> Option<PathBuf> {
    let default = || Some(std::env::home_dir()?.join(".postgresql").join(default));
    named.as_ref().map(PathBuf::from).or_else(|| default().filter(|path| path.exists()))
}

fn unreadable(path: &std::path::Path, cause: impl std::fmt::Display) -> Error {
    Error::connection(format!("cannot read {}: {cause}", path.display()))
}

fn certificates(path: &std::path::Path) -> Result<Vec<CertificateDer<'static>>> {
    let read = CertificateDer::pem_file_iter(path).and_then(Iterator::collect);
    read.map_err(|cause| unreadable(path, cause))
}

fn roots(options: &Options<'_>) -> Result<Option<Vec<CertificateDer<'static>>>> {
    match file(&options.roots, "root.crt") {
        Some(path) if path.as_os_str() == "system" => {
            Ok(Some(rustls_native_certs::load_native_certs().certs))
        }
        Some(path) => certificates(&path).map(Some),
        None if options.mode.starts_with("verify") => Err(Error::connection(format!(
            "sslmode={} needs root certificates: add sslrootcert=FILE or sslrootcert=system",
            options.mode
        ))),
        None => Ok(None),
    }
}

/// A certificate's hash by the function that signed it, or by SHA-256 if that is an older one.
fn end_point_hash(certificate: &[u8]) -> Vec<u8> {
    const RSA: &[u8] = b"\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01";
    const ECDSA: &[u8] = b"\x06\x08\x2a\x86\x48\xce\x3d\x04\x03";
    let has = |family: &[u8], last: u8| {
        certificate.windows(family.len() + 1).any(|oid| oid.split_last() == Some((&last, family)))
    };
    if has(RSA, 12) || has(ECDSA, 3) {
        Sha384::digest(certificate).to_vec()
    } else if has(RSA, 13) || has(ECDSA, 4) {
        Sha512::digest(certificate).to_vec()
    } else {
        Sha256::digest(certificate).to_vec()
    }
}

#[derive(Debug)]
struct Verifier {
    roots: Option<Vec<CertificateDer<'static>>>,
    checks_name: bool,
    must_bind: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Verifier {
    /// If any certificate will do, then so does one that is too old in form for rustls to read.
    fn takes_anyone(&self) -> bool {
        self.roots.is_none() && !self.must_bind
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if let Some(roots) = &self.roots {
            let parsed = ParsedCertificate::try_from(own)?;
            // A self-signed certificate may be its own root, which rustls would refuse.
            if !roots.contains(own) {
                let (mut store, all) = (RootCertStore::empty(), self.algorithms.all);
                store.add_parsable_certificates(roots.iter().cloned());
                verify_server_cert_signed_by_trust_anchor(
                    &parsed,
                    &store,
                    intermediates,
                    now,
                    all,
                )?;
            }
            if self.checks_name {
                verify_server_name(&parsed, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        match self.takes_anyone() {
            true => Ok(HandshakeSignatureValid::assertion()),
            false => {
                crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
            }
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        match self.takes_anyone() {
            true => Ok(HandshakeSignatureValid::assertion()),
            false => {
                crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
            }
        }
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
