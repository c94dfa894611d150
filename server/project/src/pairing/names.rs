//! What the names of files say about which model a property file is for.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The models of one folder that take one language of properties, and the files in that language.
#[derive(Debug, Default)]
pub struct Listing {
    /// In the order of their names' bytes.
    pub models: Vec<PathBuf>,
    pub properties: Vec<PathBuf>,
    /// The first model with each name or stem.
    by_name: HashMap<Vec<u8>, usize>,
    /// The models that a property file is named after.
    owners: HashSet<usize>,
}

impl Listing {
    pub fn new(mut models: Vec<PathBuf>, properties: Vec<PathBuf>) -> Listing {
        models.sort_by(|a, b| name(a).cmp(name(b)));
        let mut listing = Listing { models, properties, ..Listing::default() };
        for (index, model) in listing.models.iter().enumerate() {
            for key in [name(model), stem(model)] {
                listing.by_name.entry(key.to_vec()).or_insert(index);
            }
        }
        listing.owners = listing.properties.iter().filter_map(|it| listing.owner(it)).collect();
        listing
    }

    /// The model with the longest name or stem that begins the property file's name, or else the only model.
    pub fn owner(&self, properties: &Path) -> Option<usize> {
        let own = name(properties);
        let named = (1..=own.len()).rev().find_map(|length| self.by_name.get(&own[..length]).copied());
        named.or((self.models.len() == 1).then_some(0))
    }

    /// The other models whose names go on from the property file's stem, as `ring3.pm` does from `ring.pctl`.
    /// A file that has an owner is not imposed on a model that has a file of its own.
    pub fn family(&self, properties: &Path) -> Vec<usize> {
        let (stem, has_owner) = (stem(properties), self.owner(properties).is_some());
        let is_member = |index: &usize| {
            let continues_word =
                name(&self.models[*index]).get(stem.len()).is_some_and(u8::is_ascii_lowercase);
            !(continues_word || has_owner && self.owners.contains(index))
        };
        self.starting_with(stem).filter(is_member).collect()
    }

    fn starting_with(&self, prefix: &[u8]) -> Range<usize> {
        let start = self.models.partition_point(|it| name(it) < prefix);
        start..start + self.models[start..].partition_point(|it| name(it).starts_with(prefix))
    }
}

fn name(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_encoded_bytes()
}

fn stem(path: &Path) -> &[u8] {
    path.file_stem().unwrap_or_default().as_encoded_bytes()
}

/// Orders names by the numbers in them, so that a family starts with its smallest model.
pub fn by_size(a: &Path, b: &Path) -> Ordering {
    fn key(path: &Path) -> impl Iterator<Item = (usize, &[u8])> {
        let runs = stem(path).chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run))
    }
    key(a).cmp(key(b)).then(a.cmp(b))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The owner and the family of the first property file.
    fn named(properties: &[&str], models: &[&str]) -> (Option<String>, Vec<String>) {
        let paths = |all: &[&str]| all.iter().map(PathBuf::from).collect();
        let (listing, first) = (Listing::new(paths(models), paths(properties)), Path::new(properties[0]));
        let show = |index: usize| listing.models[index].display().to_string();
        (listing.owner(first).map(show), listing.family(first).into_iter().map(show).collect())
    }

    #[test]
    fn the_longest_name_or_stem_owns_a_file() {
        assert_eq!(named(&["m.pm.props"], &["m.nm", "m.pm"]).0.unwrap(), "m.pm");
        assert_eq!(named(&["dice2.pctl"], &["dice.pm", "dice2.pm"]).0.unwrap(), "dice2.pm");
        assert_eq!(named(&["dice-fair.pctl"], &["coin.pm", "dice.pm"]).0.unwrap(), "dice.pm");
    }

    #[test]
    fn an_unrelated_name_needs_a_lone_model() {
        assert_eq!(named(&["time.pctl"], &["coin.pm"]).0.unwrap(), "coin.pm");
        assert_eq!(named(&["time.pctl"], &["coin.pm", "timer.pm"]), (None, vec![]));
    }

    #[test]
    fn a_family_goes_on_from_the_stem() {
        let models = ["ring.pm", "ring3.pm", "ring_lossy.pm", "rings.pm", "star3.pm"];
        assert_eq!(named(&["ring.pctl"], &models).1, ["ring3.pm", "ring_lossy.pm"]);
        assert_eq!(named(&["ring.pctl", "ring_lossy.pctl"], &models).1, ["ring3.pm"]);
        assert!(by_size(Path::new("ring9.pm"), Path::new("ring11.pm")).is_lt());
    }
}
