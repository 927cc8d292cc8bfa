//! The line editor, with history and completion.

use anyhow::Result;
use crt_preamp::console::Reply;
use crt_preamp::{Field, Kind, RegisterMap};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::{CompletionType, Config, Context, Editor, Helper, Highlighter, Hinter, Validator};

use super::Step;

pub(super) fn run<S: RegisterMap>(mut answer: impl FnMut(&str) -> Result<Step>) -> Result<()> {
    let config =
        Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
    let mut editor = Editor::with_config(config)?;
    editor.set_helper(Some(Names::of::<S>()));
    loop {
        let text = match editor.readline(&format!("{}> ", S::NAME)) {
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            text => text?,
        };
        // A paste comes as one text.
        for line in text.split(['\r', '\n']) {
            if answer(line)? == Step::Quit {
                return Ok(());
            }
        }
    }
}

#[derive(Helper, Highlighter, Hinter, Validator)]
struct Names {
    fields: &'static [Field],
    commands: Vec<String>,
}

impl Names {
    fn of<S: RegisterMap>() -> Self {
        let help = Reply::<S>::Help.to_string();
        let words =
            help.lines().filter_map(|line| line.split(' ').next()).filter(|word| *word != "FIELD");
        let mut commands: Vec<String> = words.chain(["quit"]).map(String::from).collect();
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
