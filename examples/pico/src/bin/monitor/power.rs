//! The set's power: a sense input on GP7, a relay on GP8 and a button on GP9. All are optional.

use embassy_rp::gpio::{Input, Level, Output, Pull};
use embassy_rp::peripherals::{PIN_7, PIN_8, PIN_9};
use embassy_rp::{Peri, pac};
use embassy_time::{Duration, Instant, WithTimeout, block_for};

use crate::pins;
use crate::shared::{dark, set_asleep};
use crate::status::Dark;

/// How long the set's supplies get after a switch-on, before the chip is started.
const SETTLING_TIME: Duration = Duration::from_millis(500);
/// How long the button must stay at one level for that to count.
const DEBOUNCE_TIME: Duration = Duration::from_millis(30);
/// How long a pull resistor may take to move a sense pin that nothing drives.
const PULL_TIME: Duration = Duration::from_micros(100);
const SENSE_PIN: usize = 7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Supply {
    Off,
    /// The set has just been switched on, so the chip must be started again, but not yet.
    Settling,
    On,
}

pub struct Power {
    /// High while the set is switched on.
    sense: Input<'static>,
    /// High to switch the set on.
    relay: Output<'static>,
    settled_at: Instant,
}

impl Power {
    /// Switches the relay on.
    ///
    /// If the set drives the sense pin high, it may have been switched on together with the Pico,
    /// and so gets time to settle. With nothing wired to that pin there is no wait.
    pub fn new(mut sense: Peri<'static, PIN_7>, relay: Peri<'static, PIN_8>) -> Self {
        let is_driven_high = pulled(sense.reborrow(), Pull::Down).is_high();
        let sense = pulled(sense, Pull::Up);
        take_sense_edges();
        let settled_at = if is_driven_high { Instant::now() + SETTLING_TIME } else { Instant::MIN };
        Self { sense, relay: Output::new(relay, Level::High), settled_at }
    }

    /// After any switch-off, however short, the next call returns `Off` or `Settling`.
    pub fn supply(&mut self) -> Supply {
        // The level is read first, so that a rise between the two reads is still seen as an edge.
        let (is_off, has_changed) = (self.sense.is_low(), take_sense_edges());
        let now = Instant::now();
        if has_changed {
            self.settled_at = now + SETTLING_TIME;
        }
        if is_off {
            Supply::Off
        } else if now < self.settled_at {
            Supply::Settling
        } else {
            Supply::On
        }
    }

    pub fn set_relay(&mut self, on: bool) {
        self.relay.set_level(on.into());
    }
}

/// The sense pin as an input, once `pull` has had time to act.
fn pulled(pin: Peri<'_, PIN_7>, pull: Pull) -> Input<'_> {
    let input = pins::input(pin, pull);
    block_for(PULL_TIME);
    input
}

/// Whether the sense pin has changed since the last call. The RP2040 latches a pin's edges even
/// with its interrupt disabled, so polling misses none.
fn take_sense_edges() -> bool {
    let latches = pac::IO_BANK0.intr(0);
    let seen = latches.read();
    let (rose, fell) = (seen.edge_high(SENSE_PIN), seen.edge_low(SENSE_PIN));
    // Writing a 1 clears a latch.
    latches.write(|clear| {
        clear.set_edge_high(SENSE_PIN, rose);
        clear.set_edge_low(SENSE_PIN, fell);
    });
    rose || fell
}

/// Toggles sleep on each press of a button to ground. A button held at start-up is ignored.
#[embassy_executor::task]
pub async fn button(pin: Peri<'static, PIN_9>) {
    let mut button = pins::input(pin, Pull::Up);
    loop {
        wait_until_steady(&mut button, Level::High).await;
        wait_until_steady(&mut button, Level::Low).await;
        // The console cannot interrupt this task, so nothing comes between the read and the write.
        set_asleep(dark() != Some(Dark::Asleep));
    }
}

async fn wait_until_steady(pin: &mut Input<'_>, level: Level) {
    let is_high = level == Level::High;
    loop {
        wait_for(pin, is_high).await;
        if wait_for(pin, !is_high).with_timeout(DEBOUNCE_TIME).await.is_err() {
            return;
        }
    }
}

async fn wait_for(pin: &mut Input<'_>, high: bool) {
    if high { pin.wait_for_high().await } else { pin.wait_for_low().await }
}
