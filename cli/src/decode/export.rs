//! A chip's final state as a profile, or as Rust. Both are made of numbers, names from the field
//! table and our own sentences, so no text from a capture can get into them.

use std::io::{self, Write};

use crt_preamp::console::Reply;
use crt_preamp::{Field, RegisterMap, Value};

use crate::profile::IN_DOUBT;
use crate::rust::Constants;

/// The width of a comment with its `# ` or `// `. It is well within the console's longest line.
const COMMENT_WIDTH: usize = 96;

/// What a capture shows of a chip's final state.
pub struct Findings {
    pub fields: Vec<Finding>,
    /// A sentence for each doubt, about one field or about the whole capture.
    pub doubts: Vec<String>,
    pub is_changed_by_rules: bool,
}

pub struct Finding {
    pub field: &'static Field,
    /// `None` if the capture never wrote it.
    pub value: Option<Value>,
    pub is_in_doubt: bool,
}

pub fn profile<S: RegisterMap>(out: &mut impl Write, findings: &Findings) -> io::Result<()> {
    heading(findings, "# ").iter().try_for_each(|line| writeln!(out, "# {line}"))?;
    write!(out, "{}", Reply::<S>::Chip)?;
    findings.fields.iter().try_for_each(|finding| {
        let name = finding.field.name();
        match finding.value {
            Some(value) if finding.is_in_doubt => writeln!(out, "{name} = {value} # {IN_DOUBT}"),
            Some(value) => writeln!(out, "{name} = {value}"),
            None => writeln!(out, "# {name} is not in the capture"),
        }
    })
}

pub fn rust<S: RegisterMap>(out: &mut impl Write, findings: &Findings) -> io::Result<()> {
    let mut constants =
        Constants::<S> { heading: heading(findings, "// "), ..Constants::default() };
    for &Finding { field, value, is_in_doubt } in &findings.fields {
        let Some(value) = value else {
            let fate = match S::REQUIRED.contains(&field.name()) {
                true => "has no safe default: set it to match the board",
                false => "keeps its default",
            };
            constants.heading.push(format!("{} is not in the capture, and {fate}", field.name()));
            continue;
        };
        constants.values.push(value);
        if is_in_doubt {
            constants.comments.insert(field.name().into(), IN_DOUBT.into());
        }
    }
    constants.print(out)
}

/// The comment lines for the top, wrapped to leave room for the `marker` that goes before each.
fn heading(findings: &Findings, marker: &str) -> Vec<String> {
    let mut lines = Vec::new();
    if findings.is_changed_by_rules {
        lines.push("changed by rules: this is not what the set's controller sent".into());
    }
    for doubt in &findings.doubts {
        let mut line = format!("{IN_DOUBT}:");
        for word in doubt.split_whitespace() {
            if marker.len() + line.len() + word.len() >= COMMENT_WIDTH {
                lines.push(std::mem::replace(&mut line, " ".into()));
            }
            line = line + " " + word;
        }
        lines.push(line);
    }
    lines
}
