//! From a bank's own tables to weighted, personalised ranks with names, in one command.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::command::Sandbox;
use crate::support::{assert_close, serial};

const ACCOUNTS: u32 = 30;
const COUNTRIES: [&str; 4] = ["New Zealand", "São Tomé", "Ελλάδα", "日本"];
const SUSPECTS: [u32; 3] = [17, 2, 9];
const COMMAND: &str = "pagerank --weighted --graph payments.csv.gz --columns payer,payee,amount \
     --placement accounts.csv --placement-columns account_id,country --labels name \
     --regions from-placement --source-file suspects.txt --pipeline exact --tolerance 1e-13";

/// A payer, a payee and an amount.
type Payment = (u32, u32, f64);

fn id(account: u32) -> String {
    format!("K{account:03}")
}

fn name(account: u32) -> String {
    format!("\"Orchard, plot {account}\"")
}

fn country(account: u32) -> &'static str {
    COUNTRIES[account as usize % COUNTRIES.len()]
}

/// More payments than there are pairs, so many repeat. The last three accounts pay no one.
fn payments(random: &mut ChaCha8Rng) -> Vec<Payment> {
    let payment = |_| {
        let payer = random.random_range(0..ACCOUNTS - 3);
        let payee = random.random_range(0..ACCOUNTS);
        let cents = random.random_range(1..500_000);
        (payer, payee, f64::from(cents) / 100.0)
    };
    (0..1000).map(payment).collect()
}

/// Runs the command, and returns `scores.csv`.
fn rank(sandbox: &Sandbox, payments: &[Payment]) -> String {
    let mut file = GzEncoder::new(Vec::new(), Compression::fast());
    writeln!(file, "payer,payee,amount,date").unwrap();
    for &(payer, payee, amount) in payments {
        writeln!(file, "{},{},{amount},2031-05-14", id(payer), id(payee)).unwrap();
    }
    sandbox.write("payments.csv.gz", file.finish().unwrap());
    sandbox.run(COMMAND);
    sandbox.read("out/scores.csv")
}

#[test]
fn one_command_ranks_named_accounts_alike_in_any_row_order() {
    let row = |account| format!("{},{},{}\n", id(account), name(account), country(account));
    let accounts = String::from_iter((0..ACCOUNTS).rev().map(row));
    let sandbox = Sandbox::new()
        .with("accounts.csv", format!("account_id,name,country\n{accounts}"))
        .with("suspects.txt", SUSPECTS.map(id).join("\n"));
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut payments = payments(&mut random);
    let scores = rank(&sandbox, &payments);

    // The reference merges nothing: it follows each payment as an edge of its own.
    let landing = Vec::from_iter((0..ACCOUNTS).map(|account| SUSPECTS.contains(&account).into()));
    let expected = serial::personalised(ACCOUNTS as usize, &payments, &landing, 200);
    assert_close(&sandbox.scores(0), &expected, 1e-9);

    assert!(scores.starts_with("vertex,region,rank,place,name\n"), "{scores}");
    for (account, line) in (0..).zip(scores.lines().skip(1)) {
        let place_and_name = format!(",{},{}", country(account), name(account));
        assert!(line.starts_with(&id(account)) && line.ends_with(&place_and_name), "{line}");
    }

    payments.shuffle(&mut random);
    assert_eq!(rank(&sandbox, &payments), scores);
}
