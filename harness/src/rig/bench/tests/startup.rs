//! Flashing, booting and the handshake.

use super::{blank_rig, open_device, try_open};
use crate::{
    record::Outcome,
    rig::{
        Rig, RigError,
        bench::{Connection, target::Target},
        simulated::virtual_connection,
    },
    testing::{KS0066U, case, ideal, panel, verdict_on},
};
use lcd_hil_emulator::Width;
use lcd_hil_protocol::INITIAL_BAUD;
use std::time::Duration;

#[test]
fn a_blank_chip_is_flashed_once() {
    let panel = panel(KS0066U);
    let rig = blank_rig(&panel);
    let first = open_device(&rig);
    assert!(first.firmware().unwrap().flashed);
    drop(first);
    let pages = rig.flash_pages_written();
    assert!(pages > 64, "{pages}");

    let mut second = open_device(&rig);
    assert!(!second.firmware().unwrap().flashed);
    assert_eq!(rig.flash_pages_written(), pages);
    let verdict = verdict_on(&mut second, &case("init"), ideal(&panel, Width::Four));
    assert_eq!(verdict.outcome, Outcome::Passed);
}

#[test]
fn only_a_fresh_boot_ends_the_wait_for_one() {
    let rig = blank_rig(&panel(KS0066U));
    drop(open_device(&rig));
    let mut target = Target::attach(rig.probe(), 1_000).unwrap();
    let outcome = target.await_boot(Duration::from_millis(50));
    assert!(matches!(outcome, Err(RigError::NoBoot(_))));
    target.restart().unwrap();
    target.await_boot(Duration::from_secs(30)).unwrap();
}

#[test]
fn a_port_that_leads_to_another_board_is_noticed() {
    let ours = blank_rig(&panel(KS0066U));
    let theirs = blank_rig(&panel(KS0066U));
    // This leaves the other board listening at the rate of the handshake.
    try_open(Connection { baud: INITIAL_BAUD, ..virtual_connection(&theirs) }).unwrap();
    let outcome = try_open(Connection { port: theirs.port_name(), ..virtual_connection(&ours) });
    assert!(matches!(outcome, Err(RigError::WrongBoard { .. })));
}
