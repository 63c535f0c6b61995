//! The protocol's messages in the form that the host keeps.

use super::results::ProgramResults;
use lcd_hil_protocol::message::{Refusal, Response};

/// A [`Response`] that no longer borrows the link's buffer.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum OwnedResponse {
    Hello { nonce: [u8; 4], build_id: u64 },
    Done,
    Bytes(Vec<u8>),
    Ran(ProgramResults),
    Refused(Refusal),
}

impl From<Response<'_>> for OwnedResponse {
    fn from(response: Response) -> Self {
        match response {
            Response::Hello { nonce, build_id } => Self::Hello { nonce, build_id },
            Response::Done => Self::Done,
            Response::Bytes(bytes) => Self::Bytes(bytes.to_vec()),
            Response::Ran { report, results } => Self::Ran(ProgramResults { report, bytes: results.to_vec() }),
            Response::Refused(refusal) => Self::Refused(refusal),
        }
    }
}
