//! What `tune` does with a line.

use std::io::{BufReader, Read, Write};

use anyhow::{Result, anyhow};
use crt_preamp::console::{Console, LineBuffer, Reply};
use crt_preamp::{Limits, RegisterMap};

use super::command::{self, Command};
use super::store::{Store, Target};
use crate::link::Link;
use crate::profile::notes::Notes;
use crate::{report, text};

/// The result of running one line.
#[derive(PartialEq, Eq)]
pub enum Outcome {
    Done,
    Failed,
    Quit,
}

pub struct Session<S: RegisterMap> {
    link: Link<S>,
    console: Console<S>,
    store: Store,
    accept_defaults: bool,
    /// The [profile](Self::profile) as it was at the start, or at the last `save` or `load`.
    saved: String,
}

pub fn help<S: RegisterMap>() -> String {
    format!("{}{}", Reply::<S>::Help, command::HELP)
}

impl<S: RegisterMap> Session<S> {
    pub fn start(
        mut link: Link<S>,
        profile: Option<(S, Limits<S>)>,
        store: Store,
        accept_defaults: bool,
    ) -> Result<Self> {
        let mut console = Console::with_factory(link.factory());
        if let Some((settings, limits)) = profile {
            link.stage(|staged| console.load(staged, settings, &limits))?;
        }
        link.wake()?;
        report::note(format_args!("tuning {}; type help, and end with quit", link.target()));
        let mut session = Self { link, console, store, accept_defaults, saved: String::new() };
        session.saved = session.profile();
        Ok(session)
    }

    pub fn is_unsaved(&self) -> bool {
        self.saved != self.profile()
    }

    /// What `save` stores. It leaves out the factory's limits, which belong to one machine.
    fn profile(&self) -> String {
        let factory = self.link.factory().limits();
        let own = self.console.limits().iter().filter(|own| factory.iter().all(|its| its != *own));
        let limits = own.map(|(field, range)| Reply::Limit(field, range));
        let replies = [Reply::Profile(self.link.settings())].into_iter().chain(limits);
        replies.map(|reply| reply.to_string()).collect()
    }

    /// Returns how many lines failed.
    pub fn run_script(&mut self, input: impl Read, out: &mut impl Write) -> Result<usize> {
        let (mut buffer, mut failures) = (LineBuffer::new(), 0);
        for byte in BufReader::new(text::decode(input)?).bytes().chain([Ok(b'\n')]) {
            let Some(line) = buffer.push(byte?) else { continue };
            match self.answer(line.map_err(Into::into), out)? {
                Outcome::Done => {}
                Outcome::Failed => failures += 1,
                Outcome::Quit => break,
            }
        }
        if self.store.path.is_some() && self.is_unsaved() {
            report::warn("the last changes were not saved");
        }
        Ok(failures)
    }

    /// Carries out a line and prints the answer. It fails only if writing to `out` does.
    pub fn answer(&mut self, line: Result<&str>, out: &mut impl Write) -> Result<Outcome> {
        let outcome = match line.map(|line| (line, Command::parse(line))) {
            Ok((_, Some(Command::Quit))) => return Ok(Outcome::Quit),
            Ok((_, Some(Command::SaveAs(file)))) => self.save(Target::File(file)),
            Ok((_, Some(Command::Overwrite(file)))) => self.save(Target::Overwrite(file)),
            Ok((_, Some(Command::UnclearFileName))) => {
                Err(anyhow!("not saved: put the whole file name in the quotes"))
            }
            Ok((_, Some(Command::Sleep))) => self.link.sleep().map(|()| "asleep\n".into()),
            Ok((_, Some(Command::Wake))) => self.link.wake().map(|()| "awake\n".into()),
            Ok((_, Some(Command::Status))) => self.status(),
            Ok((line, None)) => self.execute(line),
            Err(error) => Err(error),
        };
        match outcome {
            Ok(text) => {
                out.write_all(text.as_bytes())?;
                out.flush()?;
                Ok(Outcome::Done)
            }
            Err(error) => {
                report::error(format_args!("{error:#}"));
                Ok(Outcome::Failed)
            }
        }
    }

    fn execute(&mut self, line: &str) -> Result<String> {
        let before = self.link.settings();
        let text = match self.link.stage(|settings| self.console.run(line, settings))? {
            Reply::Save => return self.save(Target::Current),
            Reply::Load => self.load()?,
            Reply::Help => help::<S>(),
            reply => reply.to_string(),
        };
        match self.link.catch_up() {
            Err(error) if self.link.has_overvoltage() => return Err(error),
            Err(error) if self.link.settings() != before => {
                return Err(
                    error.context("the change is kept, and will be sent again with the next line")
                );
            }
            // `dump` must work whether or not the chip answers.
            outcome => outcome.unwrap_or_else(|error| report::warn(format_args!("{error:#}"))),
        }
        Ok(text)
    }

    fn save(&mut self, target: Target<'_>) -> Result<String> {
        self.console.check_save(&self.link.settings())?;
        let profile = self.profile();
        self.store.save::<S>(target, &profile)?;
        self.saved = profile;
        Ok("saved\n".into())
    }

    fn load(&mut self) -> Result<String> {
        let profile = self.store.load::<S>()?;
        let (saved, limits) = profile.check(Some(self.link.factory()), self.accept_defaults)?;
        self.link.stage(|settings| self.console.load(settings, saved, &limits))?;
        (self.saved, self.store.notes) = (self.profile(), Notes::of(&profile));
        Ok("loaded\n".into())
    }

    fn status(&mut self) -> Result<String> {
        let mut lines = self.link.status();
        lines.push(format!("{}unsaved changes", if self.is_unsaved() { "" } else { "no " }));
        Ok(lines.iter().map(|line| format!("# {line}\n")).collect())
    }

    pub fn finish(self) -> Result<()> {
        self.link.finish()
    }
}

#[cfg(test)]
mod tests;
