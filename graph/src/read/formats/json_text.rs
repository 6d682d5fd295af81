//! Any JSON value as the text of an id or an attribute, in a buffer that is used again.

use std::fmt::{self, Write};

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::ids::MAX_ID_BYTES;

/// Appends a value to a string. `null` has no text, and neither has an object without an `id`. A
/// list is written as Python writes a tuple, since NetworkX saves a tuple id as a list.
pub(super) struct Text<'a> {
    out: &'a mut String,
    is_in_list: bool,
}

impl<'a> Text<'a> {
    pub fn replacing(out: &'a mut String) -> Self {
        out.clear();
        Self { out, is_in_list: false }
    }

    fn write<E: de::Error>(self, text: fmt::Arguments) -> Result<(), E> {
        self.out.write_fmt(text).map_err(E::custom)
    }
}

impl<'de> DeserializeSeed<'de> for Text<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Text<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        if self.is_in_list {
            return self.write(format_args!("'{}'", text.replace('\'', "\\'")));
        }
        self.out.push_str(text);
        Ok(())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<(), E> {
        self.write(format_args!("{number}"))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<(), E> {
        self.write(format_args!("{number}"))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<(), E> {
        self.write(format_args!("{number}"))
    }

    fn visit_bool<E: de::Error>(self, flag: bool) -> Result<(), E> {
        self.write(format_args!("{flag}"))
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        if self.is_in_list { self.write(format_args!("None")) } else { Ok(()) }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let out = self.out;
        out.push('(');
        while items.next_element_seed(Text { out, is_in_list: true })?.is_some() {
            // It is too long for an id by now, so the rest need not be kept.
            if out.len() > MAX_ID_BYTES {
                return IgnoredAny.visit_seq(items).map(drop);
            }
            out.push_str(", ");
        }
        out.truncate(out.strip_suffix(", ").map_or(out.len(), str::len));
        out.push(')');
        Ok(())
    }

    /// Once D3 has laid a graph out, each end of a link is the whole node.
    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        let mut key = String::new();
        while fields.next_key_seed(Text::replacing(&mut key))?.is_some() {
            if key == "id" {
                fields.next_value_seed(Text { out: self.out, is_in_list: self.is_in_list })?;
                return IgnoredAny.visit_map(fields).map(drop);
            }
            fields.next_value::<IgnoredAny>()?;
        }
        Ok(())
    }
}
