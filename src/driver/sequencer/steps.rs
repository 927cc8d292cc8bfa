//! The writes that a step of a start or a stop makes. No I/O.

use crate::driver::core::{Batch, Core};
use crate::map::RegisterMap;
use crate::map::dark::DarkField;
use crate::map::image::Image;
use crate::map::registers::{Registers, lowest, only};
use crate::map::sequence::Step;

/// Batch number `n` of `step`, if it has so many. If the chip needs a gap between writes, each
/// batch is one write.
pub(super) fn batch<S: RegisterMap>(step: Step, n: usize, core: &Core<S>) -> Option<Batch<S>> {
    let mut image = core.with_blank(*core.settings());
    let register_of = |field: &DarkField| only(field.place.register());
    let registers = match step {
        Step::Send(registers) => part::<S>(registers, n),
        Step::SendChanged(registers) => part::<S>(registers & core.pending(), n),
        Step::EndPulse(sub_address) => part::<S>(only(sub_address.into()), n),
        Step::Write(sub_address, byte) | Step::Pulse(sub_address, byte) => {
            *image.__as_bytes_mut().get_mut(usize::from(sub_address))? = byte;
            part::<S>(only(sub_address.into()), n)
        }
        Step::SendAllDark => {
            image = image.darkened();
            part::<S>(S::FLUSHED, n)
        }
        Step::Darken | Step::DarkenIfLit => {
            image = image.darkened();
            register_of(S::__DARK.get(n)?)
        }
        Step::Light => {
            let lit = image.differences(&image.darkened());
            S::__DARK.iter().rev().map(register_of).filter(|register| register & lit != 0).nth(n)?
        }
        Step::Wait(_) | Step::AwaitReady | Step::AwaitStop | Step::Verify => 0,
    };
    (registers != 0).then(|| Batch::from_image(image, registers))
}

/// Part number `n` of `registers`: one register if writes need a gap, or else all in the first.
fn part<S: RegisterMap>(registers: Registers, n: usize) -> Registers {
    let first = |set: Registers| if S::SEQUENCE.gap_millis > 0 { lowest(set) } else { set };
    first((0..n).fold(registers & S::PRESENT, |left, _| left & !first(left)))
}
