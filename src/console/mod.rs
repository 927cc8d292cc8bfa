//! Fields by name, as lines of text. It does no I/O, so it serves any port.
//!
//! ```
//! use crt_preamp::console::{Console, LineBuffer};
//! use crt_preamp::m61311::Settings;
//!
//! let mut settings = Settings::DEFAULT;
//! let (mut console, mut buffer, mut screen) = (Console::new(), LineBuffer::new(), String::new());
//!
//! for &byte in b"contrast = 200\rcontrast += 99\r" {
//!     let Some(line) = buffer.push(byte) else { continue };
//!     screen += &match line.and_then(|line| console.run(line, &mut settings)) {
//!         Ok(reply) => reply.to_string(),
//!         Err(error) => format!("error: {error}\n"),
//!     };
//! }
//! assert_eq!(screen, "contrast = 200\nerror: out of range: contrast takes 0 to 255\n");
//! ```
//!
//! With a driver, run each line inside [`stage`](crate::Driver::stage). If anything else changes the
//! settings too, pass [`Console::limits`] on to [`set_limits`](crate::Driver::set_limits) after each
//! line. The commands are:
//!
//! ```text
#![doc = include_str!("help.txt")]
//! ```

mod command;
mod control;
mod describe;
mod echo;
mod line;
mod loss;
mod reply;
mod sent;
mod terminal;

#[doc(no_inline)]
pub use crate::driver::limits::Limits;
#[doc(no_inline)]
pub use crate::text::refusal::Refusal as Error;
pub use describe::Descriptions;
pub use line::LineBuffer;
pub use reply::{Effect, Reply};
pub use terminal::Terminal;

use crate::driver::factory::Factory;
use crate::map::RegisterMap;
use crate::map::error::FieldError;
use crate::map::field::Field;
use crate::map::image::Image;
use crate::text::refusal::{self, Cause};
use command::Command;
use control::Control;

/// The line interpreter, and the limits that it holds the settings to.
#[derive(Clone, Debug)]
pub struct Console<S: RegisterMap> {
    factory: Factory<S>,
    limits: Limits<S>,
    /// Whether a line or a load has given the `REQUIRED` fields.
    has_chosen: bool,
    /// Another chip's profile is being pasted.
    in_foreign_profile: bool,
}

impl<S: RegisterMap> Default for Console<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: RegisterMap> Console<S> {
    /// A console with no limits.
    pub const fn new() -> Self {
        Self::with_factory(&Factory::none())
    }

    /// A console for one set. No line lifts the factory's limits, and `defaults` goes back to its
    /// settings.
    pub const fn with_factory(factory: &Factory<S>) -> Self {
        Self {
            factory: *factory,
            limits: factory.limits,
            has_chosen: false,
            in_foreign_profile: false,
        }
    }

    /// The limits in force, to be saved beside the settings.
    pub const fn limits(&self) -> &Limits<S> {
        &self.limits
    }

    /// Carries out one line.
    ///
    /// A `chip` line that names another chip marks the start of that chip's profile. Assignments
    /// are then refused, up to the first valid line that could not be part of it.
    ///
    /// # Errors
    ///
    /// The line is not understood, or a value is out of range or past a limit. Neither the
    /// settings nor the limits change.
    pub fn run(&mut self, line: &str, settings: &mut S) -> Result<Reply<S>, Error> {
        self.run_with_effect(line, settings).map(|(reply, _)| reply)
    }

    /// As [`run`](Self::run), and also says what the line changed: `contrast` and `contrast = 200`
    /// can have the same reply.
    ///
    /// # Errors
    ///
    /// As for `run`.
    pub fn run_with_effect(
        &mut self,
        line: &str,
        settings: &mut S,
    ) -> Result<(Reply<S>, Effect), Error> {
        let command = match Command::parse(line)? {
            Command::Chip(Some(text)) if Self::is_for_field_named_chip(text) => {
                Command::Set("chip", text)
            }
            command => command,
        };
        if let Command::Chip(Some(name)) = command {
            self.in_foreign_profile = !S::is_named(name);
        }
        if self.in_foreign_profile && command.is_in_profiles() {
            return Err(Cause::OtherChip { ours: S::NAME }.into());
        }
        let reply = self.execute(command, settings)?;
        self.in_foreign_profile &= matches!(command, Command::Nothing);
        Ok((reply, command.effect()))
    }

    /// Whether `save` would be accepted now.
    ///
    /// # Errors
    ///
    /// A [required](RegisterMap::REQUIRED) field has not been set, or a value is past a limit and so
    /// would not load again.
    pub fn check_save(&self, settings: &S) -> Result<(), Error> {
        self.require_choice(settings)?;
        self.limits.check(settings)
    }

    /// Completes a [`Reply::Load`] with what was read from storage.
    ///
    /// The saved limits are added to those in force, so loading never lifts a limit.
    ///
    /// # Errors
    ///
    /// A saved value is past a limit in force, or past a saved limit. Nothing changes.
    pub fn load(
        &mut self,
        settings: &mut S,
        saved: S,
        saved_limits: &Limits<S>,
    ) -> Result<(), Error> {
        self.limits.check(&saved)?;
        saved_limits.check(&saved)?;
        self.limits.narrow_to(saved_limits);
        (*settings, self.has_chosen) = (saved, true);
        Ok(())
    }

    /// Whether `chip = text` sets a field named `chip`, and does not name the chip.
    fn is_for_field_named_chip(text: &str) -> bool {
        let number = S::field("chip").and_then(|field| field.parse(text));
        !S::is_named(text) && matches!(number, Ok(_) | Err(FieldError::OutOfRange(_)))
    }

    fn execute(&mut self, command: Command<'_>, settings: &mut S) -> Result<Reply<S>, Error> {
        if let Command::Get(name) | Command::Set(name, _) | Command::Step { name, .. } = command
            && let Some(control) = Control::find::<S>(name)
        {
            return self.execute_on_control(command, control, settings);
        }
        // If the chip has a field named `fields` or `picture`, the line reads that instead.
        let is = |name: &str, word| name.eq_ignore_ascii_case(word) && S::field(name).is_err();
        Ok(match command {
            Command::Nothing => Reply::Nothing,
            Command::Chip(_) => Reply::Chip,
            Command::Get(name) if is(name, "fields") => {
                Reply::Fields { widest: self.factory.limits, limits: self.limits }
            }
            Command::Get(name) if is(name, "picture") => Reply::Picture,
            Command::Get(name) => Reply::Value(settings.read(refusal::field::<S>(name)?)),
            Command::Set(name, text) => {
                let field = refusal::field::<S>(name)?;
                self.set(settings, field, field.parse(text))?
            }
            Command::Step { name, sign, amount } => {
                let field = refusal::numeric_field::<S>(name)?;
                let step = field.parse_integer(amount)?.saturating_mul(sign);
                let number = step.saturating_add(settings.read(field).number().into());
                self.set(settings, field, field.fit(number))?
            }
            Command::Limit { name, bounds, .. } => {
                let field = refusal::numeric_field::<S>(name)?;
                if let Some((min, max)) = bounds {
                    let mut limits = self.limits;
                    limits.set(name, field.parse(min)?..=field.parse(max)?)?;
                    limits.check(settings)?;
                    self.factory.limits.check(settings)?;
                    limits.narrow_to(&self.factory.limits);
                    self.limits = limits;
                }
                Reply::Limit(field, self.limits.range(field))
            }
            Command::Limits => Reply::Limits(self.limits),
            Command::Defaults => {
                let mut defaults = self.factory.settings;
                for name in S::REQUIRED {
                    defaults.set(name, settings.get(name)?.number())?;
                }
                self.limits.check(&defaults)?;
                *settings = defaults;
                Reply::Profile(*settings)
            }
            Command::Dump => Reply::Profile(*settings),
            Command::Help => Reply::Help,
            Command::Save => self.check_save(settings).map(|()| Reply::Save)?,
            Command::Load => Reply::Load,
        })
    }

    /// Reads, sets or steps a picture control. Its fields change together or not at all.
    fn execute_on_control(
        &mut self,
        command: Command<'_>,
        control: Control,
        settings: &mut S,
    ) -> Result<Reply<S>, Error> {
        let number = match command {
            Command::Set(_, text) => control.parse_integer::<S>(text)?,
            Command::Step { sign, amount, .. } => {
                let step = control.parse_integer::<S>(amount)?.saturating_mul(sign);
                step.saturating_add(control.number(settings).into())
            }
            _ => return Ok(Reply::Control { name: control.name, settings: *settings }),
        };
        let mut changed = *settings;
        for (field, number) in control.split(number, &self.limits)? {
            self.set(&mut changed, field, Ok(number))?;
        }
        *settings = changed;
        Ok(Reply::Control { name: control.name, settings: changed })
    }

    fn set(
        &mut self,
        settings: &mut S,
        field: &'static Field,
        number: Result<u16, FieldError>,
    ) -> Result<Reply<S>, Error> {
        let allowed = self.limits.range(field);
        let is_past = match number {
            Ok(number) => !allowed.contains(&number),
            // If the field has a limit, report that range and not the field's wider one.
            Err(error) => matches!(error, FieldError::OutOfRange(_)) && allowed != field.range(),
        };
        if is_past {
            return Err(Cause::PastLimit { field, allowed, held: None }.into());
        }
        let number = number?;
        if S::DARK.iter().any(|&(name, dark)| name == field.name() && number != dark) {
            self.require_choice(settings)?;
        }
        settings.write(field, number)?;
        self.has_chosen |= S::REQUIRED.contains(&field.name());
        Ok(Reply::Value(settings.read(field)))
    }

    /// Fails while a `REQUIRED` field still has its default, which may be wrong for the board.
    fn require_choice(&self, settings: &S) -> Result<(), Error> {
        match S::REQUIRED.iter().find(|name| settings.get(name) == S::DEFAULT.get(name)) {
            Some(name) if !self.has_chosen => Err(Cause::Unchosen(S::field(name)?).into()),
            _ => Ok(()),
        }
    }
}
