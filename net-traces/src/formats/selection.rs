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

/// What the user's `--columns` say. With no entry at all, the file's header decides.
#[derive(Default)]
pub(super) struct Selection {
    pub time: Option<NumericColumn>,
    pub rate: Option<NumericColumn>,
    pub filters: Vec<Filter>,
}

/// An entry `COLUMN` or `COLUMN:UNIT`.
pub(super) struct NumericColumn {
    pub column: String,
    /// The factor that converts its numbers to seconds or Mbit/s, if the user named a unit.
    pub scale: Option<f64>,
}

/// An entry `COLUMN=VALUE`, which keeps only the rows that hold that value.
pub(super) struct Filter {
    pub column: String,
    pub value: String,
}

impl Selection {
    pub fn parse(choices: &[String]) -> Result<Self, String> {
        if choices.is_empty() {
            return Ok(Self::default());
        }
        let mut filters = Vec::new();
        let mut numeric = Vec::new();
        for choice in choices {
            match choice.split_once('=') {
                Some((column, value)) => {
                    filters
                        .push(Filter { column: column.trim().into(), value: value.trim().into() });
                }
                None => numeric.push(choice),
            }
        }
        let (time, rate) = match numeric[..] {
            [rate] => (None, rate),
            [time, rate] => (Some(NumericColumn::parse(time, &TIME_UNITS)?), rate),
            _ => return Err("name the columns of time and rate, or of the rate alone".to_owned()),
        };
        Ok(Self { time, rate: Some(NumericColumn::parse(rate, &RATE_UNITS)?), filters })
    }

    /// Whether the user chose the columns.
    pub fn is_stated(&self) -> bool {
        self.rate.is_some()
    }

    /// Without a column of times, each row lasts a second.
    pub fn has_time(&self) -> bool {
        self.time.is_some() || !self.is_stated()
    }

    /// The chosen columns: the time, the rate and then those of the filters.
    pub fn columns(&self) -> Vec<String> {
        let numeric = self.time.iter().chain(&self.rate).map(|chosen| &chosen.column);
        numeric.chain(self.filters.iter().map(|filter| &filter.column)).cloned().collect()
    }
}

impl NumericColumn {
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
