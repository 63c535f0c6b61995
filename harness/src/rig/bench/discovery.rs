//! Finds a bench's probe and port. Only a bench gets past the listing; the choices are pure functions.

use crate::rig::{RigError, error::Doing};
use probe_rs::probe::{
    DebugProbeInfo, DebugProbeSelector, Probe,
    list::{Accessibility, Lister, ProbeListItem},
};
use serialport::{SerialPortInfo, SerialPortType, UsbPortInfo};
use std::{fs, path::Path};

/// What is plugged in.
#[derive(Debug, Default)]
pub struct Devices {
    pub probes: Vec<ProbeListItem>,
    /// The USB serial ports, each by a name that outlasts replugging if it has one.
    pub ports: Vec<(String, UsbPortInfo)>,
}

impl Devices {
    pub fn list() -> Self {
        let usb = |port: SerialPortInfo| match port.port_type {
            SerialPortType::UsbPort(usb) => Some((lasting_name(port.port_name, Path::new("/dev/serial/by-id")), usb)),
            _ => None,
        };
        // serialport panics where Linux has no sysfs, as in some containers.
        let can_list = !cfg!(target_os = "linux") || Path::new("/sys/class/tty").is_dir();
        let ports = can_list.then(serialport::available_ports).into_iter().flatten().flatten();
        Self { probes: Lister::new().list_all_with_access(), ports: ports.filter_map(usb).collect() }
    }

    /// The UART of the same USB device. Of several, the first interface; without a serial number, none.
    pub fn port_of(&self, probe: &DebugProbeInfo) -> Option<&str> {
        let serial = probe.serial_number.as_deref().filter(|serial| !serial.is_empty())?;
        let is_its = |(_, port): &&(String, UsbPortInfo)| {
            (port.vid, port.pid) == (probe.vendor_id, probe.product_id)
                && port.serial_number.as_deref().is_some_and(|own| own.eq_ignore_ascii_case(serial))
                && (port.interface.is_none() || port.interface != probe.interface)
        };
        self.ports.iter().filter(is_its).min_by_key(|(_, port)| port.interface).map(|(name, _)| name.as_str())
    }

    fn select(&self, wanted: &DebugProbeSelector, port: Option<&str>) -> Result<(DebugProbeInfo, String), RigError> {
        let probes: Vec<DebugProbeInfo> = self.probes.iter().map(|probe| probe.info.clone()).collect();
        let probe = choose(wanted, &probes)?;
        if self.probes.iter().any(|item| item.info == *probe && item.accessibility == Accessibility::PermissionDenied) {
            return Err(RigError::Permission(format!("probe {}", probe_name(probe))));
        }
        let port = port.or(self.port_of(probe)).ok_or_else(|| RigError::NoPort(probe_name(probe)))?;
        Ok((probe.clone(), port.to_owned()))
    }
}

pub fn open(wanted: &DebugProbeSelector, port: Option<&str>) -> Result<(Probe, String), RigError> {
    let (probe, port) = Devices::list().select(wanted, port)?;
    Ok((probe.open().doing("open the debug probe (it must be free, and its firmware up to date)")?, port))
}

/// With the serial number, even if `wanted` has none, so that every rig file for a probe leads to one lock.
pub fn full_name(wanted: &DebugProbeSelector) -> String {
    let as_given = || name(wanted.vendor_id, wanted.product_id, wanted.serial_number.as_deref());
    choose(wanted, &Lister::new().list_all()).map_or_else(|_| as_given(), probe_name)
}

/// As a rig file has it.
pub fn probe_name(probe: &DebugProbeInfo) -> String {
    name(probe.vendor_id, probe.product_id, probe.serial_number.as_deref())
}

fn lasting_name(port: String, links: &Path) -> String {
    let leads_there = |link: &std::path::PathBuf| link.canonicalize().is_ok_and(|target| target == Path::new(&port));
    let link = fs::read_dir(links).into_iter().flatten().flatten().map(|entry| entry.path()).find(leads_there);
    link.and_then(|link| link.into_os_string().into_string().ok()).unwrap_or(port)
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
    let names: Vec<String> = probes.map(probe_name).collect();
    if names.is_empty() { "none".to_owned() } else { names.join(", ") }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{debug_probe, usb_port};
    use probe_rs::probe::cmsisdap::CmsisDapFactory;
    use rstest::rstest;

    #[rstest]
    #[case("A1", None, "/dev/ttyACM2")]
    #[case("A1", Some("/dev/mine"), "/dev/mine")]
    #[case("B2", None, "this user may not open probe 2e8a:000c:B2")]
    #[case("C3", None, "probe 2e8a:000c:C3 has no serial port")]
    fn a_probe_is_paired_by_serial_number_and_interface(
        #[case] serial: &str,
        #[case] port: Option<&str>,
        #[case] expected: &str,
    ) {
        let ports = [
            ("/dev/ttyACM0", "B2", 1),
            ("/dev/ttyACM1", "A1", 3),
            ("/dev/ttyUSB0", "A1", 0),
            ("/dev/ttyACM2", "a1", 1),
        ];
        let devices = Devices {
            probes: vec![debug_probe("A1", true), debug_probe("B2", false), debug_probe("C3", true)],
            ports: ports.map(usb_port).to_vec(),
        };
        let outcome = devices
            .select(&format!("2e8a:000c:{serial}").parse().unwrap(), port)
            .map_or_else(|error| error.to_string(), |(_, port)| port);
        assert!(outcome.starts_with(expected), "{outcome}");
    }

    #[cfg(unix)]
    #[test]
    fn a_port_goes_by_the_link_that_leads_to_it() {
        let folder = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink("/dev/null", folder.path().join("usb-probe-if01")).unwrap();
        assert!(lasting_name("/dev/null".to_owned(), folder.path()).ends_with("/usb-probe-if01"));
        assert_eq!(lasting_name("/dev/zero".to_owned(), folder.path()), "/dev/zero");
    }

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
