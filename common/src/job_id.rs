use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Error;

/// Names one job. A job keeps its id when it is resumed, so its budget is debited only once.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct JobId([u8; 16]);

impl JobId {
    /// An id that no other job has.
    pub fn random() -> Result<Self, Error> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(Error::system("get random bytes"))?;
        Ok(Self(bytes))
    }

    /// A different id, for simulations, which must be repeatable.
    #[doc(hidden)]
    pub fn successor(self) -> Self {
        Self(u128::from_be_bytes(self.0).wrapping_add(1).to_be_bytes())
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}
