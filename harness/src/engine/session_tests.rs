//! Results that do not fit the plan are an error of the rig, and never a verdict on the panel.

use super::{
    session::{Session, SessionOptions},
    station::StationConfig,
};
use crate::{
    plan::{Observations, Program},
    record::{Outcome, finding_codes},
    rig::{Rig, RigError, RigSpec},
    testing::{KS0066U, case, model, panel},
};
use lcd_hil_emulator::{Nanos, Width};
use std::sync::Arc;

/// More than the two samples of a power cycle, and fewer than those of a closing readback.
const MOST_SAMPLES: usize = 10;

/// A rig with a good panel, which returns at most [`MOST_SAMPLES`] of a program's samples.
struct TruncatingRig {
    rig: Box<dyn Rig>,
}

impl Rig for TruncatingRig {
    fn run(&mut self, program: &Arc<Program>, next: Option<&Arc<Program>>) -> Result<Observations, RigError> {
        let mut observations = self.rig.run(program, next)?;
        observations.samples.truncate(MOST_SAMPLES);
        Ok(observations)
    }

    fn clock(&self) -> Nanos {
        self.rig.clock()
    }
}

#[test]
fn too_few_samples_are_an_error_that_gives_both_counts() {
    let config = StationConfig::new(RigSpec::Model, panel(KS0066U));
    let planned = config.plan(Arc::new(case("init; write 1")), Width::Eight).unwrap();
    let rig = TruncatingRig { rig: model(&config.panel, &[]) };
    let mut session = Session::on(Ok(Box::new(rig)), config, SessionOptions::default());

    let record = session.run(&planned);

    assert_eq!(record.outcome, Outcome::Error);
    let [finding] = &record.findings[..] else { panic!("{:?}", record.findings) };
    assert_eq!(finding.rule, finding_codes::RIG);
    let Program { samples, polls, .. } = *planned.plan.programs[0];
    let counts = format!(
        "program 1 of the plan asks for {samples} samples and {polls} polls, \
         and its results hold {MOST_SAMPLES} samples and {polls} polls"
    );
    assert!(finding.message.contains(&counts), "{}", finding.message);
    assert_eq!(session.finish().error.as_ref(), Some(&finding.message));
}
