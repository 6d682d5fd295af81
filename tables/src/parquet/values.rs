//! Parquet's values as CSV fields. A value that has no such form writes nothing, as a null does.

use std::io::{self, Write};

use chrono::{DateTime, NaiveDate, NaiveTime};
use num_bigint::BigInt;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::data_type::Int96;
use parquet::schema::types::ColumnDescriptor;

use crate::csv_text::push_text;

/// Twice what Arrow's widest decimal needs. The format itself sets no limit.
const MAX_DECIMAL_BYTES: usize = 64;
const MAX_DECIMAL_PLACES: usize = 154;
const MILLIS_PER_SECOND: i64 = 1000;
const MICROS_PER_SECOND: i64 = 1_000_000;
const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// What the integers or bytes that a column stores stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Annotation {
    None,
    Unsigned,
    Decimal { places: usize },
    Date,
    Time { ticks_per_second: i64 },
    Timestamp { ticks_per_second: i64, is_utc: bool },
    Float16,
    Uuid,
}

impl Annotation {
    pub fn of(column: &ColumnDescriptor) -> Self {
        let ticks = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => MILLIS_PER_SECOND,
            TimeUnit::MICROS => MICROS_PER_SECOND,
            TimeUnit::NANOS => NANOS_PER_SECOND,
        };
        match column.logical_type_ref() {
            Some(LogicalType::Time(time)) => Self::Time { ticks_per_second: ticks(&time.unit) },
            Some(LogicalType::Timestamp(time)) => Self::Timestamp {
                ticks_per_second: ticks(&time.unit),
                is_utc: time.is_adjusted_to_u_t_c,
            },
            Some(LogicalType::Float16) => Self::Float16,
            Some(LogicalType::Uuid) => Self::Uuid,
            _ => Self::of_converted_type(column),
        }
    }

    /// Older writers give only this type, and the library derives it from a logical one.
    fn of_converted_type(column: &ColumnDescriptor) -> Self {
        let timestamp = |ticks_per_second| Self::Timestamp { ticks_per_second, is_utc: true };
        match column.converted_type() {
            ConvertedType::UINT_32 | ConvertedType::UINT_64 => Self::Unsigned,
            ConvertedType::DECIMAL => {
                Self::Decimal { places: column.type_scale().try_into().unwrap_or(usize::MAX) }
            }
            ConvertedType::DATE => Self::Date,
            ConvertedType::TIME_MILLIS => Self::Time { ticks_per_second: MILLIS_PER_SECOND },
            ConvertedType::TIME_MICROS => Self::Time { ticks_per_second: MICROS_PER_SECOND },
            ConvertedType::TIMESTAMP_MILLIS => timestamp(MILLIS_PER_SECOND),
            ConvertedType::TIMESTAMP_MICROS => timestamp(MICROS_PER_SECOND),
            _ => Self::None,
        }
    }

    pub fn write_int32(self, out: &mut Vec<u8>, value: i32) -> io::Result<()> {
        match self {
            Self::Unsigned => write_integer(out, value.cast_unsigned()),
            Self::Date => write_iso_8601(out, NaiveDate::from_epoch_days(value)),
            _ => self.write_int64(out, value.into()),
        }
    }

    pub fn write_int64(self, out: &mut Vec<u8>, value: i64) -> io::Result<()> {
        match self {
            Self::Unsigned => write_integer(out, value.cast_unsigned()),
            Self::Decimal { places } => {
                write_decimal(out, itoa::Buffer::new().format(value), places)
            }
            Self::Time { ticks_per_second } => {
                let (seconds, nanos) = seconds_and_nanos(value, ticks_per_second);
                let time = |seconds| NaiveTime::from_num_seconds_from_midnight_opt(seconds, nanos);
                write_iso_8601(out, seconds.try_into().ok().and_then(time))
            }
            Self::Timestamp { ticks_per_second, is_utc } => {
                let (seconds, nanos) = seconds_and_nanos(value, ticks_per_second);
                let moment = DateTime::from_timestamp(seconds, nanos);
                if is_utc {
                    write_iso_8601(out, moment)
                } else {
                    write_iso_8601(out, moment.map(|moment| moment.naive_utc()))
                }
            }
            _ => write_integer(out, value),
        }
    }

    pub fn write_bytes(self, out: &mut Vec<u8>, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Decimal { places } => write_wide_decimal(out, bytes, places),
            _ => {
                push_text(out, bytes);
                Ok(())
            }
        }
    }

    pub fn write_fixed_bytes(self, out: &mut Vec<u8>, bytes: &[u8]) -> io::Result<()> {
        match (self, bytes) {
            (Self::Decimal { places }, _) => write_wide_decimal(out, bytes, places),
            (Self::Float16, &[low, high]) => {
                write!(out, "{}", half::f16::from_le_bytes([low, high]))
            }
            (Self::Uuid, _) => write_uuid(out, bytes),
            _ => Ok(()),
        }
    }
}

/// INT96 is the legacy timestamp of Spark, Hive and Impala.
pub(super) fn write_int96(out: &mut Vec<u8>, value: &Int96) -> io::Result<()> {
    let moment = DateTime::from_timestamp_micros(value.to_micros());
    write_iso_8601(out, moment.map(|moment| moment.naive_utc()))
}

fn seconds_and_nanos(ticks: i64, ticks_per_second: i64) -> (i64, u32) {
    let nanos = ticks.rem_euclid(ticks_per_second) * (NANOS_PER_SECOND / ticks_per_second);
    (ticks.div_euclid(ticks_per_second), nanos as u32)
}

/// chrono documents its `Debug` forms as ISO 8601.
fn write_iso_8601(out: &mut Vec<u8>, time: Option<impl std::fmt::Debug>) -> io::Result<()> {
    time.map_or(Ok(()), |time| write!(out, "{time:?}"))
}

fn write_integer(out: &mut Vec<u8>, value: impl itoa::Integer) -> io::Result<()> {
    out.write_all(itoa::Buffer::new().format(value).as_bytes())
}

/// Zeros at the end of the fraction are left out, as for floats, so that the id 1000.00 is the same
/// vertex as 1000 in a column of integers.
fn write_decimal(out: &mut Vec<u8>, unscaled: &str, places: usize) -> io::Result<()> {
    if places > MAX_DECIMAL_PLACES {
        return Ok(());
    }
    let digits = unscaled.trim_start_matches('-');
    let sign = if digits.len() < unscaled.len() { "-" } else { "" };
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
    write!(out, "{sign}{}", if whole.is_empty() { "0" } else { whole })?;
    let leading_zeros = places - fraction.len();
    match fraction.trim_end_matches('0') {
        "" => Ok(()),
        fraction => write!(out, ".{:0<leading_zeros$}{fraction}", ""),
    }
}

/// `bytes` are in two's complement, big-endian.
fn write_wide_decimal(out: &mut Vec<u8>, bytes: &[u8], places: usize) -> io::Result<()> {
    let Some((&highest, rest)) = bytes.split_first() else { return Ok(()) };
    let append = |value: i128, &byte| Some(value.checked_mul(256)? | i128::from(byte));
    match rest.iter().try_fold(i128::from(highest.cast_signed()), append) {
        Some(value) => write_decimal(out, itoa::Buffer::new().format(value), places),
        None if bytes.len() > MAX_DECIMAL_BYTES => Ok(()),
        None => write_decimal(out, &BigInt::from_signed_bytes_be(bytes).to_string(), places),
    }
}

fn write_uuid(out: &mut Vec<u8>, bytes: &[u8]) -> io::Result<()> {
    for (index, byte) in bytes.iter().enumerate() {
        if matches!(index, 4 | 6 | 8 | 10) {
            out.push(b'-');
        }
        write!(out, "{byte:02x}")?;
    }
    Ok(())
}
