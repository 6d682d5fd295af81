//! The bodies of the fuzz targets. Each changes a valid file or message as its input says, and so
//! gets past magic numbers, checksums and tokens. Each panics if it finds a fault.

mod edit;
mod files;
mod messages;
mod samples;

pub use self::files::files;
pub use self::messages::messages;

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::samples::{QUERIES, SAMPLES, ask};
    use crate::Client;

    /// Small numbers are the likeliest to make another valid length, count or id.
    fn inputs() -> impl Strategy<Value = Vec<u8>> {
        prop::collection::vec(prop_oneof![0..4_u8, any::<u8>()], 2..20)
    }

    proptest! {
        #![proptest_config(crate::seeded(500))]

        #[test]
        fn no_altered_file_causes_a_panic(input in inputs()) {
            super::files(&input);
        }

        #[test]
        fn no_altered_message_causes_a_panic_or_a_false_answer(input in inputs()) {
            super::messages(&input);
        }
    }

    /// Else the targets would only ever reach the first refusal.
    #[test]
    fn every_sample_answers_while_it_is_unaltered() {
        for (number, sample) in (0..).zip(SAMPLES.iter()) {
            let client = Client::local(&sample.owner, &sample.server).unwrap();
            let answers =
                Vec::from_iter((0..QUERIES).flat_map(|query| ask(&client, query).unwrap()));
            assert!(!answers.is_empty());
            assert_eq!(super::files::answers_after(&[number, 0]), Some(answers));
        }
    }
}
