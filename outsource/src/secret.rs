//! The owner's master secret, from which all keys, tokens and random choices of an index are
//! derived. Keyed BLAKE3 is the pseudorandom function.

use pregion_common::Error;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha20Rng;
use zeroize::Zeroizing;

/// A search token: the key with which the server can decrypt one list of the index, and no other.
pub(crate) type Token = [u8; 16];

/// The master secret. It is on the heap, so that moving it leaves no copy behind.
pub(crate) struct Secret(Box<Zeroizing<[u8; 32]>>);

/// Domain separation for what is derived from the secret. Stored indexes depend on these numbers.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    /// The id by which a server recognises requests for its index.
    IndexId = 0,
    /// Seeds for the random choices of a build. No query needs them again.
    BuildRandomness = 1,
    /// The token for a vertex's out-label.
    OutLabel = 2,
    /// The token for a vertex's in-label.
    InLabel = 3,
    /// The token for the list of the `Centre` tokens of the centres in a vertex's out-label.
    CentreList = 4,
    /// The token for a centre's backward label and keyword trees.
    Centre = 5,
    /// The token for a keyword's vertices, or for its keyword trees.
    Keyword = 6,
    /// The AES keys that encrypt hops for the client.
    HopKey = 7,
    /// The ElGamal key that encrypts reachability flags.
    FlagKey = 8,
}

impl Secret {
    pub fn generate() -> Result<Self, Error> {
        let mut secret = Self(Box::default());
        getrandom::fill(secret.0.as_mut_slice())
            .map_err(|cause| Error::System(format!("cannot make a key: {cause}")))?;
        Ok(secret)
    }

    /// `None` if `bytes` has the wrong length.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let mut secret = Self(Box::default());
        if bytes.len() != secret.0.len() {
            return None;
        }
        secret.0.copy_from_slice(bytes);
        Some(secret)
    }

    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_slice()
    }

    /// Derives `N` bytes, which are independent for each `purpose` and `context`.
    pub fn derive<const N: usize>(&self, purpose: Purpose, context: &[u8]) -> [u8; N] {
        // The hasher and its output reader both hold the key, and neither wipes itself.
        let mut hasher = Zeroizing::new(blake3::Hasher::new_keyed(&self.0));
        hasher.update(&[purpose as u8]);
        hasher.update(context);
        let mut output = Zeroizing::new(hasher.finalize_xof());
        let mut bytes = [0; N];
        output.fill(&mut bytes);
        bytes
    }

    /// The token for the vertex, centre or keyword with this `number`.
    pub fn token(&self, purpose: Purpose, number: usize) -> Token {
        self.derive(purpose, &(number as u64).to_le_bytes())
    }

    /// A generator for one `task` of a build. Work that runs in parallel takes a `stream` for each
    /// item, so that threads share no generator.
    pub fn rng(&self, task: &str, stream: usize) -> ChaCha20Rng {
        let seed = self.derive(Purpose::BuildRandomness, task.as_bytes());
        let mut rng = ChaCha20Rng::from_seed(seed);
        rng.set_stream(stream as u64);
        rng
    }

    /// A random permutation of `0..count`, such as gives each vertex a pseudonym.
    pub fn permutation(&self, task: &str, count: usize) -> Vec<u32> {
        let mut numbers: Vec<u32> = (0..count as u32).collect();
        numbers.shuffle(&mut self.rng(task, 0));
        numbers
    }
}

/// An endless keystream for each `context`, which anyone who has `token` can compute.
pub(crate) fn keystream(token: &Token, context: &[u8]) -> blake3::OutputReader {
    let mut key = [0; 32];
    key[..token.len()].copy_from_slice(token);
    blake3::Hasher::new_keyed(&key).update(context).finalize_xof()
}

/// XORs `source` into `target`, up to the end of the shorter one.
pub(crate) fn xor_into(target: &mut [u8], source: &[u8]) {
    for (target_byte, source_byte) in target.iter_mut().zip(source) {
        *target_byte ^= source_byte;
    }
}
