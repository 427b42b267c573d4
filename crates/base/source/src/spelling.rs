//! Finds the name that a misspelt one was meant to be.

/// The candidate closest to `name`, if one is within a third of its length in edits, or differs
/// only in case.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > 100 {
        return None;
    }
    let allowed = if name.len() == 1 { 0 } else { (name.len() / 3).max(1) };
    let lower = name.to_ascii_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_ascii_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn suggests_only_what_is_close() {
        assert_eq!(nearest("totla", ["count", "total"]), Some("total"));
        assert_eq!(nearest("N", ["m", "n"]), Some("n"));
        assert_eq!(nearest("x", ["y"]), None);
        assert_eq!(nearest("missing", ["sum", "mean"]), None);
    }
}
