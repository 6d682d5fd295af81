//! The binary, in a folder of its own.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

pub struct Sandbox {
    folder: tempfile::TempDir,
    binary: PathBuf,
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self {
            folder: tempfile::tempdir().unwrap(),
            binary: env!("CARGO_BIN_EXE_pregion").into(),
        };
        std::fs::create_dir(sandbox.path("tmp")).unwrap();
        sandbox
    }

    pub fn running_example(self, name: &str) -> Self {
        let binary = self.binary.with_file_name("examples").join(name);
        assert!(binary.exists(), "build the examples first, as a plain `cargo test` does");
        Self { binary, ..self }
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        self.write(name, contents);
        self
    }

    /// With the files of a folder of `examples`.
    pub fn with_example(self, name: &str) -> Self {
        let files = std::fs::read_dir(format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
            .map(Result::unwrap);
        files.filter(|file| file.path().is_file()).fold(self, |sandbox, file| {
            sandbox.with(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap())
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// The sorted names in a folder.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(&self.binary);
        command
            .args(arguments.split_whitespace())
            .current_dir(&self.folder)
            .env("TMPDIR", self.path("tmp"));
        command
    }

    /// Returns standard output.
    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// Returns the lines of JSON that it prints before it exits with `code`.
    #[track_caller]
    pub fn answers(&self, arguments: &str, code: i32) -> Vec<Value> {
        let output = self.command(arguments).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(code),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout)
            .unwrap()
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, message: &str) {
        let output = self.command(arguments).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && said.contains(message), "{arguments}: {said}");
    }

    /// Returns all that it printed.
    #[track_caller]
    pub fn fails(&self, arguments: &str, message: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let words = said.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(output.status.code() == Some(1) && words.contains(message), "{arguments}: {said}");
        words
    }

    /// Runs an algorithm with no WAN replay into the folder `out`, and returns the report.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> Value {
        self.succeeds(&format!("run {arguments} --wan off --out out"));
        self.report()
    }

    pub fn report(&self) -> Value {
        serde_json::from_str(&self.read("out/report.json")).unwrap()
    }

    /// A column of values in the last run's scores, where ids hold no commas.
    pub fn scores(&self, column: usize) -> Vec<f64> {
        let value = |line: &str| line.split(',').nth(2 + column).unwrap().parse().unwrap();
        self.read("out/scores.csv").lines().skip(1).map(value).collect()
    }
}
