//! The device's end of the link.

use core::ops::RangeInclusive;
use lcd_hil_protocol::{
    frame::{self, Decoder, FrameError, MAX_FRAME, Sequence},
    message::{CHUNK, Chunk, End, Refusal, Reply, Report, Request, Response},
    program::{MAX_POLLS, MAX_PROGRAM_BYTES, MAX_SAMPLES},
};

const BAUD_RATES: RangeInclusive<u32> = 9_600..=3_000_000;

/// Room for the results of one program, aligned for the DMA.
#[repr(C, align(4))]
pub struct Results(pub [u8; 2 * MAX_POLLS + MAX_SAMPLES]);

/// What the server needs of the hardware.
pub trait Board {
    /// The hash of the firmware's sources.
    fn build_id(&self) -> u64;
    /// Microseconds since boot.
    fn micros(&self) -> u64;
    /// A host has introduced itself.
    fn greeted(&mut self, nonce: [u8; 4]);
    /// Starts a program, and returns once the rest of it needs no attention.
    fn start(&mut self, program: &[u8], nibbles: bool);
    /// Waits for the end of the program that was started, if one was, and leaves the bus safe.
    fn collect(&mut self, results: &mut Results) -> Option<Result<Report, Refusal>>;
}

/// What to do about a request.
#[derive(Debug, PartialEq, Eq)]
pub struct Answer<'a> {
    /// The frame to send.
    pub frame: &'a [u8],
    /// The rate to change to once it has gone.
    pub baud: Option<u32>,
}

/// Turns received bytes into answers.
pub struct Server {
    decoder: Decoder,
    state: State,
    reply: [u8; MAX_FRAME],
    reply_length: usize,
    replied_to: Sequence,
}

struct State {
    greeted: bool,
    program: [u8; MAX_PROGRAM_BYTES],
    program_length: usize,
    results: Results,
    result_length: usize,
}

impl Server {
    /// A server that has not been greeted.
    pub const fn new() -> Self {
        Self {
            decoder: Decoder::new(),
            state: State {
                greeted: false,
                program: [0; _],
                program_length: 0,
                results: Results([0; _]),
                result_length: 0,
            },
            reply: [0; _],
            reply_length: 0,
            replied_to: 0,
        }
    }

    /// Takes one received byte. A damaged frame gets no answer: the host will resend.
    pub fn receive(&mut self, byte: u8, board: &mut impl Board) -> Result<Option<Answer<'_>>, FrameError> {
        let Some((sequence, request)) = self.decoder.push::<Request>(byte).transpose()? else {
            return Ok(None);
        };
        // A new host may happen to start with the old one's last number.
        let is_hello = matches!(request, Request::Hello { .. });
        let mut baud = None;
        if is_hello || self.reply_length == 0 || sequence != self.replied_to {
            let mut started = None;
            let response = self.state.execute(request, board, &mut started).unwrap_or_else(Response::Refused);
            if let (Request::SetBaud(rate), Response::Done) = (request, response) {
                baud = Some(rate);
            }
            let reply = Reply { clock: started.unwrap_or_else(|| board.micros()).to_le_bytes(), response };
            self.reply_length = frame::encode(sequence, &reply, &mut self.reply)?;
            self.replied_to = sequence;
        }
        Ok(Some(Answer { frame: &self.reply[..self.reply_length], baud }))
    }
}

impl Default for Server {
    fn default() -> Self {
        Self::new()
    }
}

impl State {
    /// `started` gets the time at which a program is started.
    fn execute<'a>(
        &'a mut self,
        request: Request<'a>,
        board: &mut impl Board,
        started: &mut Option<u64>,
    ) -> Result<Response<'a>, Refusal> {
        match request {
            Request::Hello { nonce } => {
                // What an earlier host has left running is not this one's.
                board.collect(&mut self.results);
                (self.greeted, self.program_length, self.result_length) = (true, 0, 0);
                board.greeted(nonce);
                Ok(Response::Hello { nonce, build_id: board.build_id() })
            }
            _ if !self.greeted => Err(Refusal::NotGreeted),
            Request::Echo(bytes) if bytes.len() <= CHUNK => Ok(Response::Bytes(bytes)),
            Request::SetBaud(rate) if BAUD_RATES.contains(&rate) => Ok(Response::Done),
            Request::Echo(_) | Request::SetBaud(_) => Err(Refusal::OutOfRange),
            Request::Load(chunk) => self.load(chunk).map(|()| Response::Done),
            Request::Start(start) => {
                self.load(start.last)?;
                let length = core::mem::take(&mut self.program_length);
                let before = self.collect(board)?;
                if before.is_none_or(|report| report.end == End::Finished) {
                    *started = Some(board.micros());
                    board.start(&self.program[..length], start.nibbles);
                }
                self.ran(before)
            }
            Request::Collect => self.collect(board).and_then(|before| self.ran(before)),
            Request::Fetch { offset } => self.results_from(offset.into()).map(Response::Bytes),
        }
    }

    fn collect(&mut self, board: &mut impl Board) -> Result<Option<Report>, Refusal> {
        self.result_length = 0;
        let report = board.collect(&mut self.results).transpose()?;
        self.result_length = report.map_or(0, Report::result_bytes);
        Ok(report)
    }

    fn ran(&self, report: Option<Report>) -> Result<Response<'_>, Refusal> {
        let results = self.results_from(0)?;
        Ok(report.map_or(Response::Done, |report| Response::Ran { report, results }))
    }

    fn load(&mut self, chunk: Chunk) -> Result<(), Refusal> {
        let start = usize::from(chunk.offset);
        let end = start + chunk.bytes.len();
        if start != 0 && start != self.program_length {
            return Err(Refusal::OutOfRange);
        }
        self.program.get_mut(start..end).ok_or(Refusal::OutOfRange)?.copy_from_slice(chunk.bytes);
        self.program_length = end;
        Ok(())
    }

    fn results_from(&self, offset: usize) -> Result<&[u8], Refusal> {
        self.results.0.get(offset..self.result_length.min(offset + CHUNK)).ok_or(Refusal::OutOfRange)
    }
}
