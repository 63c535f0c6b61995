//! Requests from the host, and the device's one reply to each.
//!
//! A request that repeats the last sequence number gets the last reply again and
//! is not executed, so the host may resend freely. Only [`Request::Hello`] always is.
//!
//! A program's results come with the reply to the next [`Request::Start`], or to a
//! [`Request::Collect`]. So both programs and results can travel while the bus is in use.

use serde::{Deserialize, Serialize};

/// The most program, result or echo bytes in one message. A whole reply must fit
/// the Debug Probe's 4 KiB buffer, which overflows silently.
pub const CHUNK: usize = 2048;

/// Host to device.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Request<'a> {
    /// First contact. After a reset, all else is refused until this arrives.
    Hello {
        /// Returned in the reply, and stored at [`NONCE_SYMBOL`](crate::NONCE_SYMBOL).
        nonce: [u8; 4],
    },
    /// Returns the bytes, to test the link.
    Echo(&'a [u8]),
    /// Changes the UART's rate once the reply has gone out.
    SetBaud(u32),
    /// Stores a part of a program.
    Load(Chunk<'a>),
    /// Stores the last part of a program, and starts it once the one before it has finished.
    /// If that one ends in any other way, this one is dropped.
    Start(Start<'a>),
    /// Asks for the results that did not fit [`Response::Ran`].
    Fetch {
        /// The first byte wanted.
        offset: u16,
    },
    /// Waits for the end of the program that was started last.
    Collect,
}

/// A part of a program.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Chunk<'a> {
    /// Zero to start a program, else the length stored so far.
    pub offset: u16,
    /// The part.
    pub bytes: &'a [u8],
}

/// The order to start a program.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Start<'a> {
    /// Whether polls read the status in two halves.
    pub nibbles: bool,
    /// The end of the program.
    #[serde(borrow)]
    pub last: Chunk<'a>,
}

/// Device to host.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reply<'a> {
    /// The device's clock when it made the reply, or else just before it started a program, in
    /// microseconds, little-endian.
    /// The width is fixed so that a reply's time on the wire does not depend on it.
    pub clock: [u8; 8],
    /// The answer.
    #[serde(borrow)]
    pub response: Response<'a>,
}

/// The answer to a [`Request`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Response<'a> {
    /// Answers [`Request::Hello`].
    Hello {
        /// The request's nonce.
        nonce: [u8; 4],
        /// The hash of the firmware's sources.
        build_id: u64,
    },
    /// Answers a request that has nothing to report.
    Done,
    /// Answers [`Request::Echo`] and [`Request::Fetch`].
    Bytes(&'a [u8]),
    /// Answers [`Request::Start`] and [`Request::Collect`], about the program that came before.
    Ran {
        /// How it went.
        report: Report,
        /// The first [`CHUNK`] bytes of the results: for each poll a little-endian
        /// `u16`, its limit less its busy readings; then a byte for each sample.
        results: &'a [u8],
    },
    /// The request was not carried out, or a program was abandoned.
    Refused(Refusal),
}

/// How a program went.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    /// Why it stopped.
    pub end: End,
    /// How many polls saw the panel ready.
    pub polls: u16,
    /// How many samples were taken.
    pub samples: u16,
    /// Its duration by the device's timer, which does not share the sequencer's PLL.
    pub micros: u32,
    /// How much of that may lie after its end, because the firmware was busy with the link.
    pub unwatched_micros: u32,
}

impl Report {
    /// The length of the results.
    pub const fn result_bytes(self) -> usize {
        2 * self.polls as usize + self.samples as usize
    }
}

/// Why a program stopped. The bus is left safe in each case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum End {
    /// It ran to its end.
    Finished,
    /// A poll reached its limit.
    StillBusy,
    /// The sequencer waited for input or for room, so the timing was not the program's.
    Underrun,
}

/// Why the device said no.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Refusal {
    /// There has been no [`Request::Hello`] since the last reset.
    NotGreeted,
    /// An offset, length, count, slot or rate is out of range.
    OutOfRange,
    /// The program does not decode.
    Malformed,
    /// The sequencer cannot place edges that close together.
    TooTight,
    /// The program would make two outputs drive one line.
    Contention,
}
