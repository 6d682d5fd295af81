//! What a host keeps between jobs: records, logs, captures, keys and certificates.
#![no_main]

use std::path::Path;
use std::sync::LazyLock;
use std::time::{Duration, SystemTime};

use arbitrary::Arbitrary;
use pregion_dc_config::{Level, RegionId};
use pregion_engine::transport::{Authority, Holder, Identity, Key};
use pregion_engine::{Capture, Site};
use pregion_fuzz::jobs::alter_under_hash;
use pregion_fuzz::samples::JOBS;
use pregion_fuzz::{Edit, HEAP_FOR_BINARY, apply, pick, set_up};

/// Under `private` and `pgpregel`, which spend some of the budget.
const PAID_JOBS: [usize; 2] = [0, 1];
const CAPTURE: &[u8] = b"PRGCAPTR\x01\0\0\0\x03\0\0\0\0\0\0\0one\0\0\0\0\0\0\0\0";
const SWEEP_JOURNAL: &[u8] = br#"{"version":1,"key":"0f","run":"one","readings":[{"metric":"precision","top_percent":2.0,"value":0.5}]}
{"version":1,"key":"1e","run":"two","readings":[{"metric":"payload_bytes","value":120.0}]}
"#;

static CREDENTIALS: LazyLock<(Authority, Vec<Identity>)> = LazyLock::new(|| {
    let authority = Authority::generate().unwrap();
    let holders = [Holder::Master(Level(3)), Holder::Region("r1".into(), Level(1)), Holder::Client];
    let identities = holders.map(|holder| authority.issue(&holder, validity()).unwrap());
    (authority, identities.into())
});

#[derive(Debug, Arbitrary)]
enum Record {
    /// The job is then taken up again.
    OfJob {
        file: StateFile,
        job: u8,
        snapshot: u8,
        region: u8,
    },
    /// The budget left is then worked out.
    OfBudget(StateFile),
    UnfinishedJob,
    SweepJournal,
    Capture,
    Credential {
        part: Credential,
        identity: u8,
        is_under_pem: bool,
    },
}

#[derive(Debug, Clone, Copy, Arbitrary)]
enum StateFile {
    Ledger,
    NoiseKey,
    Log,
}

#[derive(Debug, Arbitrary)]
enum Credential {
    Certificate,
    Key,
    AuthorityCertificate,
    Request,
}

libfuzzer_sys::fuzz_target!(init: set_up(HEAP_FOR_BINARY), |input: (Record, Vec<Edit>)| {
    let (record, edits) = input;
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    match record {
        Record::OfJob { file, job, snapshot, region } => {
            let job = &JOBS[*pick(&PAID_JOBS, job)];
            let alter = |bytes: &mut Vec<u8>| file.alter(bytes, &edits);
            drop(job.with_altered_files(snapshot.into(), region, file.suffix(), alter));
        }
        Record::OfBudget(file) => read_budget(folder, file, &edits),
        Record::UnfinishedJob => {
            assert!(pregion::fuzzing::read_unfinished_job(folder, &JOBS[0].job));
            let path = folder.read_dir().unwrap().next().unwrap().unwrap().path();
            write_altered(&path, &std::fs::read(&path).unwrap(), &edits);
            assert!(pregion::fuzzing::read_unfinished_job(folder, &JOBS[0].job) || !edits.is_empty());
        }
        Record::SweepJournal => {
            write_altered(&folder.join("runs.jsonl"), SWEEP_JOURNAL, &edits);
            assert!(pregion::fuzzing::read_sweep_journal(folder) || !edits.is_empty());
        }
        Record::Capture => {
            write_altered(&folder.join("r1--r2.bin"), CAPTURE, &edits);
            let is_read = Capture::open(folder, &JOBS[0].job.regions, RegionId(0)).is_ok();
            assert!(is_read || !edits.is_empty());
            drop(Capture::gather(tempfile::tempdir().unwrap().path(), folder));
        }
        Record::Credential { part, identity, is_under_pem } => {
            read_credential(part, pick(&CREDENTIALS.1, identity), |pem| {
                altered_pem(pem, is_under_pem, &edits)
            });
        }
    }
});

impl StateFile {
    fn suffix(self) -> &'static str {
        match self {
            Self::Ledger => "ledger",
            Self::NoiseKey => ".key",
            Self::Log => "jobs.log",
        }
    }

    fn alter(self, bytes: &mut Vec<u8>, edits: &[Edit]) {
        match self {
            Self::Log => apply(edits, bytes),
            Self::Ledger | Self::NoiseKey => alter_under_hash(bytes, |body| apply(edits, body)),
        }
    }
}

fn read_budget(folder: &Path, file: StateFile, edits: &[Edit]) {
    let [_, _, mut files] = JOBS[PAID_JOBS[0]].snapshots()[0].clone();
    for (name, bytes) in &mut files {
        if name.ends_with(file.suffix()) {
            file.alter(bytes, edits);
        }
        std::fs::write(folder.join(name), bytes).unwrap();
    }
    match Site::spent(folder, "main") {
        Ok(spent) => assert!(spent == 1.0 || (!edits.is_empty() && spent >= 0.0)),
        Err(_) => assert!(!edits.is_empty()),
    }
}

fn read_credential(part: Credential, sound: &Identity, alter: impl Fn(&str) -> String) {
    let authority = &CREDENTIALS.0;
    let mut trusted = authority.certificate().to_owned();
    let mut certificate = sound.certificate().to_owned();
    let mut key = sound.key().clone();
    match part {
        Credential::Certificate => certificate = alter(&certificate),
        Credential::Key => key = Key::from_pem(alter(key.pem())).unwrap_or(key),
        Credential::AuthorityCertificate => {
            trusted = alter(&trusted);
            if let Ok(altered) = Authority::new(trusted.clone(), authority.key().clone()) {
                drop(altered.issue(sound.holder(), validity()));
            }
        }
        Credential::Request => {
            drop(authority.sign(&alter(&key.request().unwrap()), sound.holder(), validity()));
        }
    }
    // This reads the holder's name just as a peer does, and before any signature is checked.
    if let Ok(identity) = Identity::new(trusted, certificate, key) {
        assert!(!identity.holder().to_string().contains(char::is_control));
        drop(identity.holder().party(&JOBS[0].job.regions));
        drop(identity.verify());
    }
}

/// Edits either the text, or the bytes that it encodes.
fn altered_pem(text: &str, is_under_pem: bool, edits: &[Edit]) -> String {
    let block = pem::parse(text).unwrap();
    let mut bytes = if is_under_pem { block.contents() } else { text.as_bytes() }.to_vec();
    apply(edits, &mut bytes);
    match is_under_pem {
        true => pem::encode(&pem::Pem::new(block.tag(), bytes)),
        false => String::from_utf8_lossy(&bytes).into_owned(),
    }
}

fn write_altered(path: &Path, sound: &[u8], edits: &[Edit]) {
    let mut bytes = sound.to_vec();
    apply(edits, &mut bytes);
    std::fs::write(path, bytes).unwrap();
}

fn validity() -> std::ops::Range<SystemTime> {
    let day = Duration::from_secs(86_400);
    SystemTime::now() - day..SystemTime::now() + day
}
