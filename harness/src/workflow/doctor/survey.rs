//! Lists what is plugged in, and writes a first rig file for it.

use super::LineSink;
use crate::{
    rig::discovery::{Devices, UsbSerialPort, probe_name},
    support::input::InputError,
};
use probe_rs::probe::list::{Accessibility, device_node_accessibility};
use std::{
    fs::File,
    io::{self, ErrorKind, Write},
    path::Path,
};

const ACCESS_HELP: [&str; 4] = [
    "This user may not open everything above. On Linux, install the udev rule, join the group dialout,",
    "log in again and replug the probe:",
    "  lcd-hil doctor --udev-rule | sudo tee /etc/udev/rules.d/70-lcd-hil.rules",
    "  sudo udevadm control --reload",
];

/// Lists the probes and the serial ports. Returns whether this user may open each probe and its port.
pub fn describe(devices: &Devices, print: LineSink) -> bool {
    let may_open = list_probes(devices, print);
    list_ports(devices, print);
    if !may_open {
        for line in ACCESS_HELP {
            print(line);
        }
    }
    may_open
}

/// Lists each probe with its UART. Returns whether this user may open them all.
fn list_probes(devices: &Devices, print: LineSink) -> bool {
    if devices.probes.is_empty() {
        print("Debug probes: none; check the USB cable, which has to carry data");
        return true;
    }
    print("Debug probes:");
    let mut may_open_all = true;
    for probe in &devices.probes {
        let name = probe_name(&probe.info);
        print(&format!("  {name}  {}{}", probe.info.identifier, access_remark(probe.accessibility)));
        if probe.accessibility != Accessibility::Accessible {
            may_open_all = false;
        }

        let Some(port) = devices.port_of(&probe.info) else {
            print("    no serial port has its serial number; give `port` in the rig file");
            continue;
        };
        let port_accessibility = device_node_accessibility(port);
        print(&format!("    its UART is {port}{}", access_remark(port_accessibility)));
        if port_accessibility != Accessibility::Accessible {
            may_open_all = false;
        }
    }
    may_open_all
}

/// What follows a device's name in the list.
fn access_remark(accessibility: Accessibility) -> &'static str {
    if accessibility == Accessibility::Accessible { "" } else { "  PERMISSION DENIED" }
}

fn list_ports(devices: &Devices, print: LineSink) {
    if devices.ports.is_empty() {
        print("USB serial ports: none");
        return;
    }
    print("USB serial ports:");
    for UsbSerialPort { name, usb } in &devices.ports {
        let serial_number = usb.serial_number.as_deref().unwrap_or("");
        let interface = usb.interface.map(|number| format!(", interface {number}")).unwrap_or_default();
        print(&format!("  {name}  {:04x}:{:04x}:{serial_number}{interface}", usb.vid, usb.pid));
    }
}

/// Writes a rig file for the one probe that is plugged in. A file that is already at `path` is left alone.
pub fn write_starter(
    devices: &Devices,
    panel: &str,
    controller: Option<&str>,
    path: &Path,
    print: LineSink,
) -> Result<(), InputError> {
    let [probe] = &devices.probes[..] else {
        print("No rig file is written: that takes exactly one probe.");
        return Ok(());
    };
    let text = starter_text(&probe_name(&probe.info), devices.port_of(&probe.info), panel, controller);
    let name = path.display();
    match write_new_file(path, &text) {
        Ok(()) => print(&format!("Wrote {name}. Check its `panel`, then run: lcd-hil doctor --rig {name}")),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            print(&format!("{name} exists already, and is left as it is."));
        }
        Err(error) => return Err(InputError::new(format!("cannot write {name}: {error}"))),
    }
    Ok(())
}

fn starter_text(probe: &str, port: Option<&str>, panel: &str, controller: Option<&str>) -> String {
    let mut text = toml_line("probe", probe);
    match port {
        Some(port) => text += &toml_line("port", port),
        None => text += "# port = \"/dev/ttyACM0\"\n",
    }
    text += "# The module that is fitted: see `lcd-hil list panels`.\n";
    text += &toml_line("panel", panel);
    if let Some(controller) = controller {
        text += &toml_line("controller", controller);
    }
    text
}

/// A key with its value escaped: the serial number and the port's name come from the device, and may hold anything.
fn toml_line(key: &str, value: &str) -> String {
    format!("{key} = {}\n", toml::Value::from(value))
}

/// Fails if the file exists.
fn write_new_file(path: &Path, text: &str) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(text.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        rig::RigFile,
        testing::{debug_probe, usb_port},
    };

    #[test]
    fn a_probe_that_may_not_be_opened_gets_advice_on_permissions() {
        let devices = Devices {
            probes: vec![debug_probe("A1", Accessibility::PermissionDenied)],
            ports: vec![usb_port("/dev/null", "A1", 1)],
        };
        let mut lines = Vec::new();
        let may_open = describe(&devices, &mut |line| lines.push(line.to_owned()));
        assert!(!may_open);
        assert_eq!(lines[1..3], ["  2e8a:000c:A1  Debug Probe  PERMISSION DENIED", "    its UART is /dev/null"]);
        assert!(lines.concat().contains("--udev-rule"));
    }

    #[test]
    fn the_starter_is_a_rig_file_and_replaces_none() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("rig.toml");
        let port = "/dev/a\"b\nskew = 1";
        let devices = Devices {
            probes: vec![debug_probe("A1", Accessibility::Accessible)],
            ports: vec![usb_port(port, "A1", 1)],
        };
        for panel in ["NHD-0440AZ-FL-GBW", "another"] {
            write_starter(&devices, panel, None, &path, &mut |_| {}).unwrap();
        }
        let file = RigFile::read(&path).unwrap();
        let keys = [file.probe.serial_number, file.port, file.panel].map(Option::unwrap);
        assert_eq!(keys, ["A1", port, "NHD-0440AZ-FL-GBW"]);
    }
}
