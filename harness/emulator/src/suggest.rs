//! Help for a mistyped name.

/// "did you mean `x`?" for the closest of `names`, or a list of them all if none is close.
pub fn did_you_mean<S: AsRef<str>>(typed: &str, names: impl IntoIterator<Item = S>) -> String {
    let names: Vec<String> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let typed: String = typed.chars().take(64).collect::<String>().to_lowercase();
    let closest = names
        .iter()
        .map(|name| {
            let lower = name.to_lowercase();
            let is_start = typed.len() >= 3 && lower.starts_with(&typed);
            (if is_start { 1 } else { strsim::osa_distance(&typed, &lower) }, name)
        })
        .min_by_key(|&(distance, _)| distance);
    match closest {
        Some((distance, name)) if distance <= name.len() / 3 => format!("did you mean `{name}`?"),
        _ => format!("choose from: {}", names.join(", ")),
    }
}
