//! The commands that `tune` adds to the console's.

use crt_preamp::lexer;

pub const HELP: &str = "\
save FILE           save the profile in FILE, and use that file from now on
overwrite FILE      the same, even if FILE holds something other than this chip's profile
sleep               darken the picture; changes then wait for wake
wake                start the chip afresh, and light it again
status              show the state of the chip and the file
quit                end, and leave the chip as it is
";

#[derive(Debug, PartialEq, Eq)]
pub enum Command<'a> {
    SaveAs(&'a str),
    Overwrite(&'a str),
    /// A `save` or an `overwrite` with text after its closing quote.
    UnclearFileName,
    Sleep,
    Wake,
    Status,
    Quit,
}

impl<'a> Command<'a> {
    /// `None` for any other line, which goes to the library's console.
    pub fn parse(line: &'a str) -> Option<Self> {
        let (word, rest) = lexer::split_word(line.trim_start(), &['#']);
        match (word.to_lowercase().as_str(), lexer::file_name(rest)) {
            _ if rest.starts_with('=') => None,
            ("save" | "overwrite", None) => Some(Self::UnclearFileName),
            ("save", Some(file)) if !file.is_empty() => Some(Self::SaveAs(file)),
            ("overwrite", Some(file)) => Some(Self::Overwrite(file)),
            ("sleep", Some("")) => Some(Self::Sleep),
            ("wake", Some("")) => Some(Self::Wake),
            ("status", Some("")) => Some(Self::Status),
            ("quit" | "exit", Some("")) => Some(Self::Quit),
            _ => None,
        }
    }
}

#[test]
fn a_file_name_is_kept_as_typed() {
    for (line, file) in [
        ("SAVE Set#2.toml", "Set#2.toml"),
        (" save\tmy set.toml  # warm", "my set.toml"),
        ("save 'set #2.toml' # warm", "set #2.toml"),
    ] {
        assert_eq!(Command::parse(line), Some(Command::SaveAs(file)));
    }
    for line in ["save", "save # now", "save#now", "save = 1", "saved", "sleep 5"] {
        assert_eq!(Command::parse(line), None);
    }
}
