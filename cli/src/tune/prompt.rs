//! The line editor, with history and completion.

use std::io::Write;

use anyhow::Result;
use crt_preamp::{Field, Kind, RegisterMap};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor, Helper, Highlighter, Hinter, Validator};

use super::session::{Outcome, Session, help};
use crate::report;

pub fn run<S: RegisterMap>(session: &mut Session<S>, out: &mut impl Write) -> Result<()> {
    let config = Config::builder().completion_type(CompletionType::List).build();
    let mut editor = LineEditor::with_config(config)?;
    editor.set_helper(Some(Names::of::<S>()));
    loop {
        let text = match editor.readline(&format!("{}> ", S::NAME)) {
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => "quit".into(),
            text => text.and_then(|text| editor.add_history_entry(&text).map(|_| text))?,
        };
        // A paste arrives as one string, with its line ends.
        for line in text.split(['\r', '\n']) {
            if session.answer(Ok(line), out)? != Outcome::Quit {
                continue;
            }
            if !session.is_unsaved() || may_lose_changes(&mut editor)? {
                return Ok(());
            }
            report::note("type `save` or `save FILE` to keep the changes");
            break;
        }
    }
}

fn may_lose_changes(editor: &mut LineEditor) -> Result<bool> {
    // Ask again on EOF, as Ctrl-D may be held down. Give up in the end: a closed terminal is always EOF.
    for _ in 0..100 {
        match editor.readline("quit, and lose the unsaved changes? [y/N] ") {
            Err(ReadlineError::Eof) => {}
            Err(ReadlineError::Interrupted) => return Ok(false),
            answer => return Ok(matches!(answer?.trim().to_lowercase().as_str(), "y" | "yes")),
        }
    }
    Ok(true)
}

type LineEditor = Editor<Names, DefaultHistory>;

#[derive(Helper, Highlighter, Hinter, Validator)]
struct Names {
    fields: &'static [Field],
    commands: Vec<String>,
}

impl Names {
    fn of<S: RegisterMap>() -> Self {
        let help = help::<S>();
        let words =
            help.lines().filter_map(|line| line.split(' ').next()).filter(|word| *word != "FIELD");
        let mut commands: Vec<String> = words.map(String::from).collect();
        commands.sort();
        commands.dedup();
        Self { fields: S::FIELDS, commands }
    }

    /// Where the last word of `typed` starts, and what it could become.
    fn candidates(&self, typed: &str) -> (usize, Vec<String>) {
        let before = typed.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
        let fields = self.fields.iter().map(|field| -> &str { field.name() });
        let names: Vec<&str> = match before.split_once('=') {
            Some((name, _)) => match self
                .fields
                .iter()
                .find(|field| field.name().eq_ignore_ascii_case(name.trim()))
            {
                Some(field) if field.kind() == Kind::Switch => vec!["true", "false"],
                Some(field) => field.choices().iter().map(|choice| choice.name()).collect(),
                None => Vec::new(),
            },
            None if before.trim().is_empty() => {
                fields.chain(self.commands.iter().map(String::as_str)).collect()
            }
            None => fields.collect(),
        };
        let word = typed[before.len()..].to_lowercase();
        (
            before.len(),
            names.into_iter().filter(|name| name.starts_with(&word)).map(String::from).collect(),
        )
    }
}

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.candidates(&line[..cursor]))
    }
}

#[test]
fn it_completes_commands_fields_and_values() {
    let names = Names::of::<crt_preamp::s1d2506::Settings>();
    assert_eq!(names.candidates("H"), (0, vec!["half_tone".into(), "help".into()]));
    assert_eq!(names.candidates("limit h"), (6, vec!["half_tone".into()]));
    assert_eq!(names.candidates("raster1 = bl"), (10, vec!["black".into(), "blue".into()]));
    assert_eq!(names.candidates("half_tone=t"), (10, vec!["true".into()]));
}
