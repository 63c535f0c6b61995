//! A firmware's log over RTT.

use crate::rig::{RigError, error::Doing};
use defmt_decoder::{DecodeError, Table};
use object::{Object, ObjectSymbol};
use probe_rs::{Core, MemoryInterface, rtt::Rtt};
use std::panic::{AssertUnwindSafe, catch_unwind};

const DOING: &str = "read the firmware's log";
/// The part of the control block that marks it as valid.
const ID_WORDS: usize = 4;
const LONGEST_MESSAGE: usize = 64 * 1024;

pub struct Log {
    /// Of the control block, if the firmware has one.
    address: Option<u64>,
    /// Without one, the log is plain text.
    table: Option<Table>,
    rtt: Option<Rtt>,
    undecoded: Vec<u8>,
}

impl Log {
    pub fn of(elf: &[u8]) -> Result<Self, String> {
        let file = object::File::parse(elf).map_err(|error| error.to_string())?;
        let table = Table::parse(elf).map_err(|error| error.to_string())?;
        if table.as_ref().is_some_and(|table| !table.encoding().can_recover()) {
            return Err("its defmt log has the raw encoding; use the default, rzcobs".to_owned());
        }
        Ok(Self {
            address: file.symbol_by_name("_SEGGER_RTT").map(|symbol| symbol.address()),
            table,
            rtt: None,
            undecoded: Vec::new(),
        })
    }

    /// RAM outlasts a reset, and what is left there must not pass for the next boot's.
    pub fn forget(&mut self, core: &mut Core) -> Result<(), probe_rs::Error> {
        (self.rtt, self.undecoded) = (None, Vec::new());
        self.address.map_or(Ok(()), |address| core.write_32(address, &[0; ID_WORDS]))
    }

    /// The messages that are complete. Fails until the firmware has set its log up.
    pub fn read(&mut self, core: &mut Core) -> Result<Vec<String>, RigError> {
        // After an error it attaches afresh: probe-rs refuses for good once the read offset is not where it left it.
        let mut rtt = match (self.rtt.take(), self.address) {
            (Some(rtt), _) => rtt,
            (None, Some(address)) => Rtt::attach_at(core, address).doing(DOING)?,
            (None, None) => return Ok(Vec::new()),
        };
        let Some(channel) = rtt.up_channels().first_mut() else { return Ok(Vec::new()) };
        let mut buffer = vec![0; channel.buffer_size().min(LONGEST_MESSAGE)];
        let length = channel.read(core, &mut buffer).doing(DOING)?;
        self.undecoded.extend(&buffer[..length]);
        self.rtt = Some(rtt);
        let end = if self.table.is_some() { 0 } else { b'\n' };
        let complete = self.undecoded.iter().rposition(|&byte| byte == end).map_or(0, |last| last + 1);
        let taken = if self.undecoded.len() > LONGEST_MESSAGE { self.undecoded.len() } else { complete };
        let bytes: Vec<u8> = self.undecoded.drain(..taken).collect();
        Ok(match &self.table {
            Some(table) => decode(table, &bytes),
            None => String::from_utf8_lossy(&bytes).lines().map(str::to_owned).collect(),
        })
    }
}

fn decode(table: &Table, bytes: &[u8]) -> Vec<String> {
    let mut decoder = table.new_stream_decoder();
    decoder.received(bytes);
    let mut next = || {
        let frame = decoder.decode()?;
        let level = frame.level().map_or("print", |level| level.as_str());
        Ok(format!("{level}: {}", frame.display_message().to_string().replace('\n', " ")))
    };
    // A full buffer is overwritten, so a frame can hold anything, and defmt-decoder panics on some values.
    std::iter::from_fn(|| match catch_unwind(AssertUnwindSafe(&mut next)) {
        Ok(Ok(line)) => Some(line),
        Ok(Err(DecodeError::UnexpectedEof)) => None,
        Ok(Err(DecodeError::Malformed)) | Err(_) => Some("warn: a damaged log message".to_owned()),
    })
    .collect()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::{
        rig::{
            bench::{device::Device, firmware::FirmwareImage},
            simulated::{VirtualRig, virtual_rig::virtual_connection},
        },
        testing::{KS0066U, panel},
    };
    use lcd_hil_panel_sim::SimulatedPanel;

    /// In SEGGER's control block: after the header, and the first channel's name, buffer, size and write offset.
    const READ_OFFSET: u64 = 24 + 16;

    #[test]
    fn the_log_goes_on_after_its_read_offset_has_moved() {
        let rig = VirtualRig::start(SimulatedPanel::new(&panel(KS0066U), &[])).unwrap();
        let mut target = Device::open(virtual_connection(&rig), Default::default()).unwrap().target;
        let address = Log::of(target.image.elf).unwrap().address.unwrap();
        target.take_log();
        target.core().unwrap().write_word_32(address + READ_OFFSET, 0).unwrap();
        assert!(target.take_log()[0].contains(DOING));
        assert_eq!(target.take_log()[0], "info: listening at 115200 baud");
    }

    #[test]
    fn a_value_that_cannot_be_shown_costs_only_its_message() {
        let (old, new) = ("build {=u64:016x}", "a{=u64:iso8601ms}");
        let mut elf = FirmwareImage::built_in().unwrap().elf.to_vec();
        let at = elf.windows(old.len()).position(|bytes| bytes == old.as_bytes()).unwrap();
        elf[at..][..new.len()].copy_from_slice(new.as_bytes());
        let file = object::File::parse(&*elf).unwrap();
        let index = file.symbols().find(|symbol| symbol.name().unwrap().contains(new)).unwrap().address() as u8;
        // In rzCOBS, a mask of the zero bytes follows each group of seven.
        let far_future = [index, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0b000_0010, 0xFF, 0xFF, 0xFF, 0b111_1000, 0];
        let one_millisecond = [index, 1, 0b111_1010, 0b111_1111, 0];
        assert_eq!(
            decode(&Log::of(&elf).unwrap().table.unwrap(), &[&far_future[..], &one_millisecond].concat()),
            ["warn: a damaged log message", "info: host connected to a1970-01-01T00:00:00.001Z"]
        );
    }
}
