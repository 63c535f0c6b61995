//! What is plugged in, and a rig file for it.

use super::Say;
use crate::{
    rig::discovery::{Devices, probe_name},
    support::input::InputError,
};
use probe_rs::probe::list::{Accessibility, device_node_accessibility};
use std::{
    fs::File,
    io::{ErrorKind, Write},
    path::Path,
};

const ACCESS_HELP: [&str; 4] = [
    "This user may not open everything above. On Linux, install the udev rule, join the group dialout,",
    "log in again and replug the probe:",
    "  lcd-hil doctor --udev-rule | sudo tee /etc/udev/rules.d/70-lcd-hil.rules",
    "  sudo udevadm control --reload",
];

/// Returns whether this user may open each probe and its port.
pub fn describe(devices: &Devices, say: Say) -> bool {
    let mut may_open = true;
    let mut access = |accessibility| {
        may_open &= accessibility == Accessibility::Accessible;
        if accessibility == Accessibility::Accessible { "" } else { "  PERMISSION DENIED" }
    };
    say(if devices.probes.is_empty() {
        "Debug probes: none; check the USB cable, which has to carry data"
    } else {
        "Debug probes:"
    });
    for probe in &devices.probes {
        say(&format!("  {}  {}{}", probe_name(&probe.info), probe.info.identifier, access(probe.accessibility)));
        say(&match devices.port_of(&probe.info) {
            Some(port) => format!("    its UART is {port}{}", access(device_node_accessibility(port))),
            None => "    no serial port has its serial number; give `port` in the rig file".to_owned(),
        });
    }
    say(if devices.ports.is_empty() { "USB serial ports: none" } else { "USB serial ports:" });
    for (name, port) in &devices.ports {
        let interface = port.interface.map(|number| format!(", interface {number}")).unwrap_or_default();
        say(&format!(
            "  {name}  {:04x}:{:04x}:{}{interface}",
            port.vid,
            port.pid,
            port.serial_number.as_deref().unwrap_or("")
        ));
    }
    if !may_open {
        ACCESS_HELP.into_iter().for_each(say);
    }
    may_open
}

pub fn write_starter(
    devices: &Devices,
    panel: &str,
    controller: Option<&str>,
    path: &Path,
    say: Say,
) -> Result<(), InputError> {
    let [probe] = &devices.probes[..] else {
        say("No rig file is written: that takes exactly one probe.");
        return Ok(());
    };
    // The serial number and the port's name come from the device.
    let key = |name: &str, value: &str| format!("{name} = {}\n", toml::Value::from(value));
    let port = devices.port_of(&probe.info).map_or("# port = \"/dev/ttyACM0\"\n".to_owned(), |port| key("port", port));
    let controller = controller.map(|name| key("controller", name)).unwrap_or_default();
    let text = format!(
        "{}{port}# The module that is fitted: see `lcd-hil list panels`.\n{}{controller}",
        key("probe", &probe_name(&probe.info)),
        key("panel", panel)
    );
    let name = path.display();
    match File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes())) {
        Ok(()) => say(&format!("Wrote {name}. Check its `panel`, then run: lcd-hil doctor --rig {name}")),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            say(&format!("{name} exists already, and is left as it is."))
        }
        Err(error) => return Err(InputError::new(format!("cannot write {name}: {error}"))),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        rig::RigFile,
        testing::{debug_probe, usb_port},
    };

    #[test]
    fn a_probe_that_may_not_be_opened_gets_the_way_out() {
        let devices = Devices { probes: vec![debug_probe("A1", false)], ports: vec![usb_port(("/dev/null", "A1", 1))] };
        let mut lines = Vec::new();
        assert!(!describe(&devices, &mut |line| lines.push(line.to_owned())));
        assert_eq!(lines[1..3], ["  2e8a:000c:A1  Debug Probe  PERMISSION DENIED", "    its UART is /dev/null"]);
        assert!(lines.concat().contains("--udev-rule"));
    }

    #[test]
    fn the_starter_is_a_rig_file_and_replaces_none() {
        let folder = tempfile::tempdir().unwrap();
        let (path, port) = (folder.path().join("rig.toml"), "/dev/a\"b\nskew = 1");
        let devices = Devices { probes: vec![debug_probe("A1", true)], ports: vec![usb_port((port, "A1", 1))] };
        for panel in ["NHD-0440AZ-FL-GBW", "another"] {
            write_starter(&devices, panel, None, &path, &mut |_| {}).unwrap();
        }
        let file = RigFile::read(&path).unwrap();
        let keys = [file.probe.serial_number, file.port, file.panel].map(Option::unwrap);
        assert_eq!(keys, ["A1", port, "NHD-0440AZ-FL-GBW"]);
    }
}
