//! The protocol's messages as the host keeps them, and as its errors name them.

use super::results::ProgramResults;
use crate::rig::RigError;
use lcd_hil_protocol::message::{Chunk, Refusal, Request, Response};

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

/// The error for a response that is not of the kind that `wanted` names.
pub(super) fn unexpected_response(request: Request, wanted: &'static str, got: &OwnedResponse) -> RigError {
    RigError::UnexpectedResponse { request: describe_request(request), wanted, got: describe_response(got) }
}

/// Names a request and its values. Of a payload, which can run to kilobytes, it gives only the length.
pub(super) fn describe_request(request: Request) -> String {
    match request {
        Request::Hello { nonce } => format!("Hello (nonce {:#010x})", u32::from_le_bytes(nonce)),
        Request::Echo(bytes) => format!("Echo ({} bytes)", bytes.len()),
        Request::SetBaud(baud) => format!("SetBaud ({baud} baud)"),
        Request::Load(chunk) => format!("Load ({})", describe_chunk(chunk)),
        Request::Start(start) => format!("Start ({})", describe_chunk(start.last)),
        Request::Fetch { offset } => format!("Fetch (from offset {offset})"),
        Request::Collect => "Collect".to_owned(),
    }
}

fn describe_chunk(chunk: Chunk) -> String {
    format!("{} bytes at offset {}", chunk.bytes.len(), chunk.offset)
}

/// Names a response in the same way.
pub(super) fn describe_response(response: &OwnedResponse) -> String {
    match response {
        OwnedResponse::Hello { nonce, build_id } => {
            format!("Hello (nonce {:#010x}, build {build_id:016x})", u32::from_le_bytes(*nonce))
        }
        OwnedResponse::Done => "Done".to_owned(),
        OwnedResponse::Bytes(bytes) => format!("Bytes ({} bytes)", bytes.len()),
        OwnedResponse::Ran(ProgramResults { report, .. }) => {
            format!("Ran ({:?}, {} polls, {} samples)", report.end, report.polls, report.samples)
        }
        OwnedResponse::Refused(refusal) => format!("Refused ({refusal:?})"),
    }
}
