//! Whatever goes wrong ends every process with a plain message, and leaves no result.

use super::rig::{Rig, Running, wait_until};
use std::fs;

const DATA: &str = "<http://e/a> <http://e/next> <http://e/b> .\n";
const SWAP: &str = "Prefices { e : http://e/ } Rules {\nId: swap\nx p y\n---\ny p x\n}";
const ENDLESS: &str =
    "Prefices { e : http://e/ } Rules {\nId: grow\nx <e:next> y\n---\ny <e:next> z\n}";

fn rig() -> Rig {
    Rig::new(&[("d.nt", DATA), ("swap.pie", SWAP), ("endless.pie", ENDLESS)])
}

/// Three processes that have met, and will reason until they are stopped.
fn under_way(rig: &Rig, options: &str) -> [Running; 3] {
    rig.hosts(3);
    let arguments = format!("--threads 1 --max-depth 4000000000 -r endless.pie {options} d.nt");
    let running = [0, 1, 2].map(|process| rig.start(process, &arguments));
    wait_until("the run to begin", || rig.left().len() == 3);
    running
}

#[cfg(unix)]
fn signal(name: &str, running: &Running) {
    let command = format!("kill -s {name} {}", running.child.id());
    assert!(std::process::Command::new("sh").args(["-c", &command]).status().unwrap().success());
}

#[test]
fn a_process_that_is_killed_ends_the_others() {
    let rig = rig();
    let [first, second, third] = under_way(&rig, "");
    drop(second);
    for survivor in [first, third] {
        survivor.wait().failed(3, "process 1 at 127.0.0.1:");
    }
    assert_eq!(rig.left(), [".unfinished-1"]);
}

#[cfg(unix)]
#[test]
fn a_process_that_is_interrupted_ends_the_others() {
    let rig = rig();
    let [first, second, third] = under_way(&rig, "");
    signal("TERM", &first);
    for survivor in [second, third] {
        survivor.wait().failed(3, "process 0 ");
    }
    assert_eq!(first.wait().status, None);
    assert!(rig.left().iter().all(|name| name == ".unfinished-0"));
}

#[cfg(unix)]
#[test]
fn a_process_that_falls_silent_ends_the_others() {
    let rig = rig();
    let [first, second, third] = under_way(&rig, "--timeout 8");
    signal("STOP", &third);
    for survivor in [first, second] {
        let ended = survivor.wait();
        ended.failed(3, "process 2 at 127.0.0.1:");
        ended.failed(3, "stopped answering");
    }
    assert_eq!(rig.left(), [".unfinished-2"]);
}

#[test]
fn a_process_that_never_starts_ends_the_others() {
    let rig = rig();
    rig.hosts(3);
    // Those with lower numbers are dialled, so the absent one is the last.
    for running in [0, 1].map(|process| rig.start(process, "--timeout 5 -r swap.pie d.nt")) {
        let ended = running.wait();
        ended.failed(3, "process 2 at 127.0.0.1:");
        ended.failed(3, "did not join within 5 s");
    }
    assert_eq!(rig.left(), [""; 0]);
}

#[test]
fn a_mismatch_is_refused_by_name() {
    let rig = rig();
    fs::write(rig.path("other.pie"), SWAP.replace("y p x", "y p y")).unwrap();
    fs::write(rig.path("other.nt"), DATA.replace("/b>", "/c>")).unwrap();
    for (odd, subject) in [
        ("-r other.pie d.nt", "the rules"),
        ("-r swap.pie --same-as off d.nt", "the option --same-as"),
        ("-r swap.pie --check d.nt", "the option --check"),
        ("-r swap.pie d.nt other.nt", "the number of input files"),
        ("-r swap.pie other.nt", "the input file"),
    ] {
        for ended in rig.run(&["-r swap.pie d.nt", "-r swap.pie d.nt", odd]) {
            ended.failed(2, &format!("and 2 disagree on {subject}"));
        }
        assert_eq!(rig.left(), [""; 0]);
    }
}

#[test]
fn paths_comments_and_threads_may_differ() {
    let rig = rig();
    fs::write(rig.path("copy.pie"), format!("// A copy.\r\n{SWAP}")).unwrap();
    fs::write(rig.path("copy.nt"), DATA).unwrap();
    for ended in rig.run(&["--threads 3 -r swap.pie d.nt", "--threads 2 -r copy.pie copy.nt"]) {
        assert_eq!(ended.status, Some(0), "{}", ended.stderr);
    }
    assert_eq!(rig.parts().len(), 2);
}

#[test]
fn what_one_process_cannot_read_is_told_to_all() {
    let rig = rig();
    for (odd, words) in [("-r swap.pie gone.nt", "gone.nt"), ("-r gone.pie d.nt", "gone.pie")] {
        let ended = rig.run(&[odd, "-r swap.pie d.nt"]);
        ended.iter().for_each(|ended| ended.failed(2, words));
        ended[1].failed(2, "process 0 failed");
    }
}

#[test]
fn a_bad_line_is_named_and_the_earlier_result_stays() {
    let rig = rig();
    let earlier = rig.closure([2, 1], "-r swap.pie d.nt");
    fs::write(rig.path("bad.nt"), format!("{}<http://e/a> oops .\n", DATA.repeat(500))).unwrap();
    for ended in rig.run(&["-r swap.pie bad.nt"; 3]) {
        ended.failed(2, "bad.nt:501:");
    }
    assert_eq!(rig.parts(), earlier);
}

#[test]
fn a_limit_names_the_rule() {
    let rig = rig();
    for limit in ["--max-depth", "--max-inferred"] {
        for ended in rig.run(&[&*format!("{limit} 10 -r endless.pie d.nt"); 2]) {
            ended.failed(3, limit);
            ended.failed(3, "grow");
        }
        assert_eq!(rig.left(), [""; 0]);
    }
    assert_eq!(rig.closure([2, 1], "--max-inferred 1 -r swap.pie d.nt").len(), 2);
}

#[test]
fn a_wrong_place_in_the_cluster_is_bad_usage() {
    let rig = rig();
    rig.start(0, "d.nt").wait().failed(2, "hosts: ");
    rig.hosts(2);
    rig.start(2, "d.nt").wait().failed(2, "there is no process 2");
}
