//! Runs the binary in an empty folder.

use rstest::fixture;
use serde_json::Value;
use std::{fs, path::PathBuf, process::Command};
use tempfile::TempDir;

pub const EXAMPLE_RIG: &str = include_str!("../../fixtures/rigs/bench.toml");

pub struct Workspace(TempDir);

#[fixture]
pub fn workspace() -> Workspace {
    Workspace(TempDir::new().unwrap())
}

pub struct Ran {
    pub status: i32,
    /// Standard output, then standard error.
    pub text: String,
}

impl Ran {
    #[track_caller]
    pub fn expect(self, status: i32, words: &[&str]) -> Self {
        assert_eq!(self.status, status, "{}", self.text);
        for word in words {
            assert!(self.text.contains(word), "no `{word}` in:\n{}", self.text);
        }
        self
    }
}

impl Workspace {
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lcd-hil"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .env_remove("CLICOLOR_FORCE")
            .env("LCD_HIL_LOCK_DIR", self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        let output = self.command(arguments).output().unwrap();
        Ran {
            status: output.status.code().unwrap(),
            text: String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        }
    }

    pub fn record(&self) -> Value {
        serde_json::from_slice(&fs::read(self.path("lcd-hil-out/record.json")).unwrap()).unwrap()
    }

    pub fn junit(&self) -> String {
        fs::read_to_string(self.path("lcd-hil-out/junit.xml")).unwrap()
    }

    pub fn cases(&self) -> Vec<Value> {
        self.record()["cases"].as_array().unwrap().clone()
    }

    /// One string field of every case.
    pub fn column(&self, key: &str) -> Vec<String> {
        self.cases().iter().map(|case| case[key].as_str().unwrap().to_owned()).collect()
    }
}
