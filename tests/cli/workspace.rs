//! Runs the binary in an empty folder.

use rstest::fixture;
use serde_json::Value;
use std::{fs, path::PathBuf, process::Command};
use tempfile::TempDir;

/// A rig file whose probe is not plugged in.
pub const EXAMPLE_RIG: &str = include_str!("../../fixtures/rigs/bench.toml");

/// The HTML report in the default output folder.
pub const HTML_REPORT: &str = "lcd-hil-out/report.html";

/// The folder that a test's commands run in. It is removed when the test ends.
pub struct Workspace(TempDir);

#[fixture]
pub fn workspace() -> Workspace {
    Workspace(TempDir::new().unwrap())
}

/// What a command printed, and how it ended.
pub struct CommandOutput {
    pub status: i32,
    /// Standard output, then standard error.
    pub text: String,
}

impl CommandOutput {
    /// Runs `command` to its end.
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        Self { status: output.status.code().unwrap(), text }
    }

    /// Asserts the exit status, and that each of `phrases` was printed.
    #[track_caller]
    pub fn expect(self, status: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.status, status, "{}", self.text);
        for phrase in phrases {
            assert!(self.text.contains(phrase), "no `{phrase}` in:\n{}", self.text);
        }
        self
    }

    /// Asserts that some line begins with `start`. Use it for totals: as a mere phrase, "1 passed" is also found
    /// in "11 passed".
    #[track_caller]
    pub fn expect_line(self, start: &str) -> Self {
        let is_found = self.text.lines().any(|line| line.starts_with(start));
        assert!(is_found, "no line starts with `{start}` in:\n{}", self.text);
        self
    }

    /// Asserts that `phrase` was not printed.
    #[track_caller]
    pub fn expect_no(self, phrase: &str) -> Self {
        assert!(!self.text.contains(phrase), "`{phrase}` in:\n{}", self.text);
        self
    }
}

impl Workspace {
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and creates the folders that lead to it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn exists(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    /// The binary, set up to run in this folder and to keep its lock files there. `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lcd-hil"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .env_remove("CLICOLOR_FORCE")
            .env("LCD_HIL_LOCK_DIR", self.0.path());
        command
    }

    /// Runs the binary to its end.
    pub fn run(&self, arguments: &str) -> CommandOutput {
        CommandOutput::of(&mut self.command(arguments))
    }

    /// The record in the default output folder.
    pub fn record(&self) -> Value {
        self.record_in("lcd-hil-out")
    }

    pub fn record_in(&self, out: &str) -> Value {
        serde_json::from_str(&self.read(&format!("{out}/record.json"))).unwrap()
    }

    pub fn junit(&self) -> String {
        self.read("lcd-hil-out/junit.xml")
    }

    pub fn cases(&self) -> Vec<Value> {
        self.record()["cases"].as_array().unwrap().clone()
    }

    /// One string field of every case.
    pub fn column(&self, key: &str) -> Vec<String> {
        self.cases().iter().map(|case| case[key].as_str().unwrap().to_owned()).collect()
    }
}
