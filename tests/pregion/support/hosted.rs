//! Outsourced graphs, in this process or behind `outsource serve`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use pregion::outsource::{Client, Outsourced};

use super::command::Sandbox;

/// Its files stay mapped after their folder is gone.
pub fn local_client(built: &Outsourced) -> Client {
    let folder = tempfile::tempdir().unwrap();
    built.write(folder.path()).unwrap();
    Client::local(&folder.path().join("owner"), &folder.path().join("server")).unwrap()
}

pub struct Serving {
    pub process: Child,
    pub address: String,
}

impl Serving {
    pub fn start(sandbox: &Sandbox, folder: &str) -> Self {
        let mut command = sandbox
            .command(&format!("outsource serve --index {folder}/server --listen 127.0.0.1:0"));
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        Self { process, address: line.trim().strip_prefix("Listening on ").unwrap().to_owned() }
    }
}

impl Drop for Serving {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}
