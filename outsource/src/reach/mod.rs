//! Reachability on encrypted 2-hop labels: pp-2-hop, by Yin, Fan, Yi, Choi, Xu and Zhou.
//!
//! One vertex reaches another if their labels share a centre. To hide that, the owner adds
//! *surrogate* centres until all pairs share equally many, and gives each centre of an in-label an
//! encrypted *flag* that is zero just for a surrogate. The server adds up the flags of the shared
//! centres without decrypting them, and the client tests whether the sum is zero.

mod build;
mod client;
mod encoding;
mod flags;
mod server;
mod surrogates;
#[cfg(test)]
mod tests;

pub(crate) use self::client::{decrypt_answers, pair_tokens};
pub(crate) use self::encoding::{MAX_PAIRS_PER_REQUEST, PairTokens};
pub(crate) use self::flags::FlagKey;
pub(crate) use self::server::{QueryError, answer};
