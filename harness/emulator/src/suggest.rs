//! Help for a mistyped name.

/// Only this many characters of a typed name are compared, since the work grows with its length.
const MAX_COMPARED_CHARS: usize = 64;
/// A typed name of at least this many bytes may be the start of a longer one.
const MIN_PREFIX_LENGTH: usize = 3;
/// A name is close if it takes no more than one edit for each so many of its bytes.
const BYTES_PER_EDIT: usize = 3;

/// "did you mean `x`?" for the closest of `names`, or a list of them all if none is close.
pub fn did_you_mean<S: AsRef<str>>(typed: &str, names: impl IntoIterator<Item = S>) -> String {
    let names: Vec<String> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let typed: String = typed.chars().take(MAX_COMPARED_CHARS).collect();
    let typed = typed.to_lowercase();

    let closest = names.iter().min_by_key(|name| edit_distance(&typed, name));
    if let Some(name) = closest
        && edit_distance(&typed, name) <= name.len() / BYTES_PER_EDIT
    {
        return format!("did you mean `{name}`?");
    }
    format!("choose from: {}", names.join(", "))
}

/// How many edits turn `typed`, which is in lower case, into `name` in any letter case.
fn edit_distance(typed: &str, name: &str) -> usize {
    let name = name.to_lowercase();
    // A name that was cut short counts as one mistake, however much of it is missing.
    if typed.len() >= MIN_PREFIX_LENGTH && name.starts_with(typed) {
        return 1;
    }
    strsim::osa_distance(typed, &name)
}
