//! The built program, run as a person would: in a folder of its own, with its own environment.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use tempfile::TempDir;

use super::Browser;

const BINARY: &str = env!(concat!("CARGO_BIN_EXE_", env!("CARGO_PKG_NAME")));

pub struct Program {
    folder: TempDir,
    settings: Vec<(String, String)>,
}

impl Program {
    pub fn new(settings: Vec<(String, String)>) -> Self {
        Self { folder: tempfile::tempdir().unwrap(), settings }
    }

    pub fn set(mut self, name: &str, value: &str) -> Self {
        self.settings.push((name.into(), value.into()));
        self
    }

    /// Its working directory.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Runs a command to its end: what it printed if it succeeded, and its message if not.
    pub fn run(&self, arguments: &[&str]) -> Result<String, String> {
        let output = self.command().args(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
    }

    /// Starts the server in development, on a free port, and waits until it says where to go.
    pub fn serve(&self) -> Serving {
        let mut child =
            self.command().env("LISTEN", "127.0.0.1:0").stdout(Stdio::piped()).spawn().unwrap();
        let (sender, output) = channel();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
        std::thread::spawn(move || lines.for_each(|line| drop(sender.send(line))));
        let mut serving = Serving { child, output, url: String::new() };
        serving.url = serving.line_with("is running").rsplit(' ').next().unwrap().to_owned();
        serving
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(BINARY);
        // Windows cannot open a socket without `SYSTEMROOT`.
        let kept = std::env::vars()
            .filter(|(name, _)| ["PATH", "SYSTEMROOT"].contains(&&*name.to_uppercase()));
        command
            .env_clear()
            .envs(kept)
            .envs(self.settings.clone())
            .current_dir(self.folder())
            .stdin(Stdio::null());
        command
    }
}

/// A server process, killed when this is dropped.
pub struct Serving {
    pub child: Child,
    /// The global host's origin.
    pub url: String,
    output: Receiver<String>,
}

impl Serving {
    /// Reads its output on to the next line that contains `text`.
    pub fn line_with(&self, text: &str) -> String {
        let mut lines =
            std::iter::from_fn(|| self.output.recv_timeout(Duration::from_secs(60)).ok());
        lines
            .find(|line| line.contains(text))
            .unwrap_or_else(|| panic!("the server never printed “{text}”"))
    }

    pub fn visitor(&self) -> Browser {
        let port = self.url.rsplit(':').next().unwrap().parse().unwrap();
        Browser::new(([127, 0, 0, 1], port).into(), &self.url)
    }
}

impl Drop for Serving {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
