//! A `Sequencer` on a simulated chip, run a frame at a time.

use crt_preamp::FrameOutcome::{self, Done};
use crt_preamp::sim::{Chip, NoDelay};
use crt_preamp::{RegisterMap, Sequencer, Window};

use super::{light, logged_chip, take_writes};

/// 1024×768 at 85 Hz, which has room for one register at 100 kHz.
pub const XGA: Window = Window::from_video(100_000, 68_677, 39);
pub const SDTV: Window = Window::new(100_000, 1080);

pub type Amp<S> = Sequencer<S, Chip<S>>;

/// One frame's result and writes.
pub fn frame<S: RegisterMap>(
    amp: &mut Amp<S>,
    window: Option<Window>,
) -> (FrameOutcome, Vec<Vec<u8>>) {
    window.inspect(|&window| amp.bus().begin_frame(window));
    (amp.frame(window, &mut NoDelay).unwrap(), take_writes())
}

pub fn writes(list: &[&[u8]]) -> Vec<Vec<u8>> {
    list.iter().map(|write| write.to_vec()).collect()
}

pub fn unstarted<S: RegisterMap>() -> Amp<S> {
    let mut amp = Sequencer::new(logged_chip::<S>());
    amp.read_factory().unwrap();
    amp.stage(light);
    amp
}

pub fn lit<S: RegisterMap>() -> Amp<S> {
    let mut amp = unstarted();
    assert!((0..2).any(|_| frame(&mut amp, Some(SDTV)).0 == Done));
    amp
}
