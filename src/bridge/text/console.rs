//! Rules typed a line at a time.

use core::fmt::{self, Display, Formatter};

use super::line::{ChipKey, RulesLine, add_rule, chip_after, is};
use crate::bridge::error::{RuleError, refuse};
use crate::bridge::rules::Rules;
use crate::bridge::shadow::Shadow;
use crate::sim::Violation;
use crate::text::lexer;

/// A line interpreter that edits [`Rules`], for a serial port.
///
/// It takes the lines of a rules file in either spelling (`force sharpness 12` or
/// `force.sharpness = 12`), and `rules`, `remove`, `clear` and `help`.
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
    /// The `chip`, `address` or `burst` line that was refused. While this is set, rules are refused
    /// too, as they may be the rest of a pasted file for another chip.
    refused: Option<ChipKey>,
}

impl Console {
    /// A console that has seen no line yet.
    pub const fn new() -> Self {
        Self { refused: None }
    }

    /// Runs one line. The reply is whole lines of ASCII. A change is answered with a comment that
    /// counts the rules, because `console::Terminal` needs an answer to tell a line from a host's
    /// echo of it. While the rules can set a test-mode bit, a second comment warns of that.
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
        let line = RulesLine::parse(line);
        self.refused = self.refused.filter(|&refused| match line {
            RulesLine::Blank | RulesLine::Rule { .. } => true,
            // A burst rule belongs to the address before it.
            RulesLine::Chip(setting, _) => setting == ChipKey::Burst && refused != ChipKey::Burst,
            RulesLine::Other(word, _) => !is(word, "rules") && !is(word, "clear"),
        });

        let mut kind = ReplyKind::Count;
        match line {
            RulesLine::Blank => kind = ReplyKind::Nothing,
            RulesLine::Chip(..) | RulesLine::Rule { .. } if self.refused.is_some() => {
                return refuse("ignored after a refused chip line: type rules or clear to go on");
            }
            RulesLine::Chip(setting, value) => {
                set_chip(rules, setting, value).inspect_err(|_| self.refused = Some(setting))?;
            }
            RulesLine::Rule { verb, target, value } => add_rule(rules, verb, target, value)?,
            RulesLine::Other(word, rest) if is(word, "remove") => remove(rules, rest)?,
            RulesLine::Other(word, "") if is(word, "clear") => rules.clear(),
            RulesLine::Other(word, "") if is(word, "rules") => kind = ReplyKind::Listing,
            RulesLine::Other(word, "") if is(word, "help") || word == "?" => kind = ReplyKind::Help,
            RulesLine::Other(..) => return refuse("not understood: help lists the commands"),
        }
        Ok(Reply { kind, rules })
    }
}

struct Reply<'a> {
    kind: ReplyKind,
    rules: &'a Rules,
}

enum ReplyKind {
    Nothing,
    Help,
    Listing,
    Count,
}

impl Display for Reply<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (&self.kind, self.rules.iter().len()) {
            (ReplyKind::Nothing, _) => return Ok(()),
            (ReplyKind::Help, _) => return f.write_str(include_str!("help.txt")),
            (ReplyKind::Listing, _) => return self.rules.fmt(f),
            (ReplyKind::Count, 1) => f.write_str("# 1 rule\n")?,
            (ReplyKind::Count, count) => writeln!(f, "# {count} rules")?,
        }
        for &(sub_address, mask) in self.rules.chip.test_mode {
            let bits = settable_bits(self.rules, sub_address as u8, mask);
            if bits != 0 {
                let violation = Violation::TestMode { sub_address, bits };
                writeln!(f, "# warning: {violation}, and these rules can set them")?;
            }
        }
        Ok(())
    }
}

/// The bits of `mask` that the rules can set in `register` while the controller leaves them clear.
///
/// It tries every byte, so it sees an offset that carries into them, and a later rule that clears
/// them again.
fn settable_bits(rules: &Rules, register: u8, mask: u8) -> u8 {
    let mut shadow = Shadow::EMPTY;
    let mut bits = 0;
    for copied in [0x00, 0xff] {
        rules.copies().for_each(|(_, source)| shadow.record_sent(rules, source.register, copied));
        for byte in (0..=u8::MAX).filter(|byte| byte & mask == 0) {
            bits |= shadow.ask(rules, register, byte).unwrap_or(0) & mask;
        }
    }
    bits
}

fn set_chip(rules: &mut Rules, setting: ChipKey, value: &str) -> Result<(), RuleError> {
    let chip = chip_after(Some(rules.chip), setting, value)?;
    if chip != rules.chip && rules.iter().len() > 0 {
        return refuse("the rules in force are for another chip: clear them first");
    }
    rules.chip = chip;
    Ok(())
}

fn remove(rules: &mut Rules, what: &str) -> Result<(), RuleError> {
    match RulesLine::parse(what) {
        RulesLine::Rule { verb, target, value: "" } => rules.remove_kind(Some(verb), target),
        RulesLine::Other(_, "") => rules.remove(lexer::unquote(what)),
        _ => refuse("not understood: expected remove TARGET, or remove KIND TARGET"),
    }
}
