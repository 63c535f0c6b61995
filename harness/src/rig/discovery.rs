//! Finds a bench's probe. Only a bench runs `open`; the choice is a pure function.

use super::{RigError, error::Doing};
use probe_rs::probe::{DebugProbeInfo, DebugProbeSelector, Probe, list::Lister};

pub fn open(wanted: &DebugProbeSelector) -> Result<Probe, RigError> {
    let probes = Lister::new().list_all();
    choose(wanted, &probes)?
        .open()
        .doing("open the debug probe (it must be free, up to date, and accessible to this user)")
}

/// Never guesses between two probes: the wrong guess would reflash someone else's board.
fn choose<'a>(wanted: &DebugProbeSelector, probes: &'a [DebugProbeInfo]) -> Result<&'a DebugProbeInfo, RigError> {
    let matches = |probe: &&DebugProbeInfo| {
        (probe.vendor_id, probe.product_id) == (wanted.vendor_id, wanted.product_id)
            && wanted.interface.is_none_or(|interface| probe.interface == Some(interface))
            && wanted
                .serial_number
                .as_ref()
                .is_none_or(|serial| probe.serial_number.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(serial)))
    };
    let matching: Vec<&DebugProbeInfo> = probes.iter().filter(matches).collect();
    let wanted = name(wanted.vendor_id, wanted.product_id, wanted.serial_number.as_deref());
    match matching[..] {
        [probe] => Ok(probe),
        [] => Err(RigError::NoProbe { wanted, found: list(probes.iter()) }),
        _ => Err(RigError::AmbiguousProbe { wanted, found: list(matching.into_iter()) }),
    }
}

fn name(vendor: u16, product: u16, serial: Option<&str>) -> String {
    format!("{vendor:04x}:{product:04x}{}", serial.map(|serial| format!(":{serial}")).unwrap_or_default())
}

fn list<'a>(probes: impl Iterator<Item = &'a DebugProbeInfo>) -> String {
    let names: Vec<String> =
        probes.map(|probe| name(probe.vendor_id, probe.product_id, probe.serial_number.as_deref())).collect();
    if names.is_empty() { "none".to_owned() } else { names.join(", ") }
}

#[cfg(test)]
mod tests {
    use super::*;
    use probe_rs::probe::cmsisdap::CmsisDapFactory;
    use rstest::rstest;

    #[rstest]
    #[case("2e8a:000c:B2", Ok("B2"))]
    #[case("2E8A:000C:b2", Ok("B2"))]
    #[case("1366:0105", Ok("C3"))]
    #[case("2e8a:000c", Err("several debug probes match 2e8a:000c (2e8a:000c:A1, 2e8a:000c:B2)"))]
    #[case("2e8a:000c:B", Err("no debug probe matches 2e8a:000c:B (found: 2e8a:000c:A1, 2e8a:000c:B2, 1366:0105:C3)"))]
    fn exactly_one_probe_has_to_match(#[case] wanted: &str, #[case] expected: Result<&str, &str>) {
        let probes = [(0x2E8A, 0x000C, "A1"), (0x2E8A, 0x000C, "B2"), (0x1366, 0x0105, "C3")].map(
            |(vendor, product, serial)| {
                DebugProbeInfo::new("probe", vendor, product, Some(serial.to_owned()), &CmsisDapFactory, Some(0), false)
            },
        );
        match (choose(&wanted.parse().unwrap(), &probes), expected) {
            (Ok(probe), Ok(serial)) => assert_eq!(probe.serial_number.as_deref(), Some(serial)),
            (Err(error), Err(start)) => assert!(error.to_string().starts_with(start), "{error}"),
            (outcome, _) => panic!("{outcome:?}"),
        }
    }
}
