//! Finds the scripts to run.

use super::{Case, parse};
use crate::support::input::{InputError, Source};
use std::{
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
};
use walkdir::WalkDir;

/// The cases in these files and folders, or with none the built-in suite.
pub fn load(paths: &[PathBuf]) -> Result<Vec<Case>, InputError> {
    let mut cases = Vec::new();
    if paths.is_empty() {
        for file in lcd_hil_fixtures::SUITES {
            cases.extend(parse(Source::new(format!("fixtures/{}", file.path), file.text))?);
        }
    }
    let mut seen = HashSet::new();
    for path in paths {
        for file in scripts_at(path)? {
            if !seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())) {
                continue;
            }
            let found = parse(Source::read(&file)?)?;
            if found.is_empty() {
                return Err(InputError::new(format!("{} holds no case", file.display())));
            }
            cases.extend(found);
        }
    }
    check_names(&cases)?;
    Ok(cases)
}

fn scripts_at(path: &Path) -> Result<Vec<PathBuf>, InputError> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    let visible =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    for entry in WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter().filter_entry(visible) {
        let entry = entry.map_err(|error| InputError::new(format!("cannot search {}: {error}", path.display())))?;
        if entry.file_type().is_file() && entry.path().extension().is_some_and(|end| end.eq_ignore_ascii_case("lcd")) {
            files.push(entry.into_path());
        }
    }
    if files.is_empty() {
        return Err(InputError::new(format!("{} holds no .lcd script", path.display())));
    }
    Ok(files)
}

/// CI systems keep only one of two results with the same name, which could hide a failure.
fn check_names(cases: &[Case]) -> Result<(), InputError> {
    let mut first_uses = HashMap::new();
    for case in cases {
        if let Some(first) = first_uses.insert(&case.name, case) {
            let message = format!("{}:{} has a case of this name; rename one", first.source.name, first.place.line);
            return Err(InputError::at(&case.source, case.place.span.clone(), &message));
        }
    }
    Ok(())
}
