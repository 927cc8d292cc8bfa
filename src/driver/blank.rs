//! The order of writes from `blank` to `unblank`. Like the planner, it does no I/O.
//!
//! ```text
//!         blank()                          unblank()
//! Lit ──────────────▶ Darkening ──▶ Dark ────────────▶ Settling ──▶ Lighting ──▶ Lit
//! ```

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::latch::latchable;
use crate::map::registers::{Registers, only};

/// Set once any driver has been blanked. It changes no behaviour: in firmware that never calls
/// `blank`, nothing sets it, so the optimiser can leave out all the code that blanking needs.
static IS_USED: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// There is no blank.
    Lit,
    /// The blank's fields are sent dark, one at a time. The cursor is the index of the next.
    Darkening,
    /// Like `Darkening`, but `unblank` has already been called, so `Settling` comes next.
    DarkeningBriefly,
    /// The picture is dark. Changes are sent, with the blank's fields kept dark.
    Dark,
    /// One pass over the registers sends what is pending. A register that changes again after the
    /// pass has reached it waits until the picture is lit, so a busy field cannot keep it dark.
    Settling,
    /// The blank's fields get the user's values back, in reverse order. The cursor is the index of
    /// the next.
    Lighting,
}

/// What a driver sends next: a [`Phase`] and a cursor, in one byte to save RAM.
///
/// Unless the phase says otherwise, the cursor is the register that has first turn in a window.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Schedule(u8);

const CURSOR_BITS: u32 = 5;

/// Registers to send, and the image to take them from if that is not the settings.
pub(super) struct Batch<S> {
    pub(super) image: Option<S>,
    pub(super) registers: Registers,
}

impl Schedule {
    pub(super) const LIT: Self = Self::new(Phase::Lit, 0);

    const fn new(phase: Phase, cursor: u8) -> Self {
        Self((phase as u8) << CURSOR_BITS | cursor)
    }

    pub(super) const fn cursor(self) -> u8 {
        self.0 & ((1 << CURSOR_BITS) - 1)
    }

    /// Like `phase`, for `const fn`s, which cannot read [`IS_USED`].
    const fn stored_phase(self) -> Phase {
        match self.0 >> CURSOR_BITS {
            0 => Phase::Lit,
            1 => Phase::Darkening,
            2 => Phase::DarkeningBriefly,
            3 => Phase::Dark,
            4 => Phase::Settling,
            _ => Phase::Lighting,
        }
    }

    #[inline(always)]
    fn phase(self) -> Phase {
        if IS_USED.load(Relaxed) { self.stored_phase() } else { Phase::Lit }
    }

    pub(super) fn blank<S: RegisterMap>(&mut self) {
        const {
            assert!(!S::__BLANK.is_empty(), "blank needs DARK in the chip's table");
            assert!(S::__BLANK.len() <= 1 << CURSOR_BITS, "blank takes up to 32 DARK fields");
            assert!(
                latchable::<S>() & only(S::__BLANK[0].place.register()) == 0,
                "blank needs a switch that is not latched in the chip's DARK"
            );
        }
        IS_USED.store(true, Relaxed);
        *self = match self.phase() {
            Phase::Lit | Phase::Lighting => Self::new(Phase::Darkening, 0),
            Phase::Darkening | Phase::DarkeningBriefly => {
                Self::new(Phase::Darkening, self.cursor())
            }
            Phase::Dark | Phase::Settling => Self::new(Phase::Dark, self.cursor()),
        };
    }

    pub(super) fn unblank(&mut self) {
        match self.phase() {
            Phase::Darkening => *self = Self::new(Phase::DarkeningBriefly, self.cursor()),
            Phase::Dark => *self = Self::new(Phase::Settling, 0),
            _ => {}
        }
    }

    /// The chip may have lost its registers, so a blank starts again from its first write.
    pub(super) const fn restart(&mut self) {
        match self.stored_phase() {
            Phase::Lit => {}
            Phase::Darkening | Phase::Dark => *self = Self::new(Phase::Darkening, 0),
            _ => *self = Self::new(Phase::DarkeningBriefly, 0),
        }
    }

    /// Records that the chip has been sent the [`dark_image`](Self::dark_image).
    pub(super) fn darkened(&mut self) {
        match self.phase() {
            Phase::Lit => {}
            Phase::Darkening | Phase::Dark => *self = Self::new(Phase::Dark, 0),
            _ => *self = Self::new(Phase::Settling, 0),
        }
    }

    /// Leaves no writes to send, for a start-up that darkens and lights the picture by itself.
    pub(super) fn skip_writes(&mut self) {
        match self.phase() {
            Phase::Lit => {}
            Phase::Darkening | Phase::Dark => *self = Self::new(Phase::Dark, 0),
            _ => *self = Self::LIT,
        }
    }

    /// Whether the picture is to be dark, or is not yet lit again.
    #[inline(always)]
    pub(super) fn is_blanked(self) -> bool {
        self.phase() != Phase::Lit
    }

    /// Whether the picture is on its way to dark or to lit.
    #[inline(always)]
    pub(super) fn is_changing(self) -> bool {
        self.is_blanked() && self.has_writes_left()
    }

    /// [`is_changing`](Self::is_changing), for `const fn`s.
    pub(super) const fn has_writes_left(self) -> bool {
        !matches!(self.stored_phase(), Phase::Lit | Phase::Dark)
    }

    pub(super) fn is_darkening(self) -> bool {
        matches!(self.phase(), Phase::Darkening | Phase::DarkeningBriefly)
    }

    pub(super) fn is_lighting(self) -> bool {
        self.phase() == Phase::Lighting
    }

    pub(super) fn is_unblanking(self) -> bool {
        matches!(self.phase(), Phase::Settling | Phase::Lighting)
    }

    /// `settings` with the blank's fields dark, or `None` if the picture is not blanked.
    #[inline(always)]
    pub(super) fn dark_image<S: RegisterMap>(self, settings: &S) -> Option<S> {
        self.is_blanked().then(|| settings.with_dark(S::__BLANK))
    }

    /// `settings` as they may be sent now: each of the blank's fields stays dark until its turn to
    /// be restored.
    pub(super) fn allowed<S: RegisterMap>(self, settings: S) -> S {
        match self.phase() {
            Phase::Lighting => with_first_dark(settings, self.cursor() + 1),
            _ => self.dark_image(&settings).unwrap_or(settings),
        }
    }

    /// The registers in which the blank hides every bit, so that a change leaves nothing to send.
    #[inline(always)]
    pub(super) fn hidden<S: RegisterMap>(self) -> Registers {
        match self.phase() {
            Phase::Lit | Phase::Lighting => 0,
            _ => const { wholly_dark::<S>() },
        }
    }

    /// The registers to send next, for a chip that should hold `settings` and has yet to be sent
    /// `pending`.
    #[inline(always)]
    pub(super) fn batch<S: RegisterMap>(self, settings: &S, pending: Registers) -> Batch<S> {
        let image = self.dark_image(settings);
        match self.phase() {
            Phase::Lit | Phase::Dark | Phase::Settling => Batch { image, registers: pending },
            Phase::Darkening | Phase::DarkeningBriefly => {
                let field = S::__BLANK.get(usize::from(self.cursor()));
                Batch { image, registers: field.map_or(0, |field| only(field.place.register())) }
            }
            Phase::Lighting => {
                let lit = with_first_dark(*settings, self.cursor());
                Batch { image: Some(lit), registers: lit.differences(&self.allowed(*settings)) }
            }
        }
    }

    /// Whether `batch` must wait for a VP edge. It must if it would light the picture at once,
    /// while some of the registers `sent` in this frame are latched and so still show their old
    /// values.
    pub(super) fn awaits_latch<S: RegisterMap>(self, batch: &Batch<S>, sent: Registers) -> bool {
        let latched = latchable::<S>();
        self.is_lighting() && sent & latched != 0 && batch.registers & !latched != 0
    }

    /// Moves on after a batch, or as much of it as fitted a window, and says whether another
    /// follows. `turn` is the first register that did not fit, or the cursor if all did.
    #[inline(always)]
    pub(super) fn advance<S: RegisterMap>(&mut self, turn: u8) -> bool {
        let (phase, cursor) = (self.phase(), self.cursor());
        let last = S::__BLANK.len().saturating_sub(1) as u8;
        match phase {
            Phase::Darkening | Phase::DarkeningBriefly if cursor == last => self.darkened(),
            Phase::Darkening | Phase::DarkeningBriefly => *self = Self::new(phase, cursor + 1),
            // The pass has sent everything, or has wrapped round to where it began.
            Phase::Settling if turn <= cursor => *self = Self::new(Phase::Lighting, last),
            Phase::Lighting if cursor == 0 => *self = Self::LIT,
            Phase::Lighting => *self = Self::new(phase, cursor - 1),
            Phase::Lit | Phase::Dark | Phase::Settling => {
                *self = Self::new(phase, turn);
                return false;
            }
        }
        true
    }
}

/// `settings` with the first `count` of the blank's fields dark.
fn with_first_dark<S: RegisterMap>(settings: S, count: u8) -> S {
    settings.with_dark(S::__BLANK.get(..count.into()).unwrap_or(S::__BLANK))
}

/// The registers that hold one of the blank's fields, and no other.
const fn wholly_dark<S: RegisterMap>() -> Registers {
    let (mut registers, mut fields) = (0, S::__BLANK);
    while let [field, rest @ ..] = fields {
        if field.place.mask == S::__LAYOUT.free[field.place.register()] {
            registers |= only(field.place.register());
        }
        fields = rest;
    }
    registers
}
