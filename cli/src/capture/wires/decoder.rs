//! From the levels of SCL and SDA to starts, stops and bytes.

/// How a start or a stop left the traffic before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// There was none.
    Quiet,
    /// A start, and then no byte.
    Empty,
    Whole,
    /// While the last acknowledge's clock was still high.
    Early,
    MidByte,
    /// There were clocks, but no start before them.
    Headless,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Start(Ending),
    Stop(Ending),
    /// With whether it was acknowledged.
    Address(u8, bool),
    Data(u8, bool),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    /// The capture may have begun in mid-transfer.
    #[default]
    Unknown,
    /// After a stop.
    Free,
    Address,
    Data,
}

/// It looks at edges and never at times, so a stretched clock is nothing special.
#[derive(Clone, Default)]
pub struct Decoder {
    /// SCL, then SDA.
    levels: Option<(bool, bool)>,
    state: State,
    /// Since the last byte, start or stop.
    clocks: u8,
    bits: u16,
}

impl Decoder {
    /// Where both lines changed at once, SDA is taken to have changed while SCL was low, as it must
    /// for a bit. On a free bus, though, two falling lines can only be a start.
    pub fn step(&mut self, scl: bool, sda: bool) -> Option<Step> {
        match (self.levels.replace((scl, sda))?, (scl, sda)) {
            ((false, _), (true, _)) => self.clock(sda),
            ((true, true), (true, false)) => Some(Step::Start(self.enter(State::Address))),
            ((true, true), (false, false)) if self.state == State::Free && self.clocks == 0 => {
                Some(Step::Start(self.enter(State::Address)))
            }
            ((true, false), (true, true)) => Some(Step::Stop(self.enter(State::Free))),
            _ => None,
        }
    }

    /// What a stop would find now.
    pub fn ending(&self) -> Ending {
        // A start or a stop takes one clock of its own, as do lines that rise with the power.
        match (self.state, self.clocks) {
            (State::Unknown | State::Free, 0 | 1) => Ending::Quiet,
            (State::Unknown | State::Free, _) => Ending::Headless,
            (State::Address, 0 | 1) => Ending::Empty,
            (State::Data, 0) => Ending::Early,
            (State::Data, 1) => Ending::Whole,
            (State::Address | State::Data, _) => Ending::MidByte,
        }
    }

    fn enter(&mut self, state: State) -> Ending {
        let ending = self.ending();
        (self.state, self.clocks) = (state, 0);
        ending
    }

    fn clock(&mut self, sda: bool) -> Option<Step> {
        self.bits = self.bits << 1 | u16::from(sda);
        self.clocks = self.clocks.saturating_add(1);
        let step = match self.state {
            State::Address if self.clocks == 9 => Step::Address((self.bits >> 1) as u8, !sda),
            State::Data if self.clocks == 9 => Step::Data((self.bits >> 1) as u8, !sda),
            _ => return None,
        };
        (self.state, self.clocks) = (State::Data, 0);
        Some(step)
    }
}
