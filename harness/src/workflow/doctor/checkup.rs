//! Tests one rig from the probe outwards: flash, link, supply, then each line.

use super::Say;
use crate::{
    cli::Exit,
    engine::{
        Unjudged,
        diagnosis::{Sign, examine},
        session::{Manner, Session},
        station::Mount,
    },
    rig::power_cycle,
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::Width;

const ECHOED_FRAMES: usize = 16;

pub fn check(mount: Mount, width: Width, interrupt: &Interrupt, say: Say) -> Exit {
    say(&format!("Checking {}", mount.station().describe()));
    let mut session = Session::open(mount, Manner::default(), interrupt);
    let (outcome, account) = session.accounted(|session| steps(session, width, say));
    account.recoveries.iter().for_each(|recovery| say(&format!("  rig trouble: {recovery}")));
    match outcome {
        Ok(exit) => exit,
        Err(Unjudged::Rig(error)) => {
            say(&format!("  FAIL  {error}"));
            Exit::RigFailed
        }
        Err(_) => Exit::Interrupted,
    }
}

fn steps(session: &mut Session, width: Width, say: Say) -> Result<Exit, Unjudged> {
    if let Some(firmware) = session.perform(|rig, _, _| rig.test_link(ECHOED_FRAMES).map(|()| rig.firmware()))? {
        say(&format!(
            "  ok    probe and MCU: firmware {} {}",
            firmware.build_id,
            if firmware.flashed { "flashed" } else { "already in flash" }
        ));
        say(&match firmware.resends {
            0 => format!("  ok    link: {ECHOED_FRAMES} full frames echoed at {} baud", firmware.baud),
            resends => format!(
                "  poor  link: {resends} frames sent again at {} baud; shorten the wires, or lower `baud`",
                firmware.baud
            ),
        });
    }
    session.perform(|rig, mount, _| power_cycle(rig, mount.setup(width)))?;
    say("  ok    supply: the idle data lines follow the load switch");
    let examination = session.perform(|rig, mount, _| examine(rig, mount.setup(width)))?;
    if examination == Sign::Sound {
        say(&format!(
            "  ok    wiring: every line of the {}-bit bus works, with each timing at its limit",
            width.bits()
        ));
        return Ok(Exit::Passed);
    }
    say(&format!("  FAIL  {}", examination.sentence(&session.mount.panel)));
    Ok(Exit::Failed)
}
