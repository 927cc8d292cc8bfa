//! Prints every transfer on a set's bus, and learns the chip's calibration from them. It never
//! drives a pin: SDA is GP4, and SCL is GP5.
//!
//! The program is too big to run from RAM, but the functions that handle each byte are put there
//! with `link_section`. In flash, their cache misses could make it fall behind a full 100 kHz bus.
#![no_std]
#![no_main]

mod backlog;
mod event;
mod follower;
mod report;
mod shell;
mod tap;
mod trace;

use core::cell::RefCell;

use backlog::Backlog;
use crt_preamp_pico::board::Board;
use crt_preamp_pico::flash;
use embassy_executor::Spawner;
use embassy_futures::join::join;
use embassy_futures::yield_now;
use embassy_time::Timer;
use event::Framer;
use follower::Follower;
use shell::ListenShell;
use static_cell::ConstStaticCell;
use tap::Tap;
use trace::{Trace, TraceLine};
use {defmt_rtt as _, panic_probe as _};

/// How many symbols are handled before the serial ports get a turn.
const SYMBOLS_PER_TURN: usize = 16;

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    static BACKLOGS: ConstStaticCell<[Backlog; 2]> =
        ConstStaticCell::new([const { Backlog::new() }; 2]);

    let p = embassy_rp::init(Default::default());
    let tap = Tap::start(p.PIO0, (p.DMA_CH0, p.DMA_CH1), p.PIN_4, p.PIN_5);
    let board = Board::start(p.UART0, p.PIN_0, p.PIN_1, p.USB, p.WATCHDOG);

    let backlogs = &*BACKLOGS.take();
    let follower = RefCell::new(Follower::new());
    let flash = RefCell::new(flash::open(p.FLASH));
    let terminal = |port| ListenShell::new(&backlogs[port as usize], &follower, &flash);
    join(listen(tap, backlogs, &follower), board.serve("crt-preamp listen", terminal)).await;
}

/// Passes what the tap has recorded to the follower and to each port. It never waits for a port.
async fn listen(mut tap: Tap, backlogs: &[Backlog], follower: &RefCell<Follower>) {
    let mut framer = Framer::Idle(0);
    let mut trace = Trace::new(|line: &TraceLine| backlogs.iter().for_each(|to| to.push(line)));
    loop {
        for _ in 0..SYMBOLS_PER_TURN {
            let Some((time, symbol)) = tap.take() else {
                trace.print_if_stalled();
                Timer::after_millis(2).await;
                continue;
            };
            framer.take(symbol, |event| {
                trace.take(time, event);
                follower.borrow_mut().take(time, event);
            });
        }
        yield_now().await;
    }
}
