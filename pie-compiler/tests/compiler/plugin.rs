//! Building and caching plugins, with the real rustc and with scripts that stand in for it.

use crate::{compile, file};
use pie_compiler::Program;
use pie_compiler::plugin::{Cache, MAX_CACHED_PLUGINS, PluginError, Rustc};
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use tempfile::TempDir;

fn program(predicate: &str) -> Program {
    compile(&file(&format!("Id: r\nx ex:{predicate} y\n---\ny ex:q x"))).unwrap().program
}

/// A cache whose compiler is a script, which logs its calls.
struct Mock {
    folder: TempDir,
    rustc: Rustc,
    cache: Cache,
}

const SUCCEED: &str = r#"for last; do :; done; cp plugin.rs "$last""#;
const HANG: &str = r#"sleep 60 & echo $$ $! > "$here/draft"; mv "$here/draft" "$here/pids"; wait"#;

impl Mock {
    fn new(build: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let rustc = Rustc::new(folder.path().join("rustc"));
        let cache = Cache::at(folder.path().join("cache"), rustc.clone()).unwrap();
        let mock = Self { folder, rustc, cache };
        mock.install("1", build);
        mock
    }

    fn install(&self, version: &str, build: &str) {
        let script = format!(
            "#!/bin/sh\nhere=$(dirname \"$0\"); echo \"$1\" >> \"$here/calls\"\n\
             case $1 in -vV|--print*) echo {version};; *) {build};; esac\n"
        );
        // A file that this process had open for writing cannot be run while a fork still holds it.
        let write = r#"printf %s "$1" > "$0" && chmod +x "$0""#;
        assert!(
            Command::new("sh")
                .args(["-c", write])
                .arg(self.path("rustc"))
                .arg(script)
                .status()
                .unwrap()
                .success()
        );
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn calls(&self) -> usize {
        fs::read_to_string(self.path("calls")).unwrap().lines().count()
    }

    fn entries(&self, prefix: &str) -> usize {
        let names =
            fs::read_dir(self.path("cache")).unwrap().map(|entry| entry.unwrap().file_name());
        names.filter(|name| name.to_str().unwrap().starts_with(prefix)).count()
    }
}

fn eventually(condition: impl Fn() -> bool) {
    let mut tries = (0..2000).inspect(|_| std::thread::sleep(Duration::from_millis(10)));
    assert!(tries.any(|_| condition()));
}

fn is_running(pid: &str) -> bool {
    if Path::new("/proc/self").exists() {
        return fs::read_to_string(format!("/proc/{pid}/stat"))
            .is_ok_and(|stat| !stat.contains(") Z"));
    }
    Command::new("kill").args(["-0", pid]).output().unwrap().status.success()
}

#[test]
fn rustc_builds_a_library_with_no_path_of_this_machine() {
    let folder = TempDir::new().unwrap();
    let mut program = program("p");
    program.source.name = folder.path().join("rules.pie").display().to_string();
    Rustc::from_env().build_to(&program, folder.path().join("rules.so"), &false.into()).unwrap();
    let library =
        String::from_utf8_lossy(&fs::read(folder.path().join("rules.so")).unwrap()).into_owned();
    assert!(library.contains("pie_abi_version") && library.contains("<http://e.org/p>"));
    assert!(!library.contains(folder.path().to_str().unwrap()) && !library.contains(".rustup"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_hit_starts_no_process_and_any_change_is_a_miss() {
    let mock = Mock::new(SUCCEED);
    assert_eq!(mock.cache.lookup(&program("p")), None);
    let library = mock.cache.start(&program("p")).unwrap().wait().unwrap();
    let calls = mock.calls();
    assert_eq!(mock.cache.lookup(&program("p")).as_ref(), Some(&library));
    assert_eq!(mock.cache.build(&program("p")).unwrap(), library);
    assert_eq!(mock.cache.lookup(&program("edited")), None);
    assert_eq!(mock.calls(), calls);
    mock.install("1.1", SUCCEED);
    assert_eq!(mock.cache.lookup(&program("p")), None);
    assert_ne!(mock.cache.build(&program("p")).unwrap(), library);
}

#[test]
fn a_damaged_or_evicted_library_is_built_again() {
    let (mock, program) = (Mock::new(SUCCEED), program("p"));
    let library = mock.cache.build(&program).unwrap();
    let whole = fs::read(&library).unwrap();
    fs::write(&library, &whole[..100]).unwrap();
    assert_eq!(mock.cache.lookup(&program), None);
    assert_eq!(fs::read(mock.cache.build(&program).unwrap()).unwrap(), whole);
    mock.cache.evict(&library);
    assert_eq!((mock.cache.lookup(&program), mock.entries("pie-plugin-")), (None, 0));
}

#[test]
fn rival_builds_share_one_entry() {
    let mock = Mock::new(SUCCEED);
    let builds: Vec<_> = (0..4).map(|_| mock.cache.start(&program("p")).unwrap()).collect();
    for build in builds {
        assert_eq!(Some(build.wait().unwrap()), mock.cache.lookup(&program("p")));
    }
    assert_eq!(mock.entries("pie-build-"), 0);
}

#[test]
fn only_old_plugins_are_pruned() {
    let mock = Mock::new(SUCCEED);
    let plugins = (0..MAX_CACHED_PLUGINS)
        .map(|n| format!("pie-plugin-{n}.{}", std::env::consts::DLL_EXTENSION));
    for name in plugins.chain(["mine.so".into()]) {
        fs::File::create(mock.path("cache").join(name))
            .unwrap()
            .set_modified(std::time::UNIX_EPOCH)
            .unwrap();
    }
    assert!(mock.cache.build(&program("p")).unwrap().exists());
    let checksums = 1;
    assert_eq!(
        (mock.entries("pie-plugin-") - checksums, mock.entries("mine")),
        (MAX_CACHED_PLUGINS, 1)
    );
}

#[test]
fn cancelling_leaves_no_process_and_no_file() {
    let mock = Mock::new(HANG);
    let building = mock.cache.start(&program("p")).unwrap();
    eventually(|| mock.path("pids").exists());
    let pids = fs::read_to_string(mock.path("pids")).unwrap();
    let (rustc, linker) = pids.trim().split_once(' ').unwrap();
    assert!(is_running(rustc) && is_running(linker) && !building.is_finished());
    building.cancel();
    assert!(!is_running(rustc));
    eventually(|| !is_running(linker));
    assert_eq!(mock.entries("pie-build-"), 0);
}

#[test]
fn each_failure_has_its_own_error_and_leaves_the_target_alone() {
    let mock = Mock::new("echo no linker >&2; exit 1");
    fs::write(mock.path("out.so"), "old").unwrap();
    let error = |rustc: &Rustc| {
        rustc.build_to(&program("p"), mock.path("out.so"), &false.into()).unwrap_err()
    };
    assert!(
        matches!(error(&mock.rustc), PluginError::RustcFailed { stderr, .. } if stderr == "no linker")
    );
    assert!(matches!(error(&Rustc::new(mock.path("absent"))), PluginError::NoRustc { .. }));
    mock.install("1", HANG);
    let hasty = mock.rustc.clone().time_limit(Duration::from_millis(100));
    assert!(matches!(error(&hasty), PluginError::TimedOut { .. }));
    assert_eq!(fs::read_to_string(mock.path("out.so")).unwrap(), "old");
}

#[test]
fn the_folder_must_be_private() {
    let mock = Mock::new(SUCCEED);
    assert_eq!(fs::metadata(mock.path("cache")).unwrap().permissions().mode() & 0o777, 0o700);
    for mode in [0o770, 0o707] {
        fs::set_permissions(mock.path("cache"), Permissions::from_mode(mode)).unwrap();
        let refusal = Cache::at(mock.path("cache"), mock.rustc.clone());
        assert!(matches!(refusal, Err(PluginError::SharedCacheFolder { .. })));
    }
}
