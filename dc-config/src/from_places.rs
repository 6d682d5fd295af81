//! The topology `from-placement`: a region for each place.

use std::collections::BTreeSet;

use pregion_tables::InputError;

use crate::place::Place;
use crate::region::{MAX_NAME_BYTES, MAX_REGIONS, is_valid_name};
use crate::toml_file::TomlFile;
use crate::topology::Topology;

/// A placement says nothing of the network, so each link is like the median one of `five-aws`.
const DEFAULT_LINK: &str = "\n[default_link]\nmbps = 45\ndelay_ms = 93\nusd_per_gb = 0.086\n";
/// For a place with no letter or digit in its name.
const FALLBACK_NAME: &str = "place";

impl Topology {
    /// What `--regions` calls the topology that has a region for each place in the placement.
    pub const FROM_PLACEMENT: &str = "from-placement";

    /// A region for each of `places`, whatever their order, and all of one level.
    #[doc(hidden)]
    pub fn from_places(mut places: Vec<Place>) -> Result<Self, InputError> {
        places.sort_by(|a, b| a.key().cmp(b.key()));
        places.dedup();
        if places.len() > MAX_REGIONS {
            let examples: Vec<_> = places.iter().take(3).map(Place::quoted).collect();
            let cause = format!(
                "the placement has {} places, such as {}, and the limit is {MAX_REGIONS} regions; \
                 group them with `holds` in a topology file",
                places.len(),
                examples.join(", ")
            );
            return Err(InputError::in_file(Self::FROM_PLACEMENT, cause));
        }
        let mut text = "version = 1\n".to_owned();
        for (place, name) in places.iter().zip(region_names(&places)) {
            let holds = toml::Value::from(vec![place.name()]);
            text += &format!("\n[[region]]\nname = \"{name}\"\nholds = {holds}\n");
        }
        text += DEFAULT_LINK;
        Self::parse(TomlFile { name: Self::FROM_PLACEMENT.to_owned(), text })
    }
}

/// A different name for each place. A place that is a valid name keeps it, and any other gets its
/// ASCII form, with a number if that is taken.
fn region_names(places: &[Place]) -> Vec<String> {
    // A region holds its own name, so no region may be named like another's place.
    let mut taken: BTreeSet<String> = places.iter().map(|place| place.key().to_owned()).collect();
    let name = |place: &Place| {
        if is_valid_name(place.name()) {
            return place.name().to_owned();
        }
        let words = place.ascii_words();
        let stem = if words.is_empty() { FALLBACK_NAME.to_owned() } else { words.join("-") };
        let mut name = with_suffix(&stem, "");
        let mut number = 1;
        while !taken.insert(name.to_ascii_lowercase()) {
            number += 1;
            name = with_suffix(&stem, &format!("-{number}"));
        }
        name
    };
    places.iter().map(name).collect()
}

/// As much of the ASCII `stem` as leaves room for `suffix`.
fn with_suffix(stem: &str, suffix: &str) -> String {
    let kept = &stem[..stem.len().min(MAX_NAME_BYTES - suffix.len())];
    format!("{}{suffix}", kept.trim_end_matches('-'))
}
