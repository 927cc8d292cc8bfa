//! The datasheets' typical outputs, from code to output and back, in integers.
//!
//! **Single parts differ from these figures by 15-20 % at full output, and by up to 75 % at low
//! codes.** Some datasheets allow 26 % more at the highest gain, and an output near zero can be
//! 0.5 V off. So the figures give a starting point and are no calibration.
//!
//! Between a datasheet's points the curves are straight lines, and beyond them there is no figure.
//! Amplitudes are peak to peak.
//!
//! ```
//! use crt_preamp::typical::{Millivolts, m61311::CONTRAST};
//!
//! assert_eq!(CONTRAST.code(Millivolts(4000)), Ok(200));
//! assert_eq!(CONTRAST.output(0x80), Some(Millivolts(2800)));
//! assert!(CONTRAST.code(Millivolts(6000)).is_err());
//! ```

#[doc(inline)]
pub use crate::chips::curves::*;
pub use crate::picture::curve::{Curve, Microamps, Millivolts, OutOfReach};
