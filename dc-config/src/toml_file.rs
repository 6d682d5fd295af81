use std::fmt::Display;
use std::path::Path;

use pregion_tables::{InputError, path_on_disk, read_text};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use toml::Spanned;

use crate::region::{RegionId, Regions};

const MAX_BYTES: usize = 1 << 20;

/// The text of a preset or of a user's TOML file, kept so that errors can point at a line.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct TomlFile {
    /// The preset's name, or the file's path.
    pub name: String,
    /// The TOML.
    pub text: String,
}

impl TomlFile {
    /// The preset called `name`, or else the file at that path. `presets` has names and texts.
    pub fn preset_or_path(name: &str, presets: &[(&str, &str)]) -> Result<Self, InputError> {
        if let Some(&(_, text)) = presets.iter().find(|(preset, _)| *preset == name) {
            return Ok(Self { name: name.to_owned(), text: text.to_owned() });
        }
        if path_on_disk(Path::new(name)).exists() {
            return Self::read(Path::new(name));
        }
        let names: Vec<_> = presets.iter().map(|(preset, _)| *preset).collect();
        let cause = format!("no such file or preset; the presets are {}", names.join(", "));
        Err(InputError::in_file(name, cause))
    }

    /// The file at `path`.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let text = read_text(path)?;
        if text.len() > MAX_BYTES {
            return Err(InputError::in_file(path, "larger than the limit of 1 MiB"));
        }
        Ok(Self { name: path.display().to_string(), text })
    }

    /// Parses the file, unless its optional `version` key is newer than `version`.
    pub fn parse<T: DeserializeOwned>(&self, version: u32) -> Result<T, InputError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: Option<Spanned<u32>>,
        }
        // The version is read alone first, since a newer file may have keys that `T` would refuse.
        if let Some(found) = self.deserialize::<Versioned>()?.version
            && !(1..=version).contains(found.get_ref())
        {
            return Err(self.fault(&found, format!("this release reads versions up to {version}")));
        }
        self.deserialize()
    }

    /// An error on the line where `value` starts.
    pub fn fault<T>(&self, value: &Spanned<T>, cause: impl Display) -> InputError {
        InputError::at_offset(&self.name, &self.text, value.span().start, cause)
    }

    /// The two different regions that the `from` and `to` keys of `entry` name.
    pub fn pair<T>(
        &self,
        entry: &Spanned<T>,
        from: &Option<Spanned<String>>,
        to: &Option<Spanned<String>>,
        regions: &Regions,
    ) -> Result<(RegionId, RegionId), InputError> {
        let find = |name: &Option<Spanned<String>>| {
            let name = name.as_ref().ok_or_else(|| self.fault(entry, "needs `from` and `to`"))?;
            regions.find(name.get_ref()).map_err(|cause| self.fault(name, cause))
        };
        let from = find(from)?;
        let to = find(to)?;
        if from == to {
            return Err(self.fault(entry, "`from` and `to` must differ"));
        }
        Ok((from, to))
    }

    fn deserialize<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        toml::from_str(&self.text).map_err(|error| match error.span() {
            Some(span) => {
                InputError::at_offset(&self.name, &self.text, span.start, error.message())
            }
            None => InputError::in_file(&self.name, error.message()),
        })
    }
}
