//! What firmware, the bus and the set can do next.

use std::vec;
use std::vec::Vec;

use super::chips::Subject;
use crate::Window;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// Moves one of the chip's `KNOBS`.
    Knob(usize),
    Calibrate,
    /// Sets the limit, or lifts it.
    Limit,
    Blank,
    Unblank,
    UnblankAfter(u8),
    Sleep,
    Wake,
    /// `set_asleep(false)`. With `true`, that call is `sleep`.
    SetAwake,
    /// The chip loses power and regains it, between two calls.
    PowerDip,
    /// The set's EEPROM stops answering, or starts again.
    EepromFails,
    /// A TDA8376's X-ray protection trips.
    Overvoltage,
    /// A watchdog restarts the firmware, which makes a new driver with the same settings.
    NewDriver,
    Frame(Sync, Trouble),
    Manual(Call, Trouble),
}

/// What `frame` is given as its window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sync {
    Wide,
    /// It holds one write.
    Tight,
    Late,
    TooShort,
    Invalid,
    None,
}

const SYNCS: [Sync; 6] =
    [Sync::Wide, Sync::Tight, Sync::Late, Sync::TooShort, Sync::Invalid, Sync::None];

impl Sync {
    pub fn window<S: Subject>(self) -> Option<Window> {
        Some(match self {
            Self::Wide => const { Window::new(100_000, 1500).with_write_overhead(30) },
            Self::Tight => const { Window::new(100_000, S::TIGHT_MICROS) },
            Self::Late => const { Window::new(100_000, 1500).late_by(1400) },
            Self::TooShort => const { Window::new(100_000, 100) },
            Self::Invalid => const { Window::from_video(100_000, 0, 39) },
            Self::None => return None,
        })
    }
}

/// What goes wrong on the bus during one call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trouble {
    None,
    /// The transfer of this index, from 0, has a byte refused.
    Refuse(usize),
    /// The first so many transfers have their address refused.
    RefuseFirst(usize),
    /// The transfer of this index reaches the chip whole, yet the HAL reports an error.
    FalseError(usize),
    /// From that transfer on, the chip has no power. It has power again after the call.
    Outage(usize),
    /// The call's future is dropped before that transfer reaches the chip.
    DropBefore(usize),
    /// It is dropped once that transfer has reached the chip.
    DropAfter(usize),
}

/// The calls of a `Sequencer` that use the bus, other than `frame`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Flush,
    FlushWithin,
    FlushLatched,
    Refresh,
    RefreshWithin,
    PowerUp,
    PowerDown,
    ReadStatus,
}

pub fn all<S: Subject>(has_manual_calls: bool) -> Vec<Event> {
    use Event::*;
    use Trouble::{DropAfter, DropBefore, FalseError, Outage, Refuse, RefuseFirst};

    let mut events =
        vec![Calibrate, Limit, Blank, Unblank, UnblankAfter(2), Sleep, Wake, SetAwake, PowerDip];
    events.extend((0..S::KNOBS.len()).map(Knob));
    events.extend(SYNCS.map(|sync| Frame(sync, Trouble::None)));

    let mut troubles = vec![Refuse(0), Refuse(1), FalseError(0), FalseError(1), Outage(0)];
    troubles.extend([DropBefore(0), DropAfter(0), DropBefore(1), DropAfter(1)]);
    troubles.extend([RefuseFirst(2), RefuseFirst(3)]);
    // These reach into a TDA8376's start, and past the pulse in an iMac's.
    match S::NAME {
        "tda8376" => troubles.extend([Refuse(3), DropAfter(3), Refuse(5), DropAfter(5)]),
        "imac-g3" => troubles.extend([Refuse(3), Refuse(11), DropAfter(11), Outage(11)]),
        _ => {}
    }
    events.extend(troubles.into_iter().map(|trouble| Frame(Sync::Tight, trouble)));
    events
        .extend([Refuse(1), DropBefore(1), DropAfter(2)].map(|trouble| Frame(Sync::None, trouble)));
    match S::NAME {
        "tda8376" => events.extend([Overvoltage, NewDriver]),
        "imac-g3" => events.push(EepromFails),
        _ => {}
    }
    if has_manual_calls {
        use Call::*;
        let calls = [Flush, FlushWithin, FlushLatched, Refresh, RefreshWithin, PowerUp, PowerDown];
        events.extend(calls.map(|call| Manual(call, Trouble::None)));
        events.extend([Manual(FlushWithin, DropAfter(0)), Manual(PowerUp, DropBefore(0))]);
        events.push(Manual(Flush, Refuse(0)));
        if !S::STATUS.is_empty() {
            events.push(Manual(ReadStatus, Trouble::None));
        }
    }
    possible(events)
}

/// Only an async call can be dropped.
fn possible(mut events: Vec<Event>) -> Vec<Event> {
    events.retain(|event| match event {
        Event::Frame(_, trouble) | Event::Manual(_, trouble) => {
            cfg!(feature = "async")
                || !matches!(trouble, Trouble::DropBefore(_) | Trouble::DropAfter(_))
        }
        _ => true,
    });
    events
}

/// One event of each kind, so that the search can reach every state of a made-up chip. It leaves
/// out a limit, which only stages a value, and a power dip, which suspends most of the promises.
pub fn few() -> Vec<Event> {
    use Event::*;
    use Trouble::{DropAfter, DropBefore, FalseError, Outage};

    let mut events = vec![Knob(0), Calibrate, Blank, UnblankAfter(1), Sleep, SetAwake];
    events.extend(SYNCS.map(|sync| Frame(sync, Trouble::None)));
    events.extend([FalseError(0), Outage(0), DropAfter(0)].map(|it| Frame(Sync::Tight, it)));
    events.push(Frame(Sync::None, DropBefore(1)));
    possible(events)
}
