//! What a vertex can be labelled with.

use std::cmp::Ordering;
use std::fmt;

use pregion_graph::store::Normalisation;
use pregion_tables::quoted;

/// The attribute that keywords and the labels of a `t`/`v`/`e` file belong to.
pub(super) const PLAIN_ATTRIBUTE: &str = "label";

/// One value of one attribute of one type of vertex, such as a person's age of 30.
///
/// A vertex's type is itself a label, which has no attribute and no value.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Label {
    /// The type.
    pub(crate) kind: String,
    pub(crate) attribute: String,
    pub(crate) value: String,
}

impl Label {
    /// `kind` is the type of vertex, or empty for a vertex without one. The attribute's case is
    /// ignored.
    pub fn new(kind: &str, attribute: &str, value: &str) -> Self {
        Self { kind: kind.to_owned(), attribute: attribute.to_lowercase(), value: value.to_owned() }
    }

    /// The label that every vertex of this type has.
    pub fn of_type(kind: &str) -> Self {
        Self::new(kind, "", "")
    }

    /// A label with no type and no named attribute, as a keyword file or a `t`/`v`/`e` file gives
    /// it.
    pub fn plain(value: &str) -> Self {
        Self::new("", PLAIN_ATTRIBUTE, value)
    }

    pub(crate) fn normalised(&self, normalisation: Normalisation) -> Self {
        Self {
            kind: normalisation.apply(&self.kind).into_owned(),
            attribute: normalisation.apply(&self.attribute).into_owned(),
            value: normalisation.apply(&self.value).into_owned(),
        }
    }

    pub(crate) fn is_type(&self) -> bool {
        self.attribute.is_empty()
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.kind.is_empty() && self.attribute == PLAIN_ATTRIBUTE
    }

    /// The value, if it is a finite number.
    pub(crate) fn as_number(&self) -> Option<f64> {
        self.value.parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// Orders numbers by their value, and words by their text.
    pub(crate) fn compare_values(&self, other: &Self) -> Ordering {
        let number = self.as_number().unwrap_or_default();
        let other_number = other.as_number().unwrap_or_default();
        number.total_cmp(&other_number).then_with(|| self.value.cmp(&other.value))
    }

    /// Its attribute and type, for a message.
    pub(crate) fn describe_attribute(&self) -> String {
        if self.kind.is_empty() {
            quoted(&self.attribute)
        } else {
            format!("{} of type {}", quoted(&self.attribute), quoted(&self.kind))
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_type() {
            write!(f, "the type {}", quoted(&self.kind))
        } else {
            write!(f, "{} as its {}", quoted(&self.value), self.describe_attribute())
        }
    }
}
