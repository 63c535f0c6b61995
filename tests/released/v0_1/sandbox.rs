//! Runs the binary in a folder of its own, and reads its record.

use rstest::fixture;
use serde_json::Value;
use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};
use tempfile::TempDir;

pub const PASSED: i32 = 0;
pub const FAILED: i32 = 1;
pub const BAD_INPUT: i32 = 2;
pub const RIG_FAILED: i32 = 3;

/// A temporary folder with a copy of `data/`, and the example firmware as `good.elf` and `broken.elf`.
pub struct Sandbox(TempDir);

#[fixture]
pub fn sandbox() -> Sandbox {
    let sandbox = Sandbox(TempDir::new().unwrap());
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    for entry in fs::read_dir(tests.join("released/v0_1/data")).unwrap() {
        let entry = entry.unwrap();
        fs::copy(entry.path(), sandbox.path(entry.file_name())).unwrap();
    }
    for name in ["good.elf", "broken.elf"] {
        fs::copy(tests.join("firmware").join(name), sandbox.path(name)).unwrap();
    }
    fs::create_dir(sandbox.path("locks")).unwrap();
    sandbox
}

/// What a command printed.
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Printed {
    /// Whether either stream holds `text`.
    pub fn mentions(&self, text: &str) -> bool {
        self.stdout.contains(text) || self.stderr.contains(text)
    }
}

impl Sandbox {
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// A command that runs here, takes its locks here, and inherits none of lcd-hil's variables.
    pub fn program(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path());
        command.stdin(Stdio::null());
        for (name, _) in std::env::vars_os() {
            if name.to_string_lossy().starts_with("LCD_HIL_") {
                command.env_remove(name);
            }
        }
        command.env_remove("CLICOLOR_FORCE");
        command.env("LCD_HIL_LOCK_DIR", self.path("locks"));
        command
    }

    /// `lcd-hil` with `arguments`, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_lcd-hil"));
        command.args(arguments.split_whitespace());
        command
    }

    /// Runs `lcd-hil`, which has to exit with `status`.
    #[track_caller]
    pub fn exits(&self, status: i32, arguments: &str) -> Printed {
        assert_exits(status, &mut self.command(arguments))
    }

    /// Runs `lcd-hil`, which may pass or fail, but not refuse its input or lose its rig.
    #[track_caller]
    pub fn reaches_a_verdict(&self, arguments: &str) {
        let output = self.command(arguments).output().unwrap();
        assert!(matches!(output.status.code(), Some(PASSED | FAILED)), "{arguments}: {output:?}");
    }

    /// Runs `statements` as one case on the model rig, which has to exit with `status`. Returns its first result.
    #[track_caller]
    pub fn case_exits(&self, status: i32, options: &str, statements: &str) -> Value {
        self.write("case.lcd", format!("case \"a case\"\n{statements}\nend\n"));
        self.exits(status, &format!("run case.lcd --rig model {options}"));
        self.first_case()
    }

    pub fn record_in(&self, folder: &str) -> Value {
        serde_json::from_str(&self.read(&format!("{folder}/record.json"))).unwrap()
    }

    /// The record in the default output folder.
    pub fn record(&self) -> Value {
        self.record_in("lcd-hil-out")
    }

    pub fn first_case(&self) -> Value {
        self.record()["cases"][0].clone()
    }

    pub fn first_station(&self) -> Value {
        self.record()["stations"][0].clone()
    }

    /// The rule of every finding in the record.
    pub fn rules(&self) -> Vec<String> {
        strings_at(&self.record(), "cases[].findings[].rule")
    }
}

#[track_caller]
pub fn assert_exits(status: i32, command: &mut Command) -> Printed {
    let output = command.output().unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{command:?}\n{stdout}\n{stderr}");
    Printed { stdout, stderr }
}

#[track_caller]
pub fn assert_includes(found: &[String], wanted: &str) {
    assert!(found.iter().any(|text| text == wanted), "no `{wanted}` in {found:?}");
}

/// The values at a path such as `cases[].name`, where `[]` stands for each element of a list. Every key has to exist,
/// unless the object that would hold it is null.
#[track_caller]
pub fn values_at(root: &Value, path: &str) -> Vec<Value> {
    let mut values = vec![root];
    for step in path.split('.') {
        let key = step.trim_end_matches("[]");
        let mut children = Vec::new();
        for parent in values.into_iter().filter(|value| !value.is_null()) {
            let Some(child) = parent.get(key) else { panic!("`{path}` has no key `{key}`") };
            if step.ends_with("[]") {
                let Some(elements) = child.as_array() else { panic!("in `{path}`, `{key}` is not a list") };
                children.extend(elements);
            } else {
                children.push(child);
            }
        }
        values = children;
    }
    values.into_iter().cloned().collect()
}

/// As [`values_at`], for values that are all strings.
#[track_caller]
pub fn strings_at(root: &Value, path: &str) -> Vec<String> {
    values_at(root, path).iter().map(|value| value.as_str().unwrap().to_owned()).collect()
}

/// The first row of a result's screen, without its padding.
pub fn first_row(case: &Value) -> String {
    case["screen"][0].as_str().unwrap().trim_end().to_owned()
}
