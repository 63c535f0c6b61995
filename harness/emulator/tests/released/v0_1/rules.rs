//! The rules' names and severities.

use lcd_hil_emulator::{Rule, Severity};
use rstest::rstest;

const _: &str = Rule::EnablePulse.name();
const _: Severity = Rule::EnablePulse.severity();
const _: &str = Rule::EnablePulse.summary();

#[rstest]
#[case(Rule::EnablePulse, "enable-pulse", Severity::Error)]
#[case(Rule::EnableCycle, "enable-cycle", Severity::Error)]
#[case(Rule::AddressSetup, "address-setup", Severity::Error)]
#[case(Rule::AddressHold, "address-hold", Severity::Error)]
#[case(Rule::DataSetup, "data-setup", Severity::Error)]
#[case(Rule::DataHold, "data-hold", Severity::Error)]
#[case(Rule::ReadEarly, "read-early", Severity::Error)]
#[case(Rule::BusContention, "bus-contention", Severity::Error)]
#[case(Rule::WriteWhileBusy, "write-while-busy", Severity::Error)]
#[case(Rule::PowerOnWait, "power-on-wait", Severity::Error)]
#[case(Rule::InitSequence, "init-sequence", Severity::Error)]
#[case(Rule::NibblePhase, "nibble-phase", Severity::Error)]
#[case(Rule::IllegalAddress, "illegal-address", Severity::Error)]
#[case(Rule::StaleRead, "stale-read", Severity::Error)]
#[case(Rule::SlowOscillator, "slow-oscillator", Severity::Warning)]
#[case(Rule::ReadyGuard, "ready-guard", Severity::Warning)]
fn a_rule_keeps_its_name_and_severity(#[case] rule: Rule, #[case] name: &str, #[case] severity: Severity) {
    assert!(Rule::ALL.contains(&rule));
    assert_eq!(rule.name(), name);
    assert_eq!(rule.to_string(), name);
    assert_eq!(rule.severity(), severity);
    assert!(!rule.summary().is_empty());
}
