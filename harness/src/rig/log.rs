//! A firmware's log over RTT.

use super::{RigError, error::Doing};
use defmt_decoder::{DecodeError, Table};
use object::{Object, ObjectSymbol};
use probe_rs::{Core, MemoryInterface, rtt::Rtt};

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
        let rtt = match (&mut self.rtt, self.address) {
            (Some(rtt), _) => rtt,
            (none, Some(address)) => none.insert(Rtt::attach_at(core, address).doing(DOING)?),
            (None, None) => return Ok(Vec::new()),
        };
        for channel in rtt.up_channels().iter_mut().take(1) {
            let mut buffer = vec![0; channel.buffer_size().min(LONGEST_MESSAGE)];
            let length = channel.read(core, &mut buffer).doing(DOING)?;
            self.undecoded.extend(&buffer[..length]);
        }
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
    std::iter::from_fn(|| match decoder.decode() {
        Ok(frame) => {
            let level = frame.level().map_or("print", |level| level.as_str());
            Some(format!("{level}: {}", frame.display_message().to_string().replace('\n', " ")))
        }
        Err(DecodeError::Malformed) => Some("warn: a damaged log message".to_owned()),
        Err(DecodeError::UnexpectedEof) => None,
    })
    .collect()
}
