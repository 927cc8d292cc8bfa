//! Replace this file with what `crt-preamp rust PROFILE` prints for your set.

use crt_preamp::{Limits, limits, m52743b};

pub const CALIBRATION: m52743b::Settings = m52743b::Settings::DEFAULT;

pub const LIMITS: Limits<m52743b::Settings> = limits! {
    for m52743b::Settings;
    contrast = 0..=200;
};
