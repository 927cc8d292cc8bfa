//! Rules typed a line at a time.

use core::fmt::{self, Display};

use super::line::{Line, Setting, add_rule, chip_after, is};
use crate::bridge::error::{RuleError, refuse};
use crate::bridge::rules::Rules;
use crate::text::lexer;

/// A line interpreter that edits [`Rules`], for a serial port.
///
/// It takes the lines of a rules file in either spelling, and `rules`, `remove`, `clear` and `help`.
///
/// ```
/// use crt_preamp::bridge::{Bridge, Console, Rules};
/// use crt_preamp::m61311;
///
/// let mut rules = Rules::for_chip::<m61311::Settings>();
/// let mut bridge: Bridge = Bridge::new(rules.clone());
/// let mut console = Console::new();
///
/// match console.run("force sharpness 12", &mut rules) {
///     Ok(reply) => print!("{reply}"),
///     Err(error) => println!("{error}"),
/// }
/// bridge.set_rules(&rules);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Console {
    /// After this, a file for some other chip may be coming, and its rules must not land on ours.
    refused: Option<Setting>,
}

impl Console {
    /// A console that has seen no line yet.
    pub const fn new() -> Self {
        Self { refused: None }
    }

    /// Runs one line. The reply is whole lines of ASCII. To a change it is a comment that counts
    /// the rules: only by its answer can a port tell a line from its host's echo of that line.
    ///
    /// The chip can be changed only while there are no rules. After a `chip`, `address` or `burst`
    /// line is refused, so is every rule, until such a line is taken or `rules` or `clear` is typed.
    ///
    /// # Errors
    ///
    /// The line is not understood, or its rule makes no sense. The rules are as they were.
    pub fn run<'a>(
        &mut self,
        line: &str,
        rules: &'a mut Rules,
    ) -> Result<impl Display + use<'a>, RuleError> {
        let line = Line::parse(line);
        self.refused = self.refused.filter(|&refused| match line {
            Line::Blank | Line::Rule { .. } => true,
            // A burst rule belongs to the address before it.
            Line::Chip(setting, _) => setting == Setting::Burst && refused != Setting::Burst,
            Line::Other(word, _) => !is(word, "rules") && !is(word, "clear"),
        });

        let (mut help, mut list) = (false, false);
        match line {
            Line::Blank => {}
            Line::Chip(..) | Line::Rule { .. } if self.refused.is_some() => {
                return refuse("ignored, as its chip was refused: type rules, or clear, to go on");
            }
            Line::Chip(setting, value) => {
                set_chip(rules, setting, value).inspect_err(|_| self.refused = Some(setting))?;
            }
            Line::Rule { verb, target, value } => add_rule(rules, verb, target, value)?,
            Line::Other(word, rest) if is(word, "remove") => remove(rules, rest)?,
            Line::Other(word, "") if is(word, "clear") => rules.clear(),
            Line::Other(word, "") if is(word, "rules") => list = true,
            Line::Other(word, "") if is(word, "help") || word == "?" => help = true,
            Line::Other(..) => return refuse("not understood: help lists the commands"),
        }
        let rules = &*rules;
        let is_blank = matches!(line, Line::Blank);
        Ok(fmt::from_fn(move |f| match rules.iter().len() {
            _ if help => f.write_str(include_str!("help.txt")),
            _ if list => rules.fmt(f),
            _ if is_blank => Ok(()),
            1 => f.write_str("# 1 rule\n"),
            count => writeln!(f, "# {count} rules"),
        }))
    }
}

fn set_chip(rules: &mut Rules, setting: Setting, value: &str) -> Result<(), RuleError> {
    let chip = chip_after(Some(rules.chip), setting, value)?;
    if chip != rules.chip && rules.iter().len() > 0 {
        return refuse("the rules in force are for another chip: clear them first");
    }
    rules.chip = chip;
    Ok(())
}

fn remove(rules: &mut Rules, what: &str) -> Result<(), RuleError> {
    match Line::parse(what) {
        Line::Rule { verb, target, value: "" } => rules.remove_kind(Some(verb), target),
        Line::Other(_, "") => rules.remove(lexer::unquote(what)),
        _ => refuse("not understood: expected remove TARGET, or remove KIND TARGET"),
    }
}
