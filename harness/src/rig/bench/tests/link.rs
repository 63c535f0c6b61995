//! The serial link: its rate, and resending.

use super::{blank_rig, framed, try_open};
use crate::{
    record::Outcome,
    rig::{
        Rig, RigError,
        bench::{
            Connection, Timeouts,
            link::{ExchangeOptions, Link},
            messages::OwnedResponse,
        },
        simulated::{RigFault, virtual_connection},
    },
    testing::{KS0066U, case, ideal, panel, verdict_on},
};
use lcd_hil_emulator::{Nanos, Width};
use lcd_hil_protocol::{
    frame::Sequence,
    message::{Reply, Request, Response},
};
use serialport::{SerialPort, TTYPort};
use std::{
    io::{Read, Write},
    time::Duration,
};

/// For a virtual rig that is going to lose frames, where its usual timeouts would take minutes.
const LOSSY_LINK_TIMEOUTS: Timeouts = Timeouts { factor: 1, slack: Duration::from_secs(3) };

/// A link over a pseudo-terminal, with the test in the firmware's place.
struct TestLink {
    link: Link,
    far_end: TTYPort,
    _near_end: TTYPort,
}

impl TestLink {
    fn open() -> Self {
        let (far_end, near_end) = TTYPort::pair().unwrap();
        let timeouts = Timeouts { factor: 0, slack: Duration::from_millis(200) };
        let link = Link::open(&near_end.name().unwrap(), timeouts).unwrap();
        Self { link, far_end, _near_end: near_end }
    }

    /// Makes up to two attempts, with a firmware that always seems idle.
    fn exchange(&mut self, request: Request) -> Result<OwnedResponse, RigError> {
        let options = ExchangeOptions { work: Nanos::ZERO, attempts: 2, is_firmware_working: &mut || Ok(false) };
        self.link.exchange(request, options)
    }

    /// Leaves a reply for the link to find.
    fn reply(&mut self, sequence: Sequence, response: Response) {
        self.far_end.write_all(&framed(sequence, &Reply { clock: [0; 8], response })).unwrap();
    }
}

#[test]
fn a_link_that_fails_its_test_falls_back_to_a_slower_rate() {
    let panel = panel(KS0066U);
    let rig = blank_rig(&panel);
    rig.inject(RigFault::LinkFailsAbove(500_000));
    let mut device = try_open(Connection { timeouts: LOSSY_LINK_TIMEOUTS, ..virtual_connection(&rig) }).unwrap();
    assert_eq!(device.firmware().unwrap().baud, 460_800);
    let verdict = verdict_on(&mut device, &case("init"), ideal(&panel, Width::Four));
    assert_eq!(verdict.outcome, Outcome::Passed);
}

#[test]
fn a_rate_that_passed_its_test_and_then_fails_is_not_used_again() {
    let rig = blank_rig(&panel(KS0066U));
    let mut device = try_open(Connection { timeouts: LOSSY_LINK_TIMEOUTS, ..virtual_connection(&rig) }).unwrap();
    device.link.timeouts.slack = Duration::from_millis(20);
    rig.inject(RigFault::LinkFailsAbove(500_000));
    let outcome = device.test_link(1);
    assert!(matches!(outcome, Err(RigError::Silent { .. })));

    rig.inject(RigFault::LinkFailsAbove(u32::MAX));
    device.link.timeouts = LOSSY_LINK_TIMEOUTS;
    let restarted = device.restart().unwrap();
    assert_eq!(restarted.firmware().unwrap().baud, 460_800);
}

#[test]
fn a_request_is_resent_unchanged_until_its_own_reply_comes_or_the_tries_run_out() {
    let mut test = TestLink::open();
    let request = Request::Echo(b"?");
    let outcome = test.exchange(request);
    assert!(matches!(outcome, Err(RigError::Silent { attempts: 2, .. })));
    let expected = framed(1, &request).repeat(2);
    let mut sent = vec![0; expected.len()];
    test.far_end.read_exact(&mut sent).unwrap();
    assert_eq!(sent, expected);

    test.far_end.write_all(b"noise").unwrap();
    test.reply(1, Response::Bytes(b"old"));
    test.reply(2, Response::Bytes(b"new"));
    let response = test.exchange(request).unwrap();
    assert_eq!(response, OwnedResponse::Bytes(b"new".to_vec()));
}
