//! The chip's side: passes writes on, and fetches the status between them.

use core::iter;
use core::ops::ControlFlow;

use crt_preamp::bridge::Rules;
use crt_preamp_pico::bus::Bus;
use embassy_futures::select::select;
use embassy_rp::interrupt;
use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex;
use embassy_sync::channel::Channel;
use embassy_sync::signal::Signal;
use embassy_time::{Duration, Instant, Timer};
use embedded_hal_async::i2c::{ErrorKind, NoAcknowledgeSource};

use crate::controller::{self, MAX_STATUS};
use crate::relay::Relay;
use crate::report::{Health, REPORT, Report};
use crate::transfer::{self, I2c};

/// Leaves time for two reads of the longest status at 100 kHz, within 2 ms of a change.
const POLL_EVERY: Duration = Duration::from_micros(800);
/// The interval for a chip with no map that ACKs writes and has NACKed every read.
const POLL_WRITE_ONLY_EVERY: Duration = Duration::from_secs(1);
/// Writes go first, until a poll is this late.
const MAX_POLL_DELAY: Duration = Duration::from_millis(5);
/// Bounds the reads in one poll, so that a status that never settles cannot block writes.
const MAX_READS_PER_POLL: u8 = 3;

static NEW_RULES: Channel<CriticalSectionRawMutex, Rules, 1> = Channel::new();
/// Wakes the task: there is a transfer in the queue, a loss to report, or new rules.
static WORK: Signal<CriticalSectionRawMutex, ()> = Signal::new();

/// Raised by the NMI, which cannot take the lock that wakes a task.
#[interrupt]
fn SWI_IRQ_1() {
    WORK.signal(());
}

/// Puts `rules` in force, as soon as the transfer under way has ended.
pub async fn set_rules(rules: Rules) {
    NEW_RULES.send(rules).await;
    WORK.signal(());
}

#[embassy_executor::task]
pub async fn run(mut bus: Bus, rules: Rules) {
    let mut chip = ChipTask {
        relay: Relay::new(rules),
        next_poll: Instant::now(),
        seen: ChipHistory::default(),
    };
    loop {
        chip.publish();
        let mut i2c = bus.reset(chip.relay.bridge.rules().max_scl_hz()).await;
        while chip.work(&mut i2c).await.is_continue() {}
    }
}

struct ChipTask {
    relay: Relay,
    next_poll: Instant,
    seen: ChipHistory,
}

/// What we know of the chip at the present address.
#[derive(Default)]
struct ChipHistory {
    health: Health,
    has_acked_write: bool,
    has_acked_read: bool,
}

impl ChipTask {
    /// Takes new rules, forwards a write, polls or waits. `Break` asks for a reset of the bus.
    async fn work(&mut self, i2c: &mut I2c<'_>) -> ControlFlow<()> {
        if !NEW_RULES.is_empty() {
            self.take_rules();
            // The new chip may need another clock speed.
            return ControlFlow::Break(());
        }
        let now = Instant::now();
        let is_poll_late = self.poll_time().saturating_add(MAX_POLL_DELAY) <= now;
        if !is_poll_late && let Some(first) = self.relay.begin() {
            self.write(i2c, first).await?;
        } else if self.poll_time() <= now {
            self.publish();
            self.poll(i2c).await?;
        } else {
            self.publish();
            transfer::set_idle(true);
            select(WORK.wait(), Timer::at(self.poll_time())).await;
            transfer::set_idle(false);
            return ControlFlow::Continue(());
        }
        self.publish();
        ControlFlow::Continue(())
    }

    fn poll_time(&self) -> Instant {
        if self.relay.bridge.poll_len() > 0 { self.next_poll } else { Instant::MAX }
    }

    fn take_rules(&mut self) {
        let Ok(rules) = NEW_RULES.try_receive() else { return };
        if rules.address() != self.relay.bridge.rules().address() {
            self.seen = ChipHistory::default();
        }
        self.next_poll = Instant::now();
        self.relay.set_rules(&rules);
    }

    /// Gives the NMI the status to serve, and the console the health and the counts.
    fn publish(&self) {
        controller::offer(self.relay.bridge.rules(), self.relay.bridge.__unguarded_status());
        let report = Report { health: self.seen.health, lost: self.relay.lost() };
        REPORT.lock(|shared| shared.set(Some(report)));
    }

    async fn write(&mut self, i2c: &mut I2c<'_>, first: u8) -> ControlFlow<()> {
        let address = self.relay.bridge.rules().address();
        let mut bytes = iter::once(first).chain(self.relay.rest());
        let outcome = transfer::write(i2c, address, &mut bytes).await;
        bytes.for_each(drop);

        self.seen.health = outcome.err().unwrap_or(Health::Answers);
        let Err(fault) = outcome else {
            self.seen.has_acked_write = true;
            return ControlFlow::Continue(());
        };
        self.relay.bridge.refused(match fault {
            Health::RefusesData => ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data),
            _ => ErrorKind::Other,
        });
        ControlFlow::Break(())
    }

    async fn poll(&mut self, i2c: &mut I2c<'_>) -> ControlFlow<()> {
        self.next_poll = Instant::now() + POLL_EVERY;
        let Err(fault) = self.fetch(i2c).await else {
            (self.seen.health, self.seen.has_acked_read) = (Health::Answers, true);
            return ControlFlow::Continue(());
        };
        self.relay.bridge.polled(None);
        let may_be_write_only =
            self.relay.bridge.rules().chip().is_none() && !self.seen.has_acked_read;
        if !may_be_write_only || fault == Health::Stuck {
            self.seen.health = fault;
        } else if self.seen.has_acked_write {
            self.next_poll += POLL_WRITE_ONLY_EVERY;
        }
        ControlFlow::Break(())
    }

    /// Reads the chip's status into the bridge. A chip that loses power in mid-read seems to send 1
    /// bits from there on. So a new status that ends in a 1 is accepted only if the chip ACKs
    /// another read.
    async fn fetch(&mut self, i2c: &mut I2c<'_>) -> Result<(), Health> {
        let bridge = &self.relay.bridge;
        let (address, len) = (bridge.rules().address(), bridge.poll_len());
        let (mut last, mut next) = ([0; MAX_STATUS], [0; MAX_STATUS]);
        let (last, next) = (&mut last[..len], &mut next[..len]);

        transfer::read(i2c, address, last).await?;
        let mut is_new =
            !bridge.__unguarded_status().is_some_and(|status| status.starts_with(last));
        let mut reads = 1;
        while is_new && last.last().is_some_and(|byte| byte & 1 == 1) {
            if reads == MAX_READS_PER_POLL {
                self.relay.unconfirmed = self.relay.unconfirmed.wrapping_add(1);
                return Ok(());
            }
            transfer::read(i2c, address, next).await?;
            reads += 1;
            self.relay.bridge.polled(Some(last));
            self.publish();
            // The confirming read may itself clear a flag, or be cut short, so it is treated alike.
            is_new = next != last;
            last.copy_from_slice(next);
        }
        self.relay.bridge.polled(Some(last));
        Ok(())
    }
}
