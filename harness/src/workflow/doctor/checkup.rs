//! Tests one rig from the probe outwards: flash, link, supply, then each line.

use super::Say;
use crate::{
    engine::{
        NoVerdict,
        diagnosis::{Symptom, examine},
        session::{Session, SessionOptions},
        station::StationConfig,
    },
    rig::power_cycle,
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::Width;

const ECHOED_FRAMES: usize = 16;

/// What a checkup found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Health {
    Sound,
    /// The rig works, and the panel or its cable does not.
    PanelOrWiringFault,
    RigFault,
    /// A signal ended the checkup before it found anything.
    Interrupted,
}

pub fn check(config: StationConfig, width: Width, interrupt: &Interrupt, say: Say) -> Health {
    say(&format!("Checking {}", config.station().describe()));
    let mut session = Session::open(config, SessionOptions::default(), interrupt);
    let (outcome, account) = session.with_usage(|session| steps(session, width, say));
    account.recoveries.iter().for_each(|recovery| say(&format!("  rig trouble: {recovery}")));
    match outcome {
        Ok(health) => health,
        Err(NoVerdict::Rig(error)) => {
            say(&format!("  FAIL  {error}"));
            Health::RigFault
        }
        Err(_) => Health::Interrupted,
    }
}

fn steps(session: &mut Session, width: Width, say: Say) -> Result<Health, NoVerdict> {
    if let Some(firmware) = session.with_recovery(|rig, _, _| rig.test_link(ECHOED_FRAMES).map(|()| rig.firmware()))? {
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
    session.with_recovery(|rig, config, _| power_cycle(rig, config.setup(width)))?;
    say("  ok    supply: the idle data lines follow the load switch");
    let examination = session.with_recovery(|rig, config, _| examine(rig, config.setup(width)))?;
    if examination == Symptom::Sound {
        say(&format!(
            "  ok    wiring: every line of the {}-bit bus works, with each timing at its limit",
            width.bits()
        ));
        return Ok(Health::Sound);
    }
    say(&format!("  FAIL  {}", examination.sentence(&session.config.panel)));
    Ok(Health::PanelOrWiringFault)
}
