//! Records the bus with PIO and DMA alone, so that it goes on while a save stops the core.

use core::sync::atomic::{AtomicU32, Ordering};

use embassy_rp::pac::dma::vals::{DataSize, TreqSel};
use embassy_rp::peripherals::{DMA_CH0, DMA_CH1, PIN_4, PIN_5, PIO0};
use embassy_rp::pio::program::pio_file;
use embassy_rp::pio::{Config, FifoJoin, InterruptHandler, Pio, ShiftDirection};
use embassy_rp::{Peri, bind_interrupts, pac};
use embassy_time::{Duration, Instant};

bind_interrupts!(struct Irqs {
    PIO0_IRQ_0 => InterruptHandler<PIO0>;
});

/// The largest ring that DMA supports: 32 KiB. A byte, a start and a stop each take a slot.
const SLOTS: usize = 8192;
/// After an overrun we skip this many of the oldest slots, so that DMA does not overtake us again.
const HEAD_START: usize = SLOTS / 8;
/// Marks a slot that has been read. The state machine never pushes this word.
const TAKEN: u32 = u32::MAX;

#[repr(align(32768))]
struct Ring([AtomicU32; SLOTS]);

/// Channel 0 moves a word from the state machine to the first ring. Channel 1 then moves the time
/// to the second ring, and triggers channel 0 again.
// SAFETY: memory.x leaves the section as it is at power-on. Any bits are a `u32`, and no slot is
// read before it has been written.
#[unsafe(link_section = ".rings")]
static RINGS: [Ring; 2] = [const { Ring([const { AtomicU32::new(0) }; SLOTS]) }; 2];

/// What was on the wires.
#[derive(Clone, Copy)]
pub enum Symbol {
    /// Eight data bits and their ACK bit.
    Byte { value: u8, acknowledged: bool },
    /// A start or a stop, and the clocks since the last symbol.
    Condition { is_start: bool, clocks: u32 },
    /// Symbols were overwritten before they were taken.
    Overrun,
}

pub struct Tap {
    /// Dropping it would stop the state machine.
    _pio: Pio<'static, PIO0>,
    /// The slot to take next. The one before it holds `TAKEN` until DMA has been all the way round.
    next: usize,
    latest: Instant,
}

impl Tap {
    pub fn start(
        pio: Peri<'static, PIO0>,
        _dma: (Peri<'static, DMA_CH0>, Peri<'static, DMA_CH1>),
        sda: Peri<'static, PIN_4>,
        scl: Peri<'static, PIN_5>,
    ) -> Self {
        let mut pio = Pio::new(pio, Irqs);
        let (sda, scl) = (pio.common.make_pio_pin(sda), pio.common.make_pio_pin(scl));
        // The pins now have no pulls. Disabling their outputs too means that no bug can drive the bus.
        for pin in [&sda, &scl] {
            pac::PADS_BANK0.gpio(pin.pin().into()).modify(|pad| pad.set_od(true));
        }

        let mut config = Config::default();
        config.use_program(
            &pio.common.load_program(&pio_file!("src/bin/listen/tap.pio").program),
            &[],
        );
        config.set_in_pins(&[&sda, &scl]);
        config.set_jmp_pin(&scl);
        config.shift_in.direction = ShiftDirection::Left;
        config.shift_in.threshold = 18;
        config.shift_out.direction = ShiftDirection::Right;
        config.shift_out.threshold = 32;
        config.fifo_join = FifoJoin::RxOnly;
        pio.sm0.set_config(&config);

        RINGS[0].0[SLOTS - 1].store(TAKEN, Ordering::Relaxed);
        set_up_channel(0, pio.sm0.rx_fifo_ptr(), pio.sm0.rx_treq());
        set_up_channel(1, pac::TIMER.timerawl().as_ptr(), TreqSel::PERMANENT);
        pac::DMA.multi_chan_trigger().write(|trigger| trigger.set_multi_chan_trigger(1));
        pio.sm0.set_enable(true);
        Self { _pio: pio, next: 0, latest: Instant::now() }
    }

    /// The oldest symbol and when it ended. An overrun has the time of the symbol before it.
    #[inline(never)]
    #[unsafe(link_section = ".data.ram_func")]
    pub fn take(&mut self) -> Option<(Instant, Symbol)> {
        let [Ring(words), Ring(times)] = &RINGS;
        let before = |slot: usize| &words[(slot + SLOTS - 1) % SLOTS];
        let head = || pac::DMA.ch(1).write_addr().read() as usize / 4 % SLOTS;

        let slot = self.next;
        let is_overrun = || before(slot).load(Ordering::SeqCst) != TAKEN;
        let (mut word, mut micros) = (TAKEN, 0);
        if !is_overrun() {
            if slot == head() {
                return None;
            }
            (word, micros) =
                (words[slot].load(Ordering::SeqCst), times[slot].load(Ordering::SeqCst));
            words[slot].store(TAKEN, Ordering::SeqCst);
        }
        // DMA may have lapped us during that read. `TAKEN` has then replaced a new word, which is
        // reported as another overrun when we reach it.
        if word == TAKEN || is_overrun() {
            self.next = (head() + HEAD_START) % SLOTS;
            before(self.next).store(TAKEN, Ordering::SeqCst);
            return Some((self.latest, Symbol::Overrun));
        }
        self.next = (slot + 1) % SLOTS;

        // Embassy's clock is the same timer, with the upper half that DMA does not fetch.
        let now = Instant::now();
        let age = (now.as_micros() as u32).wrapping_sub(micros);
        self.latest = now - Duration::from_micros(age.into());
        Some((self.latest, Symbol::from_word(word)))
    }
}

/// Sets a channel to copy one word from a register to its ring on `request`, then trigger the other.
fn set_up_channel(number: u8, from: *mut u32, request: TreqSel) {
    let channel = pac::DMA.ch(number.into());
    channel.read_addr().write_value(from as u32);
    channel.write_addr().write_value(RINGS[usize::from(number)].0.as_ptr() as u32);
    channel.trans_count().write_value(1);
    let mut control = pac::dma::regs::CtrlTrig(0);
    control.set_data_size(DataSize::SIZE_WORD);
    control.set_treq_sel(request);
    control.set_incr_write(true);
    control.set_ring_sel(true);
    control.set_ring_size(size_of::<Ring>().ilog2() as u8);
    control.set_chain_to(1 - number);
    control.set_en(true);
    channel.al1_ctrl().write_value(control.0);
}

impl Symbol {
    /// Decodes a word from the state machine. tap.pio describes its format.
    fn from_word(word: u32) -> Self {
        if word & 0b10 == 0 {
            let clocks = (word & 0xaaaa_aaaa).count_ones();
            return Self::Condition { is_start: word & 1 == 0, clocks };
        }
        let value = (1..=8).rev().fold(0, |value, n| value << 1 | (!word >> (2 * n)) as u8 & 1);
        Self::Byte { value, acknowledged: word & 1 == 1 }
    }
}
