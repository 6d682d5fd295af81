//! The bodies of the fuzz targets, which panic if they find a bug.
//!
//! Random bytes would never get past magic numbers, checksums and tokens. So each target starts
//! from a valid file or message, and reads the fuzzer's input as edits to it.

mod edit;
mod files;
mod fixtures;
mod messages;

pub use self::files::files;
pub use self::messages::messages;

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::fixtures::{FIXTURES, QUERY_COUNT, run_query};
    use crate::client::Client;

    /// Favours small numbers, which are the likeliest to make another valid length, count or id.
    fn inputs() -> impl Strategy<Value = Vec<u8>> {
        prop::collection::vec(prop_oneof![0..4_u8, any::<u8>()], 2..20)
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn no_altered_file_causes_a_panic(input in inputs()) {
            super::files(&input);
        }

        #[test]
        fn no_altered_message_causes_a_panic_or_a_false_answer(input in inputs()) {
            super::messages(&input);
        }
    }

    /// If this failed, the targets would stop at the first refusal and test nothing beyond it.
    #[test]
    fn every_fixture_answers_while_it_is_unaltered() {
        for (number, fixture) in FIXTURES.iter().enumerate() {
            let client = Client::local(&fixture.owner, &fixture.server).unwrap();
            let answers: Vec<String> =
                (0..QUERY_COUNT).flat_map(|query| run_query(&client, query).unwrap()).collect();
            assert!(!answers.is_empty());
            assert_eq!(super::files::answers_after_edits(&[number as u8, 0]), Some(answers));
        }
    }
}
