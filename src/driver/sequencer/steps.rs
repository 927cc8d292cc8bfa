//! The writes that a step makes. No I/O.

use crate::driver::plan::{Frame, Plan};
use crate::map::RegisterMap;
use crate::map::dark::DarkField;
use crate::map::image::Image;
use crate::map::registers::Registers;
use crate::map::sequence::Step;

/// The writes of `step`, for a chip that should hold `settings` and has yet to be sent `changed`.
pub(super) fn writes<S: RegisterMap>(
    step: Step,
    settings: S,
    changed: Registers,
) -> impl Iterator<Item = Frame> {
    let dark = settings.darkened();
    let (image, registers) = match step {
        Step::Send(registers) => (settings, registers),
        Step::SendChanged(registers) => (settings, registers & changed),
        Step::SendAllDark => (dark, S::FLUSHED),
        _ => (settings, 0),
    };
    let (mut writer, mut frame) = (Plan::new::<S>(registers & S::PRESENT).writer(), Frame::new());
    let planned = (0..S::IMAGE_LEN).filter_map(move |register| {
        let is_whole = writer.step(&mut frame, &image, register);
        if is_whole { Some(core::mem::take(&mut frame)) } else { None }
    });

    let singles = (0..S::__DARK.len().max(1)).filter_map(move |n| match step {
        Step::Write(sub_address, byte) if n == 0 => Some([sub_address, byte]),
        Step::Darken => Some(single(&dark, S::__DARK.get(n)?)),
        Step::Light => {
            let field = S::__DARK.iter().nth_back(n)?;
            Some(single(&settings, field)).filter(|&write| write != single(&dark, field))
        }
        _ => None,
    });
    planned.chain(singles.map(Frame::from_array))
}

/// The write of the register that holds a field.
fn single<S: RegisterMap>(image: &S, field: &DarkField) -> [u8; 2] {
    let register = field.place.register();
    [register as u8, image.byte(register)]
}
