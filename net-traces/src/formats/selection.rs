//! Which columns and rows of a wide table hold a trace.

use pregion_tables::quoted;

/// Seconds in each unit of time.
const TIME_UNITS: [(&str, f64); 7] = [
    ("ns", 1e-9),
    ("us", 1e-6),
    ("ms", 1e-3),
    ("s", 1.0),
    ("min", 60.0),
    ("h", 3600.0),
    ("d", 86_400.0),
];
/// Mbit/s in each unit of rate. Case matters, since `b` is a bit and `B` a byte.
const RATE_UNITS: [(&str, f64); 8] = [
    ("bit/s", 1e-6),
    ("kbit/s", 1e-3),
    ("Mbit/s", 1.0),
    ("Gbit/s", 1e3),
    ("B/s", 8e-6),
    ("kB/s", 8e-3),
    ("MB/s", 8.0),
    ("GB/s", 8e3),
];

#[derive(Default)]
pub(super) struct Selection {
    pub time: Option<Measure>,
    /// `None` if the file's header is to say.
    pub rate: Option<Measure>,
    /// Columns, each with the value that it must hold.
    pub filters: Vec<(String, String)>,
}

/// A column of numbers.
pub(super) struct Measure {
    pub column: String,
    /// What turns them into seconds or Mbit/s, if the user named a unit.
    pub scale: Option<f64>,
}

impl Selection {
    pub fn parse(choices: &[String]) -> Result<Self, String> {
        let filters = choices.iter().filter_map(|choice| choice.split_once('='));
        let filters = filters.map(|(name, value)| (name.trim().into(), value.trim().into()));
        let measures: Vec<_> = choices.iter().filter(|choice| !choice.contains('=')).collect();
        let (time, rate) = match measures[..] {
            [] if choices.is_empty() => return Ok(Self::default()),
            [rate] => (None, rate),
            [time, rate] => (Some(Measure::parse(time, &TIME_UNITS)?), rate),
            _ => return Err("name the columns of time and rate, or of the rate alone".to_owned()),
        };
        let rate = Some(Measure::parse(rate, &RATE_UNITS)?);
        Ok(Self { time, rate, filters: filters.collect() })
    }

    /// The time, the rate and then the filters.
    pub fn columns(&self) -> Vec<String> {
        let measures = self.time.iter().chain(&self.rate).map(|measure| &measure.column);
        measures.chain(self.filters.iter().map(|(column, _)| column)).cloned().collect()
    }
}

impl Measure {
    fn parse(choice: &str, units: &[(&str, f64)]) -> Result<Self, String> {
        let Some((column, unit)) = choice.rsplit_once(':') else {
            return Ok(Self { column: choice.to_owned(), scale: None });
        };
        let Some(&(_, scale)) = units.iter().find(|(name, _)| *name == unit.trim()) else {
            let known: Vec<_> = units.iter().map(|(name, _)| *name).collect();
            return Err(format!("unknown unit {}; use {}", quoted(unit), known.join(", ")));
        };
        Ok(Self { column: column.to_owned(), scale: Some(scale) })
    }
}
