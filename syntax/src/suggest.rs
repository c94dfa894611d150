//! The near name for a misspelt one.

/// Longer names are not compared, as the cost is quadratic.
const MAX_LENGTH: usize = 64;

/// The candidate that `name` most likely was meant to be, if any is close.
pub fn near_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // One edit turns any one-letter name into any other, so there only the case may differ.
    let allowed = match name.len() {
        0..=1 => 0,
        2..=5 => 1,
        6..=MAX_LENGTH => 2,
        _ => return None,
    };
    let lower = name.to_ascii_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_ascii_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}
