//! What a driver knows of its chip, and so what it sends next. No I/O.
//!
//! The [`Core`] hands out one [`Batch`] of writes at a time, and is told how it went.
//!
//! A blank goes through these phases:
//!
//! ```text
//!       blank()                      unblank()
//! Lit ──────────▶ Darkening ──▶ Dark ─────────▶ Settling ──▶ Lighting ──▶ Lit
//!                  ▲     │                       ▲  │          │
//!                  │     └───────────────────────┘  │          │
//!                  │      if it is not held         │          │
//!                  └────────────────────────────────┴──────────┘
//!                   a bus error, also from Dark, or a second blank()
//! ```
//!
//! A second `blank()` goes from Settling straight to Dark if no field has been lit yet. `frame` goes
//! back from Lighting to Settling for values that were staged meanwhile.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::limits::MaybeLimits;
use super::pass::Pass;
use super::plan::Plan;
use super::together::joint_values;
use super::window::WindowError;
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::latch::{latch_switch, latchable, latched};
use crate::map::registers::{Registers, below, only};

/// Set once any driver has been blanked. It changes no behaviour. In firmware that never blanks,
/// nothing sets it, so the optimiser leaves out all blanking code. On a Cortex-M0+ that saves a plain
/// job about 1,200 B: 860 B if it only flushes, and 1,530 B with windows.
static IS_USED: AtomicBool = AtomicBool::new(false);

/// How far a blank has got. A blank sets the chip's `DARK` fields, such as an S1D2506's soft blanking
/// and then its contrast. Each number here is an index into that list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Hash))]
enum Phase {
    /// There is no blank.
    Lit,
    /// The blank's fields are sent dark, one at a time. This one is next.
    Darkening(u8),
    /// The user is holding the picture dark. Changes are sent, with the blank's fields kept dark.
    Dark,
    /// One pass over the registers sends what is pending, with the fields up to this one kept
    /// dark. A register that changes after the pass has reached it waits until the picture is lit,
    /// so a busy field cannot keep the picture dark.
    Settling(u8),
    /// The blank's fields get the user's values back, in reverse order. This one is next.
    Lighting(u8),
}

/// The settings that a chip should hold, and how far it is from holding them.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Clone, Hash))]
// The settings follow `pending` to be word-aligned, so that copying them links no `memcpy`.
#[repr(C)]
pub(super) struct Core<S> {
    pending: Registers,
    settings: S,
    phase: Phase,
    /// True from `blank` until `unblank`. A blank that is not held, such as a start's, ends by itself.
    is_held: bool,
    /// When not all pending registers fit a window, they are taken in rotation from this sub-address.
    turn: u8,
}

/// Some bus writes, and the state that the core is in once they have succeeded.
pub(super) struct Batch<S> {
    pub(super) plan: Plan,
    /// The image that the bytes come from, if that is not the settings.
    image: Option<S>,
    /// The phase and the turn once every write has succeeded, if they change.
    then: Option<(Phase, u8)>,
}

impl<S: RegisterMap> Batch<S> {
    /// Sends `registers` with the bytes of `image`, in place of the settings. Those that were pending
    /// stay so, as the settings' own bytes have not been sent.
    pub(super) fn from_image(image: S, registers: Registers) -> Self {
        let plan = Plan { wanted: 0, ..Plan::new::<S>(registers) };
        Self { plan, image: Some(image), then: None }
    }
}

/// The progress of a call that sends everything.
pub(super) struct Flush {
    /// A flush cannot wait for a VP edge, so it switches the chip's latch off in this phase.
    bypasses_latch_in: Option<Phase>,
}

impl Flush {
    /// A flush that leaves the chip's latch on.
    pub(super) const LATCHED: Self = Self { bypasses_latch_in: None };

    /// A flush that needs no VP edge at all. It switches the latch off just before the picture
    /// shows, so that a latched field of the blank, such as an AN5394's contrast, takes effect too.
    pub(super) const fn with_no_sync<S: RegisterMap>() -> Self {
        Self { bypasses_latch_in: Some(Phase::Lighting(S::HIDING - 1)) }
    }
}

impl<S: RegisterMap> Core<S> {
    /// The index of the blank's last field.
    const LAST: u8 = S::__BLANK.len().saturating_sub(1) as u8;

    pub(super) const fn new(settings: S, pending: Registers) -> Self {
        Self { settings, pending, phase: Phase::Lit, is_held: false, turn: 0 }
    }

    pub(super) const fn settings(&self) -> &S {
        &self.settings
    }

    pub(super) const fn pending(&self) -> Registers {
        self.pending
    }

    /// Whether any write is left to make.
    pub(super) const fn is_pending(&self) -> bool {
        self.pending != 0 || !matches!(self.phase, Phase::Lit | Phase::Dark)
    }

    /// Whether the picture is to be dark, or is not yet lit again.
    pub(super) fn is_blanked(&self) -> bool {
        self.phase() != Phase::Lit
    }

    /// Whether the picture is on its way to dark or to lit.
    pub(super) fn is_changing(&self) -> bool {
        !matches!(self.phase(), Phase::Lit | Phase::Dark)
    }

    /// Whether the picture is dark, and stays so through the next batch.
    pub(super) fn is_hidden(&self) -> bool {
        match self.phase() {
            Phase::Lit => false,
            Phase::Dark | Phase::Settling(_) => true,
            Phase::Darkening(n) | Phase::Lighting(n) => n >= S::HIDING,
        }
    }

    /// `settings`, with each `DARK` field dark that the blank has not yet lit again.
    pub(super) fn with_blank(&self, settings: S) -> S {
        match self.phase() {
            Phase::Lit => settings,
            Phase::Darkening(_) | Phase::Dark => settings.with_dark(S::__BLANK),
            Phase::Settling(n) | Phase::Lighting(n) => with_first_dark(settings, n + 1),
        }
    }

    fn phase(&self) -> Phase {
        if IS_USED.load(Relaxed) { self.phase } else { Phase::Lit }
    }

    /// The phase that follows the last write that darkens the picture.
    fn darkened(&self) -> Phase {
        if self.is_held { Phase::Dark } else { Phase::Settling(Self::LAST) }
    }
}

/// What the user asks for.
impl<S: RegisterMap> Core<S> {
    /// Changes the settings within `limits`, and makes the registers that then differ pending.
    pub(super) fn stage<R>(
        &mut self,
        limits: &impl MaybeLimits<S>,
        change: impl FnOnce(&mut S) -> R,
    ) -> R {
        // By way of a copy, so that a `change` that panics leaves no unmarked change behind.
        let mut next = self.settings;
        let result = change(&mut next);
        let has_limits = limits.__impose_on(&mut next);
        // With no limits, the compiler knows which registers `change` touches, and keeps only their
        // part of the unrolled comparison. On a Cortex-M0+ that saves 35 to 50 B at each call. An
        // AVR gets the loop, as the whole unrolled comparison can take 4 KB there.
        let changed = if has_limits || cfg!(target_arch = "avr") {
            self.settings.differences(&next)
        } else {
            self.settings.__differences(&next)
        };
        self.settings = next;
        self.mark_changed(changed & S::FLUSHED);
        result
    }

    fn mark_changed(&mut self, mut changed: Registers) {
        let is_all_dark = match self.phase() {
            Phase::Lit | Phase::Lighting(_) => false,
            Phase::Darkening(_) | Phase::Dark => true,
            Phase::Settling(n) => n == Self::LAST,
        };
        if is_all_dark {
            changed &= !const { wholly_dark::<S>() };
        }
        self.pending |= changed;

        if let Phase::Settling(_) = self.phase() {
            // Settling sends registers in rising order, once. If a value such as an AN5394's cut-off has
            // changed in registers on both sides of `turn`, move `turn` back so that all of it is sent.
            let ahead = changed & !below(self.turn.into());
            for value in joint_values::<S>(self.pending).filter(|value| value & ahead != 0) {
                self.turn = self.turn.min(value.trailing_zeros() as u8);
            }
        }
    }

    pub(super) fn blank(&mut self) {
        self.is_held = true;
        match self.phase() {
            Phase::Darkening(_) | Phase::Dark => {}
            Phase::Settling(n) if n == Self::LAST => self.phase = Phase::Dark,
            _ => self.begin_darkening(),
        }
    }

    /// Sends everything again behind a blank. That blank ends by itself, unless the user holds one.
    pub(super) fn hide_and_resend(&mut self) {
        self.pending = S::FLUSHED;
        self.begin_darkening();
    }

    /// Begins a blank that ends by itself, unless the user holds one.
    pub(super) fn begin_darkening(&mut self) {
        const {
            assert!(!S::__BLANK.is_empty(), "blank needs DARK in the chip's table");
            assert!(S::__BLANK.len() <= 32, "blank takes up to 32 DARK fields");
            assert!(
                latchable::<S>() & only(S::__BLANK[0].place.register()) == 0,
                "blank needs a switch that is not latched in the chip's DARK"
            );
        }
        IS_USED.store(true, Relaxed);
        self.phase = Phase::Darkening(0);
    }

    pub(super) fn unblank(&mut self) {
        self.is_held = false;
        if self.phase() == Phase::Dark {
            (self.phase, self.turn) = (self.darkened(), 0);
        }
    }
}

/// What to send next.
impl<S: RegisterMap> Core<S> {
    /// The writes of the present phase.
    fn next(&self) -> Batch<S> {
        let (phase, mut batch) = (self.phase(), self.batch(Plan::new::<S>(self.pending)));
        let next_phase = match phase {
            Phase::Lit | Phase::Dark => return batch,
            Phase::Darkening(n) => {
                batch.plan = Plan::new::<S>(register_of_blank_field::<S>(n));
                if n == Self::LAST { self.darkened() } else { Phase::Darkening(n + 1) }
            }
            Phase::Settling(n) => Phase::Lighting(n),
            Phase::Lighting(n) => {
                let lit = with_first_dark(self.settings, n);
                batch.plan = Plan::new::<S>(lit.differences(self.image_for(&batch)));
                batch.image = Some(lit);
                n.checked_sub(1).map_or(Phase::Lit, Phase::Lighting)
            }
        };
        Batch { then: Some((next_phase, 0)), ..batch }
    }

    /// Sends the plan's registers from the settings, and keeps a blank's fields dark.
    pub(super) fn batch(&self, plan: Plan) -> Batch<S> {
        Batch { plan, image: self.is_blanked().then(|| self.with_blank(self.settings)), then: None }
    }

    /// The image that the batch's bytes come from.
    pub(super) fn image_for<'a>(&'a self, batch: &'a Batch<S>) -> &'a S {
        batch.image.as_ref().unwrap_or(&self.settings)
    }

    /// The next write that a blank needs to darken the picture.
    pub(super) fn next_darkening(&self) -> Option<Batch<S>> {
        matches!(self.phase(), Phase::Darkening(_)).then(|| self.next())
    }

    /// The pending registers that the chip will hold back until its next VP edge. There are none
    /// while a blank has writes left, as the order of those matters.
    pub(super) fn latched(&self) -> Batch<S> {
        let held = if self.is_changing() { 0 } else { latched(&self.settings, self.pending) };
        self.batch(Plan::new::<S>(self.pending).without::<S>(!held))
    }

    /// Begins a flush that switches the latch off while it sends the changes behind a blank. A
    /// latched field of the blank, such as contrast, then stays dark until the next VP edge.
    pub(super) fn begin_flush(&mut self) -> Flush {
        let settling = Phase::Settling(Self::LAST);
        // The latch is bypassed with every field dark, and some may have been lit by now.
        if S::LATCH.is_some() && self.phase() != settling && self.is_unblanking() {
            self.restart_blank();
        }
        Flush { bypasses_latch_in: Some(settling) }
    }

    /// Whether the first write that lights the picture is next, and other registers are pending.
    fn has_changes_before_lighting(&self) -> bool {
        let Phase::Lighting(n) = self.phase() else { return false };
        n + 1 >= S::HIDING && self.pending & !register_of_blank_field::<S>(n) != 0
    }

    /// If the picture is about to be lit, makes the values that were staged meanwhile go first.
    pub(super) fn put_changes_before_lighting(&mut self) {
        if let (Phase::Lighting(n), true) = (self.phase(), self.has_changes_before_lighting()) {
            (self.phase, self.turn) = (Phase::Settling(n), 0);
            let changed = core::mem::take(&mut self.pending);
            self.mark_changed(changed);
        }
    }

    /// Allows for a write that lights the picture having arrived unconfirmed, as when its future was
    /// dropped. If other writes may come before its repeat, the picture is first hidden again. On a
    /// chip with a latch they always may, as a flush sends the latched registers at that point.
    pub(super) fn allow_for_unconfirmed_lighting(&mut self) {
        let may_bypass_latch = S::LATCH.is_some() && self.phase() == Phase::Lighting(S::HIDING - 1);
        if may_bypass_latch || self.has_changes_before_lighting() {
            self.restart_blank();
        }
    }

    pub(super) fn next_in_flush(&mut self, flush: &mut Flush) -> Option<Batch<S>> {
        if flush.bypasses_latch_in.take_if(|phase| *phase == self.phase()).is_some()
            && let Some(batch) = self.bypass_latch()
        {
            return Some(batch);
        }
        (self.pending != 0 || self.is_changing()).then(|| self.next())
    }

    /// The write that switches the chip's latch off, if it is on. The latched registers, and then
    /// the switch, are left to be sent again before the picture is lit.
    fn bypass_latch(&mut self) -> Option<Batch<S>> {
        let ((switch, off), held) = (latch_switch::<S>()?, latched(&self.settings, 0));
        let (Phase::Settling(n) | Phase::Lighting(n), 1..) = (self.phase(), held) else {
            return None;
        };
        let (mut image, register) = (self.with_blank(self.settings), only(switch.register()));
        switch.put(image.__as_bytes_mut(), off);
        self.pending |= held | register;
        self.turn = 0;
        Some(Batch { then: Some((Phase::Settling(n), 0)), ..Batch::from_image(image, register) })
    }

    /// As many of the present phase's writes as fit what is left of the window.
    pub(super) fn next_in_pass<E>(
        &self,
        pass: &mut Pass<'_>,
    ) -> Result<Option<Batch<S>>, WindowError<E>> {
        let (phase, mut batch) = (self.phase(), self.next());
        let registers = batch.plan.wanted;
        // A write that lights the picture at once must wait for latched values to take effect.
        let awaits_latch = matches!(phase, Phase::Lighting(_))
            && pass.sent() & latchable::<S>() != 0
            && registers & !latchable::<S>() != 0;
        if pass.is_over() || awaits_latch {
            return Ok(None);
        }

        let first = self.turn;
        let is_urgent_or_hidden = matches!(phase, Phase::Darkening(_)) || self.is_hidden();
        let part = match pass.plan_overrun::<S>(registers).filter(|_| is_urgent_or_hidden) {
            Some(plan) => Ok((plan, first)),
            None => pass.plan::<S, E>(registers, first),
        };
        let (plan, turn) = match part {
            Ok(part) => part,
            // Earlier batches used up the window. That is no error: this one waits for the next.
            Err(_) if pass.sent() != 0 => return Ok(None),
            // Nothing tears behind a blank, so there a value may be split between windows.
            Err(_) if !S::TOGETHER.is_empty() && phase == Phase::Dark => {
                pass.plan_in_parts::<S, E>(registers, first)?
            }
            // Settling must not go on past the last register to the first, as it could then end, and
            // light the picture, with half of an AN5394's cut-off sent.
            Err(_) if !S::TOGETHER.is_empty() && matches!(phase, Phase::Settling(_)) => {
                pass.plan_in_parts::<S, E>(registers & !below(first.into()), first)?
            }
            Err(error) => return Err(error),
        };
        // `turn > first` means that later registers did not fit, so this phase goes on in the next
        // window. Otherwise all fitted, or the rotation has passed the last register, and it ends.
        let is_last = batch.then.is_none() || turn > first;
        if is_last {
            batch.then = Some((phase, turn));
        }
        pass.spend::<S>(plan, is_last);
        Ok(Some(Batch { plan, ..batch }))
    }
}

/// What the result of a write means.
impl<S: RegisterMap> Core<S> {
    /// A write that carried these registers has succeeded.
    pub(super) fn confirm(&mut self, registers: Registers) {
        self.pending &= !registers;
    }

    /// Makes these registers pending, as before a write that may leave other values in them.
    pub(super) fn mark_pending(&mut self, registers: Registers) {
        self.pending |= registers;
    }

    /// Every write of the batch has succeeded.
    pub(super) fn finish(&mut self, batch: &Batch<S>) {
        self.confirm(batch.plan.wanted);
        if let Some(then) = batch.then {
            (self.phase, self.turn) = then;
        }
    }

    /// The chip may hold anything, as after a bus error.
    pub(super) const fn forget(&mut self) {
        self.pending = S::FLUSHED;
        self.restart_blank();
    }

    /// Makes a blank, if there is one, start again from its first write.
    pub(super) const fn restart_blank(&mut self) {
        if !matches!(self.phase, Phase::Lit) {
            self.phase = Phase::Darkening(0);
        }
    }

    /// Skips a blank's writes, as an iMac's start-up darkens and lights the picture itself.
    pub(super) fn skip_blank(&mut self) {
        if self.is_blanked() {
            (self.phase, self.turn) = (if self.is_held { Phase::Dark } else { Phase::Lit }, 0);
        }
    }

    /// Skips the writes that darken the picture, as a power-down has just made them.
    pub(super) fn skip_darkening(&mut self) {
        (self.phase, self.turn) = (self.darkened(), 0);
    }

    /// Whether the picture has been darkened, no blank is held, and it is not yet wholly lit. That is so
    /// after `unblank`, during a start, and in sleep.
    pub(super) fn is_unblanking(&self) -> bool {
        matches!(self.phase(), Phase::Settling(_) | Phase::Lighting(_))
    }
}

fn register_of_blank_field<S: RegisterMap>(n: u8) -> Registers {
    S::__BLANK.get(usize::from(n)).map_or(0, |field| only(field.place.register()))
}

/// `settings` with the first `count` of the blank's fields dark.
fn with_first_dark<S: RegisterMap>(settings: S, count: u8) -> S {
    settings.with_dark(S::__BLANK.get(..count.into()).unwrap_or(S::__BLANK))
}

/// The registers that hold one of the blank's fields and no other. While that field is dark, a
/// change to such a register leaves nothing to send.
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
