//! Moves a running statement's data: rows and COPY TO out, and COPY FROM in.

use pgwire::messages::PgWireFrontendMessage as Frontend;
use pgwire::messages::copy::{CopyData, CopyDone, CopyInResponse, CopyOutResponse};
use pgwire::messages::response::CommandComplete;
use rowproof_engine::Portal;

use super::Session;
use crate::fault::{Fault, Result};
use crate::rows::{Formats, RowEncoder};
use crate::wire::{self, Stage};

impl Session<'_> {
    /// Sends at most `limit` rows, and says whether the statement has come to its end.
    pub(super) fn transfer(
        &mut self,
        portal: &mut Portal,
        formats: &Formats,
        limit: Option<u64>,
    ) -> Result<bool> {
        self.send_notices()?;
        if let Some(copy) = portal.copy() {
            let (format, count) = (i8::from(copy.binary), copy.columns as i16);
            let formats = vec![format.into(); copy.columns];
            if copy.incoming {
                self.wire.send(&CopyInResponse::new(format, count, formats))?;
                return self.copy_in(portal).map(|()| true);
            }
            self.wire.send(&CopyOutResponse::new(format, count, formats))?;
            return self.copy_out(portal).map(|()| true);
        }
        let mut encoder = RowEncoder::default();
        for _ in 0..limit.unwrap_or(u64::MAX) {
            if !self.connection.next(portal)? {
                return Ok(true);
            }
            if let Some(columns) = portal.columns() {
                let cx = self.connection.values();
                self.wire.send(encoder.encode(portal.row(), columns, formats, cx)?)?;
            }
        }
        Ok(false)
    }

    fn copy_in(&mut self, portal: &mut Portal) -> Result {
        self.wire.flush()?;
        loop {
            match wire::decode(self.wire.frame(Stage::Session)?, Stage::Session)? {
                Frontend::CopyData(piece) => self.connection.copy_data(portal, &piece.data)?,
                Frontend::CopyDone(_) => return Ok(self.connection.copy_done(portal)?),
                Frontend::CopyFail(failure) => {
                    let message = format!("COPY from stdin failed: {}", failure.message);
                    return Err(Fault::statement("57014", message));
                }
                // A client sends these before it knows that its statement is a COPY.
                Frontend::Flush(_) | Frontend::Sync(_) => {}
                Frontend::Terminate(_) => return Err(Fault::Gone),
                _ => return Err(Fault::protocol("unexpected message during COPY from stdin")),
            }
        }
    }

    fn copy_out(&mut self, portal: &mut Portal) -> Result {
        while self.connection.next(portal)? {
            for piece in portal.row() {
                self.wire.send(&CopyData::new(piece.as_bytes()?.to_vec().into()))?;
            }
        }
        self.wire.send(&CopyDone::new())
    }

    pub(super) fn complete(&mut self, tag: String) -> Result {
        self.send_notices()?;
        self.wire.send(&CommandComplete::new(tag))
    }
}
