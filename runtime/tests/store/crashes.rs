//! Each test here runs itself again as a writer, in a process that is killed, limited or measured.

use crate::files::{create, open};
use crate::kit::*;
use pie_runtime::store::{Error, Options, StorageError, Store};
use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

const FOLDER: &str = "PIE_TEST_WRITER";

fn writer_folder() -> Option<PathBuf> {
    std::env::var_os(FOLDER).map(PathBuf::from)
}

fn as_writer<'c>(command: &'c mut Command, test: &str, folder: &Path) -> &'c mut Command {
    command
        .args(["--exact", test, "--nocapture", "--include-ignored"])
        .env(FOLDER, folder)
        .stdout(Stdio::piped())
}

/// What the commit of this number deletes and inserts. Long terms bring on checkpoints and sweeps.
fn step(number: u64) -> [Vec<String>; 2] {
    let mut rng = fastrand::Rng::with_seed(number);
    let mut statement = |_| match rng.u8(..3) {
        0 => format!("c{} in c{}", rng.u8(..8), rng.u8(..8)),
        1 => format!("t{} a c{}", rng.u8(..5), rng.u8(..8)),
        _ => format!("t{} a c{} g", rng.u8(..5), rng.u8(..8)),
    };
    let mut both = [12, 3].map(|count| Vec::from_iter((0..count).map(&mut statement)));
    let marker = |number: u64| format!("last is {}", format!("{number:05}").repeat(6_000));
    both[0].push(marker(number.wrapping_sub(1)));
    both[1].push(marker(number));
    both
}

#[test]
fn a_killed_writer_loses_no_acknowledged_commit() {
    if let Some(folder) = writer_folder() {
        let store = open(&folder);
        let first = store.statistics().activity.commits;
        for number in first..first + 10_000 {
            let [deleted, inserted] = step(number).map(|statements| statements.join(", "));
            change(&store, &deleted, &inserted).unwrap();
            println!("\ncommitted {}", number + 1);
        }
        return;
    }
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(8));
    drop(create(folder.path()));
    let (mut model, mut modelled) = (BTreeSet::new(), 0);
    for round in 0..50 {
        let mut command = Command::new(std::env::current_exe().unwrap());
        let test = "crashes::a_killed_writer_loses_no_acknowledged_commit";
        let mut writer = as_writer(&mut command, test, folder.path()).spawn().unwrap();
        let lines = BufReader::new(writer.stdout.take().unwrap()).lines();
        let mut commits =
            lines.filter_map(|line| line.unwrap().strip_prefix("committed ")?.parse().ok());
        // With no commit to wait for, the kill may fall while the store is being opened.
        let early: Option<u64> = commits.by_ref().take(rng.usize(..6)).last();
        std::thread::sleep(Duration::from_micros(rng.u64(..30_000)));
        writer.kill().unwrap();
        assert!(
            !cfg!(unix) || writer.wait().unwrap().code().is_none(),
            "the writer ended by itself"
        );
        let acknowledged = commits.last().or(early).unwrap_or(modelled);

        let opening = if round % 2 == 0 { Store::open } else { Store::open_read_only };
        let found = opening(folder.path(), &Texts, None).unwrap();
        let held = found.statistics().activity.commits;
        assert!((acknowledged..=acknowledged + 1).contains(&held), "{held} of {acknowledged}");
        for [deleted, inserted] in (std::mem::replace(&mut modelled, held)..held).map(step) {
            model.retain(|statement| !deleted.contains(statement));
            model.extend(inserted);
        }
        let fresh = store(NESTING, Options::default());
        add(&fresh, &Vec::from_iter(model.iter().cloned()).join(", "));
        assert!(all(&found) == all(&fresh), "after {held} commits");
    }
    assert!(modelled > 50);
}

#[cfg(unix)]
#[test]
fn a_full_disk_refuses_the_commit_and_loses_nothing() {
    let large = format!("{} a oak", "x".repeat(4_000_000));
    if let Some(folder) = writer_folder() {
        let store = open(&folder);
        add(&store, "t a oak");
        // The first goes to the log, and the second is large enough for a new image.
        let many = Vec::from_iter((0..2_000).map(|at| format!("t{at} a oak"))).join(", ");
        for inserted in [large.clone(), format!("{large}, {many}")] {
            let refused = change(&store, "t a oak", &inserted).unwrap_err();
            assert!(matches!(refused, Error::Storage(StorageError::Full { .. })), "{refused}");
            assert_eq!(all(&store), "oak in tree, t a oak, t a tree");
        }
        add(&store, "u a tree");
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    add(&create(folder.path()), "oak in tree");
    let mut command = Command::new("sh");
    command.args(["-c", "trap '' XFSZ; ulimit -f 2048; exec \"$0\" \"$@\""]);
    command.arg(std::env::current_exe().unwrap());
    let test = "crashes::a_full_disk_refuses_the_commit_and_loses_nothing";
    let writer = as_writer(&mut command, test, folder.path()).output().unwrap();
    assert!(writer.status.success(), "{}", String::from_utf8_lossy(&writer.stderr));
    assert_eq!(all(&open(folder.path())), "oak in tree, t a oak, t a tree, u a tree");
}

/// `PIE_TEST_CYCLES` sets their number.
#[cfg(target_os = "linux")]
#[test]
#[ignore = "waits for the disk thousands of times"]
fn cycles_leave_memory_and_disk_bounded() {
    let Some(folder) = writer_folder() else {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(std::env::current_exe().unwrap());
        let test = "crashes::cycles_leave_memory_and_disk_bounded";
        let writer = as_writer(&mut command, test, folder.path()).output().unwrap();
        println!("{}", String::from_utf8_lossy(&writer.stdout));
        assert!(writer.status.success(), "{}", String::from_utf8_lossy(&writer.stderr));
        return assert_eq!(all(&open(folder.path())), "oak in tree");
    };
    let store = create(&folder);
    add(&store, "oak in tree");
    let mut disk = 0;
    let count = std::env::var("PIE_TEST_CYCLES").map_or(1_000, |count| count.parse().unwrap());
    let peaks = [0..count / 5, count / 5..count].map(|cycles| {
        for cycle in cycles {
            // Kept, these terms would come to 20 MB.
            let statement = format!("{cycle}{} a oak", "x".repeat(20_000_000 / count));
            add(&store, &statement);
            remove(&store, &statement);
            disk = disk.max(std::fs::metadata(folder.join("store.redb")).unwrap().len());
        }
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let peak = status.split_whitespace().skip_while(|word| *word != "VmHWM:").nth(1);
        peak.unwrap().parse::<u64>().unwrap() << 10
    });
    println!("peak memory {peaks:?}, largest file {disk}");
    assert!(peaks[1] < peaks[0] + (6 << 20) && disk < 4 << 20);
}
