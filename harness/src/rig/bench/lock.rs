//! One user of a probe at a time. The lock is the system's, so it goes with its process.

use crate::{
    rig::{RigError, error::Doing},
    support::{interrupt::Interrupt, printable::printable},
};
use std::{
    env,
    fs::{self, File},
    io::{self, ErrorKind, Read, Write},
    path::{Path, PathBuf},
    time::Duration,
};
use time::OffsetDateTime;

const LONGEST_NOTE: u64 = 300;

/// The file stays behind: if it were removed, two processes could lock two files of the same name.
pub struct Lock {
    _file: File,
}

impl Lock {
    /// Says on standard error whom it is waiting for, if anyone.
    pub fn take(probe: &str, wait: Duration, interrupt: &Interrupt) -> Result<Self, RigError> {
        let name: String = probe
            .chars()
            .map(|letter| if letter.is_ascii_alphanumeric() { letter.to_ascii_lowercase() } else { '-' })
            .collect();
        let path = folder().join(format!("lcd-hil-{name}.lock"));
        let doing = format!("lock {} (LCD_HIL_LOCK_DIR names another folder)", path.display());
        let mut file = open(&path).doing(&doing)?;
        match file.try_lock() {
            Ok(()) => {}
            Err(fs::TryLockError::Error(error)) => return Err(error).doing(&doing),
            Err(fs::TryLockError::WouldBlock) => {
                eprintln!(
                    "Waiting up to {wait:?} for probe {}, held by {}",
                    printable(probe),
                    printable(&holder(&path))
                );
                let busy = |_| RigError::Locked { probe: probe.to_owned(), holder: holder(&path), wait };
                interrupt.retry(wait, || file.try_lock().map_err(busy))?;
            }
        }
        // The note is a courtesy, and a file of another user's may refuse it.
        drop(file.set_len(0).and_then(|()| file.write_all(note().as_bytes())));
        Ok(Self { _file: file })
    }
}

/// The same for every user and job, which `TMPDIR` is not.
fn folder() -> PathBuf {
    #[cfg(unix)]
    let shared = {
        use std::os::unix::fs::PermissionsExt;
        let is_for_all = fs::metadata("/run/lock").is_ok_and(|folder| folder.permissions().mode() & 0o002 != 0);
        PathBuf::from(if is_for_all { "/run/lock" } else { "/tmp" })
    };
    #[cfg(not(unix))]
    let shared = env::temp_dir();
    env::var_os("LCD_HIL_LOCK_DIR").filter(|folder| !folder.is_empty()).map_or(shared, PathBuf::from)
}

fn open(path: &Path) -> io::Result<File> {
    match File::create_new(path) {
        Ok(file) => {
            #[cfg(unix)]
            file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666))?;
            Ok(file)
        }
        Err(error) if error.kind() != ErrorKind::AlreadyExists => Err(error),
        // In a shared folder, a link could lead the note into any file of this user's.
        Err(_) if !fs::symlink_metadata(path)?.is_file() => Err(io::Error::other("it is not a plain file")),
        Err(_) => File::options().write(true).open(path).or_else(|_| File::open(path)),
    }
}

fn note() -> String {
    let variable = |names: &[&str]| names.iter().find_map(|name| env::var(name).ok());
    let user = variable(&["USER", "LOGNAME", "USERNAME"]).map(|user| format!(" of {user}")).unwrap_or_default();
    let job = variable(&["CI_JOB_URL", "BUILD_URL", "GITHUB_RUN_ID"])
        .map(|job| format!(", CI job {job}"))
        .unwrap_or_default();
    let now = OffsetDateTime::now_utc();
    format!("process {}{user} since {} {:02}:{:02} UTC{job}", std::process::id(), now.date(), now.hour(), now.minute())
}

fn holder(path: &Path) -> String {
    let mut note = String::new();
    drop(File::open(path).and_then(|file| file.take(LONGEST_NOTE).read_to_string(&mut note)));
    if note.is_empty() { "another process".to_owned() } else { note }
}
