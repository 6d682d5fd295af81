//! A hash of the code that computes a job.
//!
//! A job that is resumed repeats its noise, which is safe only on the very same sums. One
//! bit of difference in a mathematical function could change those.

use std::collections::BTreeSet;
use std::fs::File;
use std::hint::black_box;
use std::io;

const SAMPLED_ARGUMENTS: u32 = 20_000;

/// Covers this executable, the shared libraries that it has loaded, and how they compute here.
pub(super) fn of_program() -> io::Result<blake3::Hash> {
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(File::open(std::env::current_exe()?)?)?;
    for library in shared_libraries() {
        hasher.update_reader(File::open(library)?)?;
    }
    hash_mathematics(&mut hasher);
    Ok(hasher.finalize())
}

/// The engine's own mathematics is built in, but a user's program may call the system's. Only Linux
/// lists the libraries.
fn shared_libraries() -> BTreeSet<String> {
    let mappings = std::fs::read_to_string("/proc/self/maps").unwrap_or_default();
    let paths = mappings.lines().filter_map(|line| Some(&line[line.find('/')?..]));
    let is_library = |path: &&str| path.ends_with(".so") || path.contains(".so.");
    paths.filter(is_library).map(str::to_owned).collect()
}

/// One library can pick other code on another processor, which only its results show.
fn hash_mathematics(hasher: &mut blake3::Hasher) {
    let functions: [fn(f64) -> f64; 7] =
        [f64::exp, f64::ln, f64::sin, f64::cos, f64::atan, f64::tanh, |x| x.powf(0.85)];
    for step in 1..=SAMPLED_ARGUMENTS {
        let argument = black_box(f64::from(step) / 997.0);
        hasher.update(functions.map(|function| function(argument).to_le_bytes()).as_flattened());
    }
}
