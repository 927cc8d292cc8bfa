//! The chip's task: starts the chip, and sends it the console's changes in each blanking interval.

use crt_preamp::{Refresh, Sequencer, Window};
use crt_preamp_pico::Settings;
use crt_preamp_pico::bus::{Bus, Timed};
use embassy_futures::select::{Either, select};
use embassy_time::{Delay, Duration, Instant, Timer};

use crate::power::{Power, Supply};
use crate::shared::{BUS_TIMING, FACTORY, STATUS, WANTED, WOKEN, dark, report};
use crate::status::{Error, Status};
use crate::sync::VSync;

const RETRY_AFTER: Duration = Duration::from_millis(100);
/// With no V-sync, how often to send every register again, as most chips cannot say that they lost
/// power. With V-sync, each blanking interval sends a few.
const RESEND_EVERY: Duration = Duration::from_secs(2);
/// How often to repeat the writes that darken the picture. A chip that loses power comes back lit.
const DARKEN_EVERY: Duration = Duration::from_millis(250);
/// A start that takes longer than this is reported at the console.
const SLOW_START: Duration = Duration::from_millis(500);
/// Reserves one window in 8 for the refresh. Otherwise, where only one write fits a window, a
/// setting that changes in every frame would starve it.
const REFRESH: Refresh = Refresh::one_window_in(8);

type ChipDriver<'a> = Sequencer<Settings, Timed<'a>>;

/// What the chip was last told to show.
#[derive(PartialEq, Eq)]
enum Picture {
    Unknown,
    Dark,
    Lit,
}

#[embassy_executor::task]
pub async fn run(mut bus: Bus, mut sync: VSync, mut power: Power) {
    loop {
        let chip = Sequencer::new(bus.open(BUS_TIMING.get().cautious_hz()).await);
        let Err(error) = drive(chip, &mut sync, &mut power).await else { continue };
        // A set whose chip cannot be darkened must still switch off.
        power.set_relay(dark().is_none());
        report(&STATUS, waiting_for(power.supply()).unwrap_or(Status::Failed(error)));
        let retry = Instant::now() + RETRY_AFTER;
        while Instant::now() < retry {
            sync.frame().await;
        }
    }
}

/// Runs until the bus and the chip must both be started again: after a fault, a switch-off, a
/// cancelled start, or a sleep too short to darken the picture.
async fn drive(mut chip: ChipDriver<'_>, sync: &mut VSync, power: &mut Power) -> Result<(), Error> {
    // Only a chip with no start-up sequence counts as running before it has been sent anything.
    let is_plain = chip.is_running();
    // The console needs the factory calibration first, and an EEPROM may answer in standby.
    let factory = chip.read_factory_async().await?;
    FACTORY.signal(factory);
    wait_until_on(sync, power).await;

    let (mut picture, mut resend_at) = (Picture::Unknown, Instant::MIN);
    loop {
        let timing = BUS_TIMING.get();
        chip.bus().set_clock(timing.scl_hz);
        let window = sync.frame().await.then_some(timing.window);
        let missed_a_sleep = WOKEN.try_take().is_some() && picture == Picture::Lit;
        if missed_a_sleep || power.supply() != Supply::On {
            return Ok(());
        }
        let Some(wanted) = WANTED.get() else { continue };
        chip.stage(|settings| *settings = wanted.settings);
        let now = Instant::now();

        if let Some(dark) = dark() {
            if picture != Picture::Dark || now >= resend_at {
                (picture, resend_at) = (Picture::Dark, now + DARKEN_EVERY);
                chip.power_down_async().await?;
            }
            power.set_relay(false);
            report(&STATUS, Status::Dark(dark));
            continue;
        }

        power.set_relay(true);
        if picture != Picture::Lit {
            (picture, resend_at) = (Picture::Lit, now + RESEND_EVERY);
            if is_plain {
                chip = restart_plain(chip, window.is_some());
            }
            chip.set_refresh(REFRESH);
        }
        let status = if chip.is_running() {
            let resend = now >= resend_at;
            if resend {
                resend_at = now + RESEND_EVERY;
            }
            match send(&mut chip, window, resend).await {
                Err(Error::Reset) => Status::LostPower,
                status => status?,
            }
        } else {
            if factory.is_calibrated() {
                chip.bus().set_clock(timing.cautious_hz());
            }
            // Always run the whole start-up. A short wake would light a chip that lost its registers.
            chip.invalidate();
            match select(chip.power_up_async(&mut Delay), cancelled(power)).await {
                Either::First(outcome) => outcome?,
                Either::Second(()) => return Ok(()),
            }
            if window.is_some() { Status::InSync } else { Status::NoSync }
        };
        report(&STATUS, status);
    }
}

/// Starts or wakes a chip that has no start-up sequence, by making every register pending.
///
/// `power_up` would send them all at once, far past the blanking interval. In windows they take
/// several frames, so a blank hides the mix of old and new values.
fn restart_plain(chip: ChipDriver<'_>, in_windows: bool) -> ChipDriver<'_> {
    let settings = *chip.settings();
    let mut chip = Sequencer::with_settings(chip.release(), settings);
    if in_windows {
        chip.blank();
        chip.unblank();
    }
    chip
}

/// Waits until the set is switched on and has settled. The relay follows `sleep` and `wake` meanwhile.
async fn wait_until_on(sync: &mut VSync, power: &mut Power) {
    while let Some(status) = waiting_for(power.supply()) {
        match status {
            // A set that is on may be lit, and is switched off only once it has been darkened.
            Status::Settling if dark().is_some() => {}
            _ => power.set_relay(dark().is_none()),
        }
        report(&STATUS, status);
        sync.frame().await;
    }
}

/// The status to show if the chip cannot be started on this `supply`.
fn waiting_for(supply: Supply) -> Option<Status> {
    match supply {
        Supply::Off => Some(Status::Off(dark())),
        Supply::Settling => Some(Status::Settling),
        Supply::On => None,
    }
}

/// Sends the changes, and as many other registers as fit the `window`. With no window, it sends
/// the others only if `resend` is set.
async fn send(
    chip: &mut ChipDriver<'_>,
    window: Option<Window>,
    resend: bool,
) -> Result<Status, Error> {
    let status = match window {
        Some(window) => match chip.refresh_within_async(window).await {
            // The window is unusable, so write outside it. A glitch for one frame is better than a
            // setting that never arrives.
            Err(error @ Error::Window(_)) => Status::BadWindow(error),
            outcome => return outcome.map(|_| Status::InSync),
        },
        None => Status::NoSync,
    };
    if resend {
        chip.refresh_async(&mut Delay).await?;
    } else {
        chip.flush_async().await?;
    }
    Ok(status)
}

/// Runs concurrently with `power_up`, and returns to cancel it if the set is put to sleep or
/// switched off.
async fn cancelled(power: &mut Power) {
    let started = Instant::now();
    while dark().is_none() && power.supply() == Supply::On {
        if started.elapsed() >= SLOW_START {
            report(&STATUS, Status::Starting);
        }
        Timer::after_millis(10).await;
    }
}
