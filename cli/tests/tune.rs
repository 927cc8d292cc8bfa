//! `tune`'s files, and what it does at a terminal.

mod common;

use std::fs;

use common::*;

#[test]
fn save_takes_a_file_and_goes_on_with_it() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("My set.toml");
    let script =
        format!("contrast = 9\nsave {}\ndac1 = 7\nsave\ndac1 = 8\nload\ndac1", file.display());
    let out = run(&["tune", "--chip", "m61311"], script).warns("tuning");
    assert_eq!(out, "contrast = 9\nsaved\ndac1 = 7\nsaved\ndac1 = 8\nloaded\ndac1 = 7\n");
    assert!(fs::read_to_string(file).unwrap().starts_with("chip = \"m61311\"\ncontrast = 9\n"));
}

#[test]
fn save_replaces_nothing_but_a_profile_for_the_same_chip() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let save = || run(&["tune", "--chip", "m61311"], format!("save {}", file.path().display()));
    for text in ["my notes", "chip = \"an5394\""] {
        fs::write(&file, text).unwrap();
        save().fails("not saved over what is no m61311 profile");
        assert_eq!(fs::read_to_string(&file).unwrap(), text);
    }
    fs::write(&file, "chip = \"m61311\"").unwrap();
    assert_eq!(save().warns(""), "saved\n");
}

#[test]
fn only_overwrite_replaces_rules_or_notes_that_name_the_same_chip() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().display();
    let tune = |script: &str| run(&["tune", "--chip", "m61311"], script);
    for (text, cause) in [
        ("chip = \"m61311\"\nforce.sharpness = 12", "line 2: \"force.sharpness\" is not a field"),
        ("drop 0x03\nchip = m61311", "sets no field"),
        ("chip = m61311\ncontrast = 9\noffset dac1 2", "line 3: \"offset dac1 2\" is not a field"),
        ("chip = \"m61311\"\nlimit.contrast = [0, 200]", "may be a bridge's rules"),
        ("chip = \"m61311\"\n# force.sharpness = 12", "sets no field"),
        ("address = 0x44\nburst = \"none\"", "names its chip"),
        ("chip = m61311\ncontrast = 9\nnewer_field = 1", "\"newer_field\" is not a field"),
    ] {
        fs::write(&file, text).unwrap();
        let refused = tune(&format!("save {path}")).fails(cause);
        assert_eq!(fs::read_to_string(&file).unwrap(), text);

        let advice = refused.err.split("type `").nth(1).unwrap().split('`').next().unwrap();
        assert_eq!(
            tune(&format!("{advice}\ndac1 = 7\nsave")).warns(""),
            "saved\ndac1 = 7\nsaved\n"
        );
        assert!(fs::read_to_string(&file).unwrap().contains("\ndac1 = 7\n"));
    }
    tune("overwrite # it").fails("name the file");

    // A title, a typed limit and a bad value leave it a profile.
    fs::write(&file, "Bench\nchip = m61311\nCONTRAST = 999\nlimit contrast 0 9").unwrap();
    assert_eq!(tune(&format!("save {path}")).warns(""), "saved\n");
}

#[test]
fn save_checks_its_own_file_again() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::{Command, Stdio};

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("set.toml");
    let mut tune = Command::new(TOOL);
    tune.args(["tune", "--chip", "m61311"]).arg(&file);
    let mut tune = tune.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut messages = BufReader::new(tune.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(messages.next().unwrap().contains("tuning"));

    let rules = "chip = m61311\nforce sharpness 12";
    fs::write(&file, rules).unwrap();
    tune.stdin.take().unwrap().write_all(b"save\n").unwrap();
    assert!(messages.next().unwrap().contains("not saved"));
    assert!(!tune.wait().unwrap().success());
    assert_eq!(fs::read_to_string(&file).unwrap(), rules);
}

#[test]
fn a_path_that_cannot_be_written_is_found_at_the_start() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["no/set.toml", "set/"] {
        let path = format!("{}/{name}", folder.path().display());
        let run = run(&["tune", &path, "--chip", "m61311"], "contrast = 9").fails("cannot save");
        assert!(run.out.is_empty() && !run.err.contains("tuning"), "{run:?}");
    }
    let path = format!("{}/set.toml", folder.path().display());
    run(&["tune", &path, "--chip", "m61311"], "").warns("tuning");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

/// Runs `tune` on a pseudo-terminal that cannot edit lines. `\x04` in `keys` is Ctrl-D.
#[cfg(target_os = "linux")]
fn at_a_terminal(keys: &str) -> String {
    use std::io::Write;
    use std::os::fd::{FromRawFd, OwnedFd};
    use std::ptr::{null, null_mut};

    let (mut keyboard, mut terminal) = (0, 0);
    // SAFETY: `openpty` gives two new descriptors, which nothing else owns.
    let (mut keyboard, terminal) = unsafe {
        assert_eq!(libc::openpty(&mut keyboard, &mut terminal, null_mut(), null(), null()), 0);
        (fs::File::from_raw_fd(keyboard), OwnedFd::from_raw_fd(terminal))
    };
    // A tool that asks too often ends all the same, and the test sees the extra question.
    write!(keyboard, "{keys}quit\ny\n").unwrap();
    let mut command = std::process::Command::new(TOOL);
    let output =
        command.args(["tune", "--chip", "m61311"]).env("TERM", "dumb").stdin(terminal).output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn at_a_terminal_it_asks_before_it_loses_changes() {
    let ask = "m61311> quit, and lose the unsaved changes? [y/N] ";
    assert_eq!(at_a_terminal("\x04"), "m61311> ");
    assert_eq!(
        at_a_terminal("dac1 = 5\n\x04\ndac1\n"),
        format!("m61311> dac1 = 5\n{ask}m61311> dac1 = 5\n{ask}")
    );
    assert!(at_a_terminal("dac1 = 5\n\x04\x04\x04n\ndac2\n").contains("dac2 = 1"));

    let file = tempfile::NamedTempFile::new().unwrap();
    let saved = at_a_terminal(&format!("dac1 = 5\nsave {}\n", file.path().display()));
    assert_eq!(saved, "m61311> dac1 = 5\nm61311> saved\nm61311> ");
}

#[test]
fn an_unclear_file_name_saves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("set");
    for command in ["save", "overwrite"] {
        for (argument, message) in [
            (format!("\"{}\".bak", file.display()), "put the whole file name in the quotes"),
            (format!("'{}' 2.toml", file.display()), "put the whole file name in the quotes"),
            ("= 1".to_owned(), "unknown name"),
        ] {
            let mut tune = std::process::Command::new(TOOL);
            let script = tempfile::NamedTempFile::new().unwrap();
            fs::write(&script, format!("{command} {argument}")).unwrap();
            tune.args(["tune", "--chip", "m61311"]).stdin(script.reopen().unwrap());
            let output = tune.current_dir(&folder).output().unwrap();
            assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{output:?}");
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
        }
    }
}
