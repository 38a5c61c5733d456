//! Starts the processes of a cluster in a scratch folder, and collects what they leave.

use serde_json::Value;
use std::fs::{self, File};
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::sleep;
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// Far longer than anything here takes. It only keeps a hang from lasting.
const PATIENCE: Duration = Duration::from_secs(240);

pub struct Rig(TempDir);

/// A process, which is killed if a test drops it early.
pub struct Running {
    pub child: Child,
    logs: [PathBuf; 2],
}

#[derive(Debug)]
pub struct Ended {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A port below those that the system hands out itself, and that no other test here gets.
fn free_port() -> u16 {
    const PORTS: u32 = 10_000;
    static TAKEN: AtomicU32 = AtomicU32::new(0);
    let next = |_| std::process::id() % 97 * 103 + TAKEN.fetch_add(1, Ordering::Relaxed);
    let mut ports = (0..PORTS).map(next).map(|offset| (20_000 + offset % PORTS) as u16);
    ports.find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).expect("a free port")
}

pub fn wait_until(what: &str, mut has_happened: impl FnMut() -> bool) {
    let started = Instant::now();
    while !has_happened() {
        assert!(started.elapsed() < PATIENCE, "waited in vain for {what}");
        sleep(Duration::from_millis(5));
    }
}

impl Rig {
    /// A folder with these files.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let rig = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| fs::write(rig.path(name), text).unwrap());
        rig
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes the hosts file for the next run.
    pub fn hosts(&self, processes: usize) {
        let lines: String =
            (0..processes).map(|_| format!("127.0.0.1:{}\n", free_port())).collect();
        fs::write(self.path("hosts"), lines).unwrap();
    }

    fn pie(&self, name: &str, arguments: &str) -> Running {
        let logs = ["stdout", "stderr"].map(|stream| self.path(&format!("{name}.{stream}")));
        let child = Command::new(env!("CARGO_BIN_EXE_pie"))
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(File::create(&logs[0]).unwrap())
            .stderr(File::create(&logs[1]).unwrap())
            .spawn();
        Running { child: child.unwrap(), logs }
    }

    /// Starts one process, which writes to `out`.
    pub fn start(&self, process: usize, arguments: &str) -> Running {
        let place = format!("cluster --hosts hosts --process {process} -o out");
        self.pie(&process.to_string(), &format!("{place} {arguments}"))
    }

    /// Runs one process for each of `arguments`.
    pub fn run(&self, arguments: &[&str]) -> Vec<Ended> {
        self.hosts(arguments.len());
        let running = arguments.iter().enumerate().map(|(process, own)| self.start(process, own));
        Vec::from_iter(running).into_iter().map(Running::wait).collect()
    }

    /// Runs another command, on one machine.
    pub fn alone(&self, command: &str, arguments: &str) -> Ended {
        self.pie(command, &format!("{command} --engine interpreted {arguments}")).wait()
    }

    /// The names in `out`, hidden ones too.
    pub fn left(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path("out")).into_iter().flatten();
        let mut names =
            Vec::from_iter(entries.map(|it| it.unwrap().file_name().into_string().unwrap()));
        names.sort();
        names
    }

    /// The sorted lines of all parts, which must be as the manifest says.
    pub fn parts(&self) -> Vec<String> {
        let read = |name: &str| fs::read_to_string(self.path("out").join(name)).unwrap();
        let manifest: Value = serde_json::from_str(&read("manifest.json")).unwrap();
        let (mut lines, mut names) = (Vec::new(), vec!["manifest.json"]);
        for part in manifest["parts"].as_array().unwrap() {
            let name = part["file"].as_str().unwrap();
            let text = read(name);
            assert_eq!(part["bytes"], text.len());
            assert_eq!(part["statements"], text.lines().count());
            lines.extend(text.lines().map(str::to_owned));
            names.push(name);
        }
        assert_eq!(manifest["statements"], lines.len());
        assert_eq!(self.left(), names);
        lines.sort();
        lines
    }

    /// The closure by so many processes of so many threads.
    pub fn closure(&self, [processes, threads]: [usize; 2], arguments: &str) -> Vec<String> {
        let arguments = format!("--threads {threads} {arguments}");
        for ended in self.run(&vec![&*arguments; processes]) {
            assert_eq!((ended.status, &*ended.stdout), (Some(0), ""), "{}", ended.stderr);
        }
        self.parts()
    }

    /// The sorted lines that `pie infer` writes.
    pub fn inferred(&self, arguments: &str) -> Vec<String> {
        let ended = self.alone("infer", arguments);
        assert_eq!(ended.status, Some(0), "{}", ended.stderr);
        let mut lines = Vec::from_iter(ended.stdout.lines().map(str::to_owned));
        lines.sort();
        lines
    }
}

impl Running {
    pub fn wait(mut self) -> Ended {
        drop(self.child.stdin.take());
        wait_until("a process to end", || self.child.try_wait().unwrap().is_some());
        let [stdout, stderr] = self.logs.each_ref().map(|log| fs::read_to_string(log).unwrap());
        Ended { status: self.child.wait().unwrap().code(), stdout, stderr }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Ended {
    /// Asserts a plain failure with this status, whose message has `words`.
    #[track_caller]
    pub fn failed(&self, status: i32, words: &str) {
        assert_eq!((self.status, &*self.stdout), (Some(status), ""), "{}", self.stderr);
        assert!(
            self.stderr.contains(words) && !self.stderr.contains("panicked"),
            "{}",
            self.stderr
        );
    }
}
