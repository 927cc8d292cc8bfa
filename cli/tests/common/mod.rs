//! Runs the tool, for all of its tests.
#![allow(dead_code)]

use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::Command;

pub const TOOL: &str = env!("CARGO_BIN_EXE_crt-preamp");

#[derive(Debug)]
pub struct Run {
    pub ok: bool,
    pub out: String,
    pub err: String,
}

impl Run {
    /// Asserts success with `warning` on stderr, and returns stdout.
    #[track_caller]
    pub fn warns(self, warning: &str) -> String {
        assert!(self.ok && self.err.contains(warning), "{self:#?}");
        self.out
    }

    /// Asserts success with nothing on stderr, and returns stdout.
    #[track_caller]
    pub fn clean(self) -> String {
        assert!(self.ok && self.err.is_empty(), "{self:#?}");
        self.out
    }

    #[track_caller]
    pub fn fails(self, message: &str) -> Self {
        assert!(
            !self.ok && self.err.contains(message) && !self.err.contains("panicked"),
            "{self:#?}"
        );
        self
    }
}

pub fn run(args: &[&str], stdin: impl AsRef<[u8]>) -> Run {
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(stdin.as_ref()).unwrap();
    input.rewind().unwrap();
    let output = Command::new(TOOL).args(args).env("NO_COLOR", "1").stdin(input).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { ok: output.status.success(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn decode(flags: &str, capture: impl AsRef<[u8]>) -> Run {
    run(&["decode", "-"].into_iter().chain(flags.split_whitespace()).collect::<Vec<_>>(), capture)
}

/// The path of one of the real captures, which are other people's and not part of the project.
pub fn real_capture(name: &str) -> String {
    let folder = std::env::var_os("CRT_PREAMP_CAPTURES");
    let path = PathBuf::from(folder.expect("set CRT_PREAMP_CAPTURES to their folder")).join(name);
    assert!(path.is_file(), "CRT_PREAMP_CAPTURES has no {}", path.display());
    path.to_str().unwrap().to_owned()
}

/// Logic 2's table for acknowledged writes to one address.
pub fn logic2(address: u8, writes: &[&[u8]]) -> String {
    let mut text =
        String::from("name,type,start_time,duration,\"ack\",\"address\",\"read\",\"data\"\n");
    for write in writes {
        text += &format!(
            "\"I2C\",\"start\",1.5,4e-08,,,,\n\"I2C\",\"address\",1.5,9e-05,true,{address:#04x},false,\n"
        );
        text.extend(
            write.iter().map(|byte| format!("\"I2C\",\"data\",1.5,9e-05,true,,,{byte:#04x}\n")),
        );
        text += "\"I2C\",\"stop\",1.5,4e-08,,,,\n";
    }
    text
}

/// The same text in the encodings and line endings that people have.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let crlf = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{crlf}");
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        crlf.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.replace('\n', "\r").into(),
        text.replace('\n', "\n\n").into(),
        text.trim_end().into(),
        text.to_uppercase().into(),
        text.to_lowercase().into(),
        [b"Moniteur de l'atelier, \xe9t\xe9\n\n", text.as_bytes()].concat(),
    ]
}
