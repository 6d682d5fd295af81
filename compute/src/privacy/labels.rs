//! Types that keep an inside-lane value off a downward link.
//!
//! Whatever is computed from an [`Inside`] value is one too. There are four ways out: a
//! [`Trusted`] link, results and errors for the master, the region's own checkpoints, and the
//! accountant, which adds noise and charges for it. Each example below differs from this one, which
//! compiles, in its last line.
//!
//! ```
//! # use pregion_compute::labels::*;
//! fn f(down: Downward, trusted: Trusted, inside: Inside<f64>, export: Export<f64>) {
//!     down.send(export);
//!     trusted.send(inside.map(|value| value * 2.0));
//! }
//! ```
//!
//! A downward link does not take an inside value:
//!
//! ```compile_fail,E0308
//! # use pregion_compute::labels::*;
//! fn f(down: Downward, trusted: Trusted, inside: Inside<f64>, export: Export<f64>) {
//!     down.send(inside);
//! }
//! ```
//!
//! Nor one that is computed from it:
//!
//! ```compile_fail,E0308
//! # use pregion_compute::labels::*;
//! fn f(down: Downward, trusted: Trusted, inside: Inside<f64>, export: Export<f64>) {
//!     down.send(inside.map(|value| value * 2.0));
//! }
//! ```
//!
//! It cannot be opened and labelled anew:
//!
//! ```compile_fail,E0616
//! # use pregion_compute::labels::*;
//! fn f(down: Downward, trusted: Trusted, inside: Inside<f64>, export: Export<f64>) {
//!     down.send(Export::new(export.level(), inside.0));
//! }
//! ```
//!
//! The code that sees it cannot write it anywhere else:
//!
//! ```compile_fail,E0596
//! # use pregion_compute::labels::*;
//! fn f(down: Downward, trusted: Trusted, inside: Inside<f64>, mut export: Export<f64>) {
//!     inside.map(|value| *export.get_mut() = *value);
//! }
//! ```
//!
//! And a downward link cannot be passed off as a trusted one:
//!
//! ```compile_fail,E0423
//! # use pregion_compute::labels::*;
//! fn f(down: Downward, trusted: Trusted, inside: Inside<f64>, export: Export<f64>) {
//!     Trusted(()).send(inside);
//! }
//! ```

use pregion_dc_config::{Level, RegionId, Regions};

/// A value that may depend on any edge of its region.
pub struct Inside<T>(T);

impl<T> Inside<T> {
    /// Anything may be labelled so.
    pub fn new(value: T) -> Self {
        Self(value)
    }

    /// Computes from the value. `Fn` may not write to what it captures.
    pub fn map<U>(&self, compute: impl Fn(&T) -> U) -> Inside<U> {
        Inside(compute(&self.0))
    }

    /// Changes the value, and computes from it.
    pub fn update<U>(&mut self, change: impl Fn(&mut T) -> U) -> Inside<U> {
        Inside(change(&mut self.0))
    }

    /// The value, for the master alone, which is of the top level.
    pub(crate) fn for_master(self) -> T {
        self.0
    }

    /// The value, for the region's own disk.
    pub(crate) fn for_own_region(self) -> T {
        self.0
    }

    /// The value, for the accountant.
    pub(super) fn for_noise(self) -> T {
        self.0
    }
}

/// A value that depends on no edge above its level, except through noisy releases.
pub struct Export<T> {
    level: Level,
    value: T,
}

impl<T> Export<T> {
    /// Labels a value.
    pub fn new(level: Level, value: T) -> Self {
        Self { level, value }
    }

    /// The lowest level that may see it.
    pub fn level(&self) -> Level {
        self.level
    }

    /// The value.
    pub fn get(&self) -> &T {
        &self.value
    }

    /// The value, to change.
    pub fn get_mut(&mut self) -> &mut T {
        &mut self.value
    }

    /// Computes from the value, and keeps the label.
    pub fn map<U>(&self, compute: impl FnOnce(&T) -> U) -> Export<U> {
        Export::new(self.level, compute(&self.value))
    }

    /// Changes the value and computes from it, and keeps the label.
    pub fn update<U>(&mut self, change: impl FnOnce(&mut T) -> U) -> Export<U> {
        Export::new(self.level, change(&mut self.value))
    }
}

/// The right to send from one region to another. Only their levels decide which kind it is.
pub enum LinkPermit {
    /// To a lower level.
    Downward(Downward),
    /// To the same level or a higher one.
    Trusted(Trusted),
}

impl LinkPermit {
    /// The permit for the link between these two.
    pub fn between(regions: &Regions, from: RegionId, to: RegionId) -> Self {
        match regions.is_downward(from, to) {
            true => Self::Downward(Downward(regions[to].level)),
            false => Self::Trusted(Trusted(())),
        }
    }

    /// Hands an export lane's value to either kind of link.
    pub fn send<T>(&self, export: Export<T>) -> T {
        match self {
            Self::Downward(permit) => permit.send(export),
            Self::Trusted(_) => export.value,
        }
    }
}

/// The right to send to a region of a lower level.
pub struct Downward(Level);

impl Downward {
    /// Hands a value to the link.
    ///
    /// # Panics
    /// If it is of a level above the receiver's. Levels are known only when the job runs.
    pub fn send<T>(&self, export: Export<T>) -> T {
        assert!(export.level <= self.0, "an export lane is too high for its link");
        export.value
    }
}

/// The right to send to a region of the same level or a higher one.
pub struct Trusted(());

impl Trusted {
    /// Hands a value to the link.
    pub fn send<T>(&self, inside: Inside<T>) -> T {
        inside.0
    }
}
