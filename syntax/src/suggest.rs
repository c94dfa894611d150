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
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (distance(name.as_bytes(), candidate.as_bytes()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// The insertions, deletions, substitutions and swaps of neighbours between two names, ignoring case.
fn distance(a: &[u8], b: &[u8]) -> usize {
    let same = |i: usize, j: usize| a[i].eq_ignore_ascii_case(&b[j]);
    let mut previous: Vec<usize> = (0..=b.len()).collect();
    let (mut before_previous, mut row) = (previous.clone(), previous.clone());
    for i in 0..a.len() {
        row[0] = i + 1;
        for j in 0..b.len() {
            let mut best = (previous[j] + usize::from(!same(i, j))).min(previous[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && same(i, j - 1) && same(i - 1, j) {
                best = best.min(before_previous[j - 1] + 1);
            }
            row[j + 1] = best;
        }
        std::mem::swap(&mut before_previous, &mut previous);
        std::mem::swap(&mut previous, &mut row);
    }
    previous[b.len()]
}
