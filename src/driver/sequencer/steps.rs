//! The writes that a step makes. No I/O.

use crate::driver::plan::{Frame, Plan};
use crate::map::RegisterMap;
use crate::map::dark::DarkField;
use crate::map::image::Image;
use crate::map::registers::Registers;
use crate::map::sequence::Step;

/// A step's writes, made one at a time in the same buffer.
pub(super) struct Writes {
    step: Step,
    /// The registers that have changed since they were sent.
    changed: Registers,
    /// How many writes have been made.
    count: usize,
    frame: Frame,
}

impl Writes {
    pub(super) const fn new(step: Step, changed: Registers) -> Self {
        Self { step, changed, count: 0, frame: Frame::new() }
    }

    /// The next write for a chip that should hold `settings`, which must be the same at each call.
    pub(super) fn next<S: RegisterMap>(&mut self, settings: &S) -> Option<&[u8]> {
        let (n, dark) = (self.count, settings.darkened());
        self.count += 1;
        let write = match self.step {
            Step::Send(registers) => return self.planned(settings, registers, n),
            Step::SendChanged(registers) => {
                return self.planned(settings, registers & self.changed, n);
            }
            Step::SendAllDark => return self.planned(&dark, S::FLUSHED, n),
            Step::Write(sub_address, byte) if n == 0 => [sub_address, byte],
            Step::Darken => single(&dark, S::__DARK.get(n)?),
            Step::Light => {
                let is_lit = |field: &&DarkField| single(settings, field) != single(&dark, field);
                single(settings, S::__DARK.iter().rev().filter(is_lit).nth(n)?)
            }
            _ => return None,
        };
        self.frame = Frame::from_array(write);
        Some(&self.frame)
    }

    /// Write number `n` of those that send `registers` from `image`. Planning afresh for each
    /// write keeps no state between them, which saves RAM.
    fn planned<S: RegisterMap>(
        &mut self,
        image: &S,
        registers: Registers,
        n: usize,
    ) -> Option<&[u8]> {
        let mut writer = Plan::new::<S>(registers & S::PRESENT).writer();
        let mut sub_addresses = 0..S::IMAGE_LEN;
        for _ in 0..=n {
            self.frame.clear();
            sub_addresses.find(|&register| writer.step(&mut self.frame, image, register))?;
        }
        Some(&self.frame)
    }
}

/// The write of the register that holds a field.
fn single<S: RegisterMap>(image: &S, field: &DarkField) -> [u8; 2] {
    let register = field.place.register();
    [register as u8, image.byte(register)]
}
