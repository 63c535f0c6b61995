use super::Qualifier;
use crate::{
    engine::{session::Session, station::StationConfig},
    plan::{BusPeer, Observations, Player, Program},
    record::{Grade, Measurement, Outcome, Qualification},
    rig::{Rig, RigError, RigSpec},
    testing::{FOUR_BY_FORTY, KS0066U, ST7066U, model, panel},
};
use lcd_hil_emulator::{Nanos, Pins, Timing, Width};
use lcd_hil_panel_sim::{Fault, Quirk, SimulatedPanel};
use oorandom::Rand32;
use rstest::rstest;
use std::collections::BTreeSet;
use std::sync::Arc;

fn config(spec: RigSpec, part: &str, faults: &str) -> StationConfig {
    StationConfig {
        faults: faults.split_whitespace().map(|fault| fault.parse().unwrap()).collect(),
        ..StationConfig::new(spec, panel(part))
    }
}

fn measure_in(mut session: Session, width: Width) -> Qualifier<'static> {
    let qualification = Qualification { marginal_percent: 10.0, ..Qualification::default() };
    let mut qualifier = Qualifier { qualification, margins: Default::default(), width, visual: None };
    let whole = qualifier.run(&mut session).remove(0);
    assert_eq!(whole.outcome == Outcome::Passed, !qualifier.margins.is_empty(), "{whole:?}");
    qualifier
}

fn measure(config: StationConfig) -> Qualifier<'static> {
    measure_in(Session::open(config, Default::default(), &Default::default()), Width::Eight)
}

fn named<'a>(qualifier: &'a Qualifier, name: &str) -> &'a Measurement {
    qualifier.qualification.measurements.iter().find(|measurement| measurement.name == name).unwrap()
}

/// Thresholds from a tenth of the limit to twice it. No panel can cycle faster than its pulse and low time add up to.
#[rstest]
#[case(RigSpec::Model, 0..12)]
#[cfg_attr(unix, case(RigSpec::Virtual, 12..15))]
fn hidden_thresholds_and_oscillators_are_found(#[case] spec: RigSpec, #[case] seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let (part, width) =
            ([KS0066U, ST7066U, FOUR_BY_FORTY][seed as usize % 3], [Width::Eight, Width::Four][seed as usize % 2]);
        let mut random = Rand32::new(seed);
        let hidden = Timing::ALL
            .map(|timing| panel(part).limits.bus[timing].0.max(20) * u64::from(random.rand_range(10..200)) / 100);
        let (rate, reset) =
            (f64::from(random.rand_range(120_000..400_000)), u64::from(random.rand_range(1_000..25_000)) * 1_000);
        let needs: String =
            Timing::ALL.iter().zip(hidden).map(|(timing, time)| format!(" needs={timing}:{time}ns")).collect();
        let config = config(
            spec.clone(),
            part,
            &format!("needs=enable-low:0ns oscillator={rate}Hz takes=reset:{reset}ns{needs}"),
        );
        let found = measure_in(Session::open(config, Default::default(), &Default::default()), width);

        for (timing, truth) in Timing::ALL.iter().zip(hidden) {
            let margin = &found.margins[timing.name()];
            let (passes, fails) = (margin.passes_ns.unwrap().0, margin.fails_ns.map(|time| time.0));
            assert!(
                truth <= passes && fails.is_none_or(|fails| fails < truth && fails + 8 == passes),
                "seed {seed}, {timing} {truth}: {margin:?}"
            );
            assert_eq!(
                (margin.marginal_from_ns, named(&found, timing.name()).figure().starts_with("at most")),
                (None, fails.is_none())
            );
        }
        assert!((named(&found, "oscillator").value.unwrap() as f64 / rate - 1.0).abs() < 0.02, "seed {seed}");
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
    assert_eq!(
        named(&measure(config(RigSpec::Model, KS0066U, &format!("needs=pulse:{needs}ns"))), "pulse").grade,
        grade
    );
}

/// The datasheet has 39 µs, 43 µs and 1.53 ms; the readings are 640 ns apart.
#[test]
fn busy_times_are_those_of_each_class() {
    let found = measure(config(RigSpec::Model, KS0066U, "takes=home:700us"));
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

#[test]
fn a_threshold_that_drifts_shows_as_a_marginal_zone() {
    let margin = &measure(config(RigSpec::Model, KS0066U, "needs=pulse:150ns drift=40ns")).margins["pulse"];
    let (from, to) = (margin.marginal_from_ns.unwrap().0, margin.fails_ns.unwrap().0);
    assert!(150 <= from && from < to && to < 190, "{margin:?}");
}

/// The simulated panel needs a cycle of 350 ns, and 161 ns with E low.
#[rstest]
fn a_bad_pulse_is_not_taken_for_a_bad_cycle(
    #[values("drift=32ns", "drift=36ns", "drift=40ns", "drift=60ns", "needs=pulse:220ns", "needs=pulse:600ns")]
    fault: &str,
) {
    let found = measure(config(RigSpec::Model, KS0066U, fault));
    let cycle = named(&found, "cycle");
    assert!(cycle.grade <= Grade::Unresolved && cycle.worse_than.is_none_or(|fails| fails < 350), "{cycle:?}");
}

#[rstest]
#[case("takes=instruction:57us", "busy: shift")]
#[case("takes=instruction:90us", "busy: shift")]
#[case("takes=data:200us", "busy: data read")]
fn one_slow_operation_is_measured_and_fails(#[case] fault: &str, #[case] name: &str) {
    assert_eq!(named(&measure(config(RigSpec::Model, KS0066U, fault)), name).grade, Grade::Fail);
}

#[test]
fn the_maps_have_the_thresholds_as_their_edges() {
    let found = measure(config(
        RigSpec::Model,
        KS0066U,
        "needs=pulse:180ns needs=cycle:450ns needs=data-setup:60ns needs=enable-low:0ns",
    ));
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
    assert_eq!(measure(config(RigSpec::Model, KS0066U, faults)).qualification.consistent_with.join(" "), names);
}

/// The last three change only times.
#[test]
fn each_unsettled_behaviour_has_its_own_fingerprint() {
    let timed = [Quirk::HomeIsQuick, Quirk::AddressIsPrompt, Quirk::FlagIsLate];
    let variants: Vec<Vec<Quirk>> = Quirk::ALL
        .iter()
        .filter(|quirk| !timed.contains(quirk))
        .map(|&quirk| vec![quirk])
        .chain([Vec::new()])
        .collect();
    let fingerprint = |quirks: &Vec<Quirk>| {
        measure(StationConfig { quirks: quirks.clone(), ..config(RigSpec::Model, KS0066U, "") })
            .qualification
            .fingerprint
    };
    assert_eq!(variants.iter().map(fingerprint).collect::<BTreeSet<_>>().len(), variants.len());
    assert_eq!(
        fingerprint(&vec![Quirk::GapJumps])["DDRAM address 0x28"],
        "counter 0x40, then 0x41; a write lands at 0x40"
    );
}

#[test]
fn a_panel_that_never_works_is_not_measured() {
    assert!(measure(config(RigSpec::Model, KS0066U, "stuck-low=DB1")).qualification.measurements.is_empty());
}

/// Plays each program on a second panel too, and fails if that is ever driven against.
struct ContentionCheck(Box<dyn Rig>, SimulatedPanel, Player);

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
        self.2.play_all(program, &mut self.1).unwrap();
        assert_eq!(self.1.any_contention(), None);
        self.0.run(program, next)
    }

    fn clock(&self) -> Nanos {
        self.0.clock()
    }
}

#[rstest]
fn no_sweep_causes_contention_even_on_a_slow_panel(
    #[values("", "needs=address-setup:900ns needs=address-hold:900ns")] faults: &str,
) {
    let config = config(RigSpec::Model, FOUR_BY_FORTY, faults);
    let faults: &[Fault] = &config.faults;
    let rig =
        ContentionCheck(model(&config.panel, faults), SimulatedPanel::new(&config.panel, faults), Player::default());
    assert_eq!(
        measure_in(Session::on(Ok(Box::new(rig)), config.clone(), Default::default()), Width::Eight).margins.len(),
        7
    );
}
