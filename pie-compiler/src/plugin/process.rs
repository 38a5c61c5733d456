//! Runs a command under a deadline, so that neither it nor its children outlive the call.

use super::{PluginError, cannot};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// The longest that a cancelled or finished command goes unnoticed.
const POLL: Duration = Duration::from_millis(4);

/// How much of a command's output is kept.
const OUTPUT_BYTES: u64 = 16 << 10;

/// How the name of a job's folder starts.
pub(super) const JOB_PREFIX: &str = "pie-build-";

/// The commands of one build. They share a deadline, and a folder that goes when this does.
pub(super) struct Job<'a> {
    folder: TempDir,
    started: Instant,
    limit: Duration,
    is_cancelled: &'a AtomicBool,
}

impl<'a> Job<'a> {
    pub(super) fn new(
        parent: &Path,
        limit: Duration,
        is_cancelled: &'a AtomicBool,
    ) -> Result<Self, PluginError> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder =
            builder.prefix(JOB_PREFIX).tempdir_in(parent).map_err(cannot("write in", parent))?;
        Ok(Self { folder, started: Instant::now(), limit, is_cancelled })
    }

    pub(super) fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Runs `command` in the job's folder, and returns its standard output.
    pub(super) fn run(&self, command: &mut Command) -> Result<String, PluginError> {
        let program = PathBuf::from(command.get_program());
        // Unlike pipes, files never fill up and need no threads to drain them.
        let [stdout, stderr] = ["stdout", "stderr"].map(|name| self.folder().join(name));
        let create = |path: &Path| File::create(path).map_err(cannot("write", path));
        command.stdin(Stdio::null()).stdout(create(&stdout)?).stderr(create(&stderr)?);
        command.current_dir(self.folder()).env("TMPDIR", self.folder());
        let mut family = Family::spawn(command).map_err(cannot("run", &program))?;
        loop {
            match family.0.try_wait().map_err(cannot("wait for", &program))? {
                Some(status) if status.success() => return start_of(&stdout),
                Some(status) => {
                    return Err(PluginError::RustcFailed { status, stderr: start_of(&stderr)? });
                }
                None if self.is_cancelled.load(Ordering::Relaxed) => {
                    return Err(PluginError::Cancelled);
                }
                None if self.started.elapsed() > self.limit => {
                    return Err(PluginError::TimedOut { limit: self.limit });
                }
                None => std::thread::sleep(POLL),
            }
        }
    }
}

fn start_of(path: &Path) -> Result<String, PluginError> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(OUTPUT_BYTES).read_to_end(&mut bytes));
    read.map_err(cannot("read", path))?;
    Ok(String::from_utf8_lossy(&bytes).trim_end().to_owned())
}

/// A process and those that it starts, such as rustc and its linker. Dropping it ends them.
struct Family(Child);

impl Family {
    fn spawn(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        #[cfg(target_os = "linux")]
        end_with_this_thread(command);
        command.spawn().map(Self)
    }
}

/// A group of its own gets no Ctrl-C from the terminal, and a signal that ends us runs no `Drop`.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn end_with_this_thread(command: &mut Command) {
    use rustix::process::{Signal, set_parent_process_death_signal};
    let request = || {
        // Where a sandbox forbids this, the build is still worth running.
        let _ = set_parent_process_death_signal(Some(Signal::KILL));
        Ok(())
    };
    // SAFETY: between fork and exec, `request` makes one system call. It takes no lock and
    // allocates nothing.
    unsafe { std::os::unix::process::CommandExt::pre_exec(command, request) };
}

impl Drop for Family {
    fn drop(&mut self) {
        // Until the leader is reaped, its id cannot pass to a stranger.
        if matches!(self.0.try_wait(), Ok(None)) {
            #[cfg(unix)]
            {
                use rustix::process::{Pid, Signal, kill_process_group};
                let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
            }
            let _ = self.0.kill();
            let _ = self.0.wait();
        }
    }
}
