//! The device's end of the link, with a board that only counts.

use lcd_hil_device::server::{Board, Results, Server};
use lcd_hil_protocol::{
    frame::{self, Decoder, MAX_FRAME},
    message::{CHUNK, Chunk, End, Refusal, Reply, Report, Request, Response, Start},
};

const HELLO: Request = Request::Hello { nonce: [1; 4] };
const REPORT: Report = Report { end: End::Finished, polls: 1, samples: CHUNK as u16, micros: 5, unwatched_micros: 0 };
const STUCK: Report = Report { end: End::StillBusy, ..REPORT };

#[derive(Default)]
struct Recorder {
    programs: Vec<Vec<u8>>,
    running: Option<Report>,
}

impl Board for Recorder {
    fn build_id(&self) -> u64 {
        42
    }

    fn micros(&self) -> u64 {
        0
    }

    fn greeted(&mut self, _nonce: [u8; 4]) {}

    fn start(&mut self, program: &[u8], _nibbles: bool) {
        self.programs.push(program.to_vec());
        assert_eq!(self.running.replace(if program == b"stuck" { STUCK } else { REPORT }), None);
    }

    fn collect(&mut self, results: &mut Results) -> Option<Result<Report, Refusal>> {
        results.0[..CHUNK].fill(1);
        results.0[CHUNK..].fill(2);
        self.running.take().map(Ok)
    }
}

#[derive(Default)]
struct Bench {
    server: Box<Server>,
    board: Recorder,
}

impl Bench {
    /// Checks the response, and returns the rate to change to.
    #[track_caller]
    fn ask(&mut self, sequence: u8, request: Request, expected: Response) -> Option<u32> {
        let mut out = [0; MAX_FRAME];
        let length = frame::encode(sequence, &request, &mut out).unwrap();
        for &byte in &out[..length - 1] {
            assert_eq!(self.server.receive(byte, &mut self.board), Ok(None));
        }
        let answer = self.server.receive(0, &mut self.board).unwrap().unwrap();
        let mut decoder = Decoder::new();
        assert!(answer.frame[..answer.frame.len() - 1].iter().all(|&byte| decoder.push::<Reply>(byte).is_none()));
        assert_eq!(decoder.push(0), Some(Ok((sequence, Reply { clock: [0; 8], response: expected }))));
        answer.baud
    }

    fn greeted() -> Self {
        let mut bench = Self::default();
        bench.ask(1, HELLO, Response::Hello { nonce: [1; 4], build_id: 42 });
        bench
    }
}

fn start(offset: u16, bytes: &[u8]) -> Request<'_> {
    Request::Start(Start { nibbles: false, last: Chunk { offset, bytes } })
}

const RAN: Response = Response::Ran { report: REPORT, results: &[1; CHUNK] };

#[test]
fn nothing_runs_before_hello() {
    let mut bench = Bench::default();
    bench.ask(0, start(0, b"x"), Response::Refused(Refusal::NotGreeted));
    assert!(bench.board.programs.is_empty());
}

#[test]
fn a_resent_request_is_answered_but_not_run_again() {
    let mut bench = Bench::greeted();
    for (sequence, response) in [(2, Response::Done), (2, Response::Done), (3, RAN), (3, RAN)] {
        bench.ask(sequence, start(0, &[sequence]), response);
    }
    assert_eq!(bench.board.programs, [[2], [3]]);
}

#[test]
fn a_new_host_is_greeted_even_with_the_last_sequence_number() {
    Bench::greeted().ask(1, Request::Hello { nonce: [9; 4] }, Response::Hello { nonce: [9; 4], build_id: 42 });
}

#[test]
fn programs_and_results_travel_in_parts() {
    let mut bench = Bench::greeted();
    bench.ask(2, Request::Load(Chunk { offset: 0, bytes: b"ab" }), Response::Done);
    bench.ask(3, start(2, b"c"), Response::Done);
    bench.ask(4, Request::Collect, RAN);
    bench.ask(5, Request::Fetch { offset: CHUNK as u16 }, Response::Bytes(&[2, 2]));
    assert_eq!(bench.board.programs, [b"abc"]);
}

#[test]
fn a_program_with_a_part_missing_does_not_start() {
    let mut bench = Bench::greeted();
    bench.ask(2, Request::Load(Chunk { offset: 0, bytes: b"ab" }), Response::Done);
    bench.ask(3, start(4, b"e"), Response::Refused(Refusal::OutOfRange));
    assert!(bench.board.programs.is_empty());
}

#[test]
fn only_a_usable_rate_is_taken() {
    let mut bench = Bench::greeted();
    assert_eq!(bench.ask(2, Request::SetBaud(0), Response::Refused(Refusal::OutOfRange)), None);
    assert_eq!(bench.ask(3, Request::SetBaud(460_800), Response::Done), Some(460_800));
}

#[test]
fn no_program_follows_one_that_stopped_early() {
    let mut bench = Bench::greeted();
    bench.ask(2, start(0, b"stuck"), Response::Done);
    bench.ask(3, start(0, b"next"), Response::Ran { report: STUCK, results: &[1; CHUNK] });
    bench.ask(4, Request::Collect, Response::Done);
    assert_eq!(bench.board.programs, [b"stuck"]);
}

#[test]
fn a_new_host_does_not_get_the_last_ones_results() {
    let mut bench = Bench::greeted();
    bench.ask(2, start(0, b"x"), Response::Done);
    bench.ask(3, HELLO, Response::Hello { nonce: [1; 4], build_id: 42 });
    bench.ask(4, Request::Collect, Response::Done);
}
