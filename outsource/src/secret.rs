//! The owner's one secret, and all that is derived from it. BLAKE3 is the pseudorandom function.

use pregion_engine::Error;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha20Rng;
use zeroize::Zeroizing;

/// What the server needs in order to open one list, and no other.
pub(crate) type Token = [u8; 16];

/// On the heap, so that moving it leaves no copy behind.
pub(crate) struct Secret(Box<Zeroizing<[u8; 32]>>);

/// Keeps the uses of the secret apart. Stored indexes depend on these numbers.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    IndexId = 0,
    /// The choices that building makes, which need never be made again.
    Coins = 1,
    OutLabel = 2,
    InLabel = 3,
    Links = 4,
    Centre = 5,
    Keyword = 6,
    Distances = 7,
    Flags = 8,
}

impl Secret {
    pub fn generate() -> Result<Self, Error> {
        let mut secret = Self(Box::default());
        getrandom::fill(secret.0.as_mut_slice())
            .map_err(|cause| Error::System(format!("cannot make a key: {cause}")))?;
        Ok(secret)
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let mut secret = Self(Box::default());
        (bytes.len() == secret.0.len()).then(|| secret.0.copy_from_slice(bytes))?;
        Some(secret)
    }

    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_slice()
    }

    pub fn derive<const N: usize>(&self, purpose: Purpose, name: &[u8]) -> [u8; N] {
        let mut bytes = [0; N];
        // Both hold the key, and neither wipes itself.
        let mut hasher = Zeroizing::new(blake3::Hasher::new_keyed(&self.0));
        let mut output =
            Zeroizing::new(hasher.update(&[purpose as u8]).update(name).finalize_xof());
        output.fill(&mut bytes);
        bytes
    }

    pub fn token(&self, purpose: Purpose, number: usize) -> Token {
        self.derive(purpose, &(number as u64).to_le_bytes())
    }

    /// Each `task` and `part` gets coins of its own, so that threads share none.
    pub fn coins(&self, task: &str, part: usize) -> ChaCha20Rng {
        let mut rng = ChaCha20Rng::from_seed(self.derive(Purpose::Coins, task.as_bytes()));
        rng.set_stream(part as u64);
        rng
    }

    /// A pseudonym below `count` for each number below it.
    pub fn pseudonyms(&self, task: &str, count: usize) -> Vec<u32> {
        let mut numbers = Vec::from_iter(0..count as u32);
        numbers.shuffle(&mut self.coins(task, 0));
        numbers
    }
}

/// An endless pseudorandom stream, for whoever has `token`.
pub(crate) fn stream(token: &Token, name: &[u8]) -> blake3::OutputReader {
    let mut key = [0; 32];
    key[..token.len()].copy_from_slice(token);
    blake3::Hasher::new_keyed(&key).update(name).finalize_xof()
}

pub(crate) fn mask(bytes: &mut [u8], pad: &[u8]) {
    bytes.iter_mut().zip(pad).for_each(|(byte, pad)| *byte ^= pad);
}
