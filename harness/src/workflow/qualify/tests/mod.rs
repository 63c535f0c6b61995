mod blame;
mod quirks;

use super::Qualifier;
use crate::{
    engine::{session::Session, station::StationConfig},
    plan::{BusPeer, Observations, Player, Program},
    record::{Grade, Measurement, Outcome, Qualification},
    rig::{Rig, RigError, RigSpec},
    testing::{FOUR_BY_FORTY, KS0066U, ST7066U, model, panel},
};
use lcd_hil_emulator::{Nanos, Pins, Timing, Width};
use lcd_hil_panel_sim::{Fault, SimulatedPanel};
use oorandom::Rand32;
use rstest::rstest;
use std::{ops::Range, sync::Arc};

/// A station whose panel has `faults`, which are separated by spaces.
fn config(spec: RigSpec, part: &str, faults: &str) -> StationConfig {
    StationConfig {
        faults: faults.split_whitespace().map(|fault| fault.parse().unwrap()).collect(),
        ..StationConfig::new(spec, panel(part))
    }
}

fn measure_in(mut session: Session, width: Width) -> Qualifier<'static> {
    let qualification = Qualification { marginal_percent: 10.0, ..Qualification::default() };
    let mut qualifier = Qualifier { qualification, margins: Default::default(), width, visual: None };
    let results = qualifier.run(&mut session);
    let overall = &results[0];
    assert_eq!(overall.outcome == Outcome::Passed, !qualifier.margins.is_empty(), "{overall:?}");
    qualifier
}

fn measure(config: StationConfig) -> Qualifier<'static> {
    measure_in(Session::open(config, Default::default(), &Default::default()), Width::Eight)
}

/// Measures a KS0066U with these faults, on the model rig.
fn measure_ks0066u(faults: &str) -> Qualifier<'static> {
    measure(config(RigSpec::Model, KS0066U, faults))
}

fn named<'a>(qualifier: &'a Qualifier, name: &str) -> &'a Measurement {
    qualifier.qualification.measurements.iter().find(|measurement| measurement.name == name).unwrap()
}

/// Thresholds from a tenth of the limit to twice it. No panel can cycle faster than its pulse and low time add up to.
#[rstest]
#[case(RigSpec::Model, 0..12)]
#[case(RigSpec::Virtual, 12..15)]
fn hidden_thresholds_and_oscillators_are_found(#[case] spec: RigSpec, #[case] seeds: Range<u64>) {
    for seed in seeds {
        let part = [KS0066U, ST7066U, FOUR_BY_FORTY][seed as usize % 3];
        let width = [Width::Eight, Width::Four][seed as usize % 2];
        let limits = panel(part).limits.bus;
        let mut random = Rand32::new(seed);
        let mut thresholds = Vec::new();
        for timing in Timing::ALL {
            let percent = u64::from(random.rand_range(10..200));
            thresholds.push((timing, limits[timing].0.max(20) * percent / 100));
        }
        let rate = f64::from(random.rand_range(120_000..400_000));
        let reset = u64::from(random.rand_range(1_000..25_000)) * 1_000;

        let mut faults = format!("needs=enable-low:0ns oscillator={rate}Hz takes=reset:{reset}ns");
        for (timing, threshold) in &thresholds {
            faults += &format!(" needs={timing}:{threshold}ns");
        }
        let session = Session::open(config(spec.clone(), part, &faults), Default::default(), &Default::default());
        let found = measure_in(session, width);

        for (timing, threshold) in thresholds {
            let margin = &found.margins[timing.name()];
            let passes = margin.passes_ns.unwrap().0;
            let context = format!("seed {seed}, {timing} {threshold}: {margin:?}");
            assert!(threshold <= passes, "{context}");
            if let Some(Nanos(fails)) = margin.fails_ns {
                assert!(fails < threshold && fails + 8 == passes, "{context}");
            }
            assert_eq!(margin.marginal_from_ns, None);
            let is_shown_as_bound = named(&found, timing.name()).figure().starts_with("at most");
            assert_eq!(is_shown_as_bound, margin.fails_ns.is_none());
        }
        let measured_rate = named(&found, "oscillator").value.unwrap() as f64;
        if part == ST7066U && rate >= 190e3 {
            // Its flag may not be read for 80 µs, by when an ordinary instruction is over at any legal rate.
            assert!(measured_rate <= rate && named(&found, "oscillator").is_bound(), "seed {seed}");
        } else {
            assert!((measured_rate / rate - 1.0).abs() < 0.02, "seed {seed}");
        }
        let measured = named(&found, "power-on reset");
        assert!((measured.worse_than.unwrap()..=measured.value.unwrap()).contains(&reset), "seed {seed}: {measured:?}");
    }
}

/// The KS0066U's limit is 230 ns, and 10% less is 207 ns.
#[rstest]
#[case(200, Grade::Pass)]
#[case(201, Grade::Marginal)]
#[case(230, Grade::Marginal)]
#[case(233, Grade::Fail)]
fn a_pulse_is_graded_by_its_limit(#[case] needs: u64, #[case] grade: Grade) {
    let found = measure_ks0066u(&format!("needs=pulse:{needs}ns"));
    assert_eq!(named(&found, "pulse").grade, grade);
}

/// The datasheet has 39 µs, 43 µs and 1.53 ms; the readings are 640 ns apart.
#[test]
fn busy_times_are_those_of_each_class() {
    let found = measure_ks0066u("takes=home:700us");
    for (class, time) in [("entry mode", 39_000), ("data write", 43_000), ("clear", 1_530_000), ("home", 700_000)] {
        let spread = named(&found, &format!("busy: {class}")).spread.unwrap();
        assert!(spread.iter().all(|reading| (time - 10..time + 1_000).contains(reading)), "{class}: {spread:?}");
    }
}

#[test]
fn a_flag_that_may_not_be_read_in_time_gives_a_bound_and_no_grade() {
    let found = measure(config(RigSpec::Model, ST7066U, ""));
    let write = named(&found, "busy: data write");
    assert!(write.figure().starts_with("at most 8") && write.grade == Grade::Unresolved, "{write:?}");
}

/// The simulated oscillator runs at the datasheet's 270 kHz, however long Clear and Home take.
#[test]
fn the_oscillator_does_not_follow_a_slow_clear() {
    let found = measure_ks0066u("takes=clear:2.4ms takes=home:700us");
    let oscillator = named(&found, "oscillator");
    assert!((268_000..=270_000).contains(&oscillator.value.unwrap()), "{oscillator:?}");
    assert!((270_000..272_000).contains(&oscillator.worse_than.unwrap()), "{oscillator:?}");
    assert_eq!((oscillator.grade, named(&found, "busy: clear").grade), (Grade::Pass, Grade::Fail));
}

/// The datasheet's range is 190 to 350 kHz. At 700 kHz an instruction is over before the rig's first reading, which
/// proves the rate too high unless the flag is low at every reading.
#[rstest]
#[case(KS0066U, "oscillator=185kHz", "fail")]
#[case(KS0066U, "oscillator=190kHz", "marginal")]
#[case(KS0066U, "oscillator=380kHz", "marginal")]
#[case(KS0066U, "oscillator=700kHz", "marginal")]
#[case(KS0066U, "busy-stuck-low", "ungraded")]
#[case(ST7066U, "oscillator=150kHz", "fail")]
#[case(ST7066U, "", "ungraded")]
#[case(ST7066U, "oscillator=100kHz", "fail")]
fn the_oscillator_is_graded_where_something_is_proved(#[case] part: &str, #[case] fault: &str, #[case] grade: &str) {
    let found = measure(config(RigSpec::Model, part, fault));
    let oscillator = named(&found, "oscillator");
    assert_eq!(oscillator.grade_in_words(), grade);
    assert_eq!(oscillator.margin_percent.is_none(), grade == "ungraded");
}

#[test]
fn a_threshold_that_drifts_shows_as_a_marginal_zone() {
    let found = measure_ks0066u("needs=pulse:150ns drift=40ns");
    assert!(named(&found, "pulse").marginal_zone_note.as_ref().is_some_and(|note| note.starts_with("marginal zone: ")));
    assert_eq!(named(&found, "busy: clear").marginal_zone_note, None);

    let margin = &found.margins["pulse"];
    let from = margin.marginal_from_ns.unwrap().0;
    let to = margin.fails_ns.unwrap().0;
    assert!(150 <= from && from < to && to < 190, "{margin:?}");
}

/// The simulated panel needs a cycle of 350 ns, and 161 ns with E low.
#[rstest]
fn a_bad_pulse_is_not_taken_for_a_bad_cycle(
    #[values("drift=32ns", "drift=36ns", "drift=40ns", "drift=60ns", "needs=pulse:220ns", "needs=pulse:600ns")]
    fault: &str,
) {
    let found = measure_ks0066u(fault);
    let cycle = named(&found, "cycle");
    assert!(cycle.grade <= Grade::Unresolved && cycle.worse_than.is_none_or(|fails| fails < 350), "{cycle:?}");
}

#[rstest]
#[case("takes=instruction:57us", "busy: shift")]
#[case("takes=instruction:90us", "busy: shift")]
#[case("takes=data:200us", "busy: data read")]
fn one_slow_operation_is_measured_and_fails(#[case] fault: &str, #[case] name: &str) {
    assert_eq!(named(&measure_ks0066u(fault), name).grade, Grade::Fail);
}

#[test]
fn the_maps_have_the_thresholds_as_their_edges() {
    let found = measure_ks0066u("needs=pulse:180ns needs=cycle:450ns needs=data-setup:60ns needs=enable-low:0ns");
    for (map, threshold) in found.qualification.maps.iter().zip([450, 60]) {
        assert!(map.cells.concat().contains('+') && map.cells.concat().contains('x'));
        for (row, y) in map.cells.iter().zip(&map.y.values_ns) {
            for (cell, x) in row.chars().zip(&map.x.values_ns).filter(|&(cell, _)| cell != '.') {
                assert_eq!(cell == '+', x.0 >= 180 && y.0 >= threshold, "{map:?}");
            }
        }
    }
}

#[rstest]
#[case("", "HD44780U KS0066U SPLC780D")]
#[case("needs=pulse:130ns needs=cycle:1000ns needs=address-setup:0ns needs=data-setup:30ns", "ST7066U")]
#[case("needs=read-delay:150ns", "HD44780U")]
#[case("needs=pulse:400ns", "")]
fn it_is_consistent_with_the_profiles_whose_limits_it_meets(#[case] faults: &str, #[case] names: &str) {
    assert_eq!(measure_ks0066u(faults).qualification.consistent_with.join(" "), names);
}

#[test]
fn a_panel_that_never_works_is_not_measured() {
    assert!(measure_ks0066u("stuck-low=DB1").qualification.measurements.is_empty());
}

/// Plays each program on a second panel too, and fails if that is ever driven against.
struct ContentionCheck {
    rig: Box<dyn Rig>,
    second_panel: SimulatedPanel,
    player: Player,
}

impl BusPeer for SimulatedPanel {
    fn drive(&mut self, at: Nanos, pins: Pins) {
        SimulatedPanel::drive(self, at, pins);
    }

    fn sample(&mut self, _at: Nanos) {}

    fn is_busy(&mut self, at: Nanos) -> bool {
        self.read(at).is_some_and(|byte| byte >= 0x80)
    }
}

impl Rig for ContentionCheck {
    fn run(&mut self, program: &Arc<Program>, next: Option<&Arc<Program>>) -> Result<Observations, RigError> {
        self.player.play_all(program, &mut self.second_panel).unwrap();
        assert_eq!(self.second_panel.any_contention(), None);
        self.rig.run(program, next)
    }

    fn clock(&self) -> Nanos {
        self.rig.clock()
    }
}

#[rstest]
fn no_sweep_causes_contention_even_on_a_slow_panel(
    #[values("", "needs=address-setup:900ns needs=address-hold:900ns")] faults: &str,
) {
    let config = config(RigSpec::Model, FOUR_BY_FORTY, faults);
    let faults: &[Fault] = &config.faults;
    let rig = ContentionCheck {
        rig: model(&config.panel, faults),
        second_panel: SimulatedPanel::new(&config.panel, faults),
        player: Player::default(),
    };
    let session = Session::on(Ok(Box::new(rig)), config.clone(), Default::default());
    assert_eq!(measure_in(session, Width::Eight).margins.len(), 7);
}
