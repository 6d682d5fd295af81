//! An axis that picks a linear or a logarithmic scale to suit its values.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

/// Values that span more than this factor get a logarithmic scale.
const WIDEST_LINEAR: f64 = 40.0;
const TICKS: f64 = 6.0;

#[derive(Clone)]
pub(super) struct Axis {
    pub low: f64,
    pub high: f64,
    is_logarithmic: bool,
    ticks: Vec<f64>,
}

impl Axis {
    /// From 0 to a round number, or between powers of ten. These have no room for 0.
    pub fn spanning(values: impl Iterator<Item = f64> + Clone, may_be_logarithmic: bool) -> Self {
        let least = values.clone().filter(|&value| value > 0.0).fold(f64::MAX, f64::min);
        let most = values.clone().fold(0.0, f64::max).min(1e300);
        if may_be_logarithmic && most > least * WIDEST_LINEAR {
            return Self::logarithmic(least, most);
        }
        let least = values.fold(0.0, f64::min);
        // With no value above 0, the axis still needs a length.
        let most = if most > 1e-300 { most } else { 1.0 };
        Self::linear(least, most)
    }

    fn logarithmic(least: f64, most: f64) -> Self {
        let low = least.log10().floor() as i32;
        let high = most.log10().ceil() as i32;
        let step = (f64::from(high - low) / TICKS).ceil() as usize;
        let ticks = (low..=high).step_by(step).map(|power| 10_f64.powi(power)).collect();
        Self { low: 10_f64.powi(low), high: 10_f64.powi(high), is_logarithmic: true, ticks }
    }

    /// Ticks are 1, 2 or 5 times a power of ten apart.
    fn linear(least: f64, most: f64) -> Self {
        let unit = 10_f64.powf(((most - least) / TICKS).log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|times| times * unit)
            .find(|step| step * TICKS >= most - least)
            .unwrap_or(10.0 * unit);
        let first = (least / step).floor() as i32;
        // A rounding error must not add a tick.
        let last = (most / step - 1e-9).ceil() as i32;
        Self {
            low: f64::from(first) * step,
            high: f64::from(last) * step,
            is_logarithmic: false,
            ticks: (first..=last).map(|at| f64::from(at) * step).collect(),
        }
    }

    /// A place for each of so many groups, at the whole numbers from 0.
    pub fn of_groups(count: usize) -> Self {
        Self {
            low: -0.5,
            high: count as f64 - 0.5,
            is_logarithmic: false,
            ticks: (0..count).map(|at| at as f64).collect(),
        }
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let scaled = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        let share = (scaled(value.max(self.low).min(self.high)) - scaled(self.low))
            / (scaled(self.high) - scaled(self.low));
        start + (share * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.clone() }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}
