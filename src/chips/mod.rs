//! The one list of chips. All else that is true of a chip is in its own module.

/// The docs' line that makes a `Sequencer` for a chip.
macro_rules! to_run_a_picture {
    (imac_g3) => {
        to_run_a_picture!(imac_g3, "Sequencer::<imac_g3::Settings, _>::new(i2c); // it reads the EEPROM")
    };
    ($chip:ident) => {
        to_run_a_picture!($chip, concat!(
            "Sequencer::<", stringify!($chip), "::Settings, _>::with_settings(i2c, CALIBRATION);"
        ))
    };
    ($chip:ident, $sequencer:expr) => {
        concat!(
            " To run a picture, make a [`Sequencer`](super::Sequencer) with your set's own values, and",
            " call [`frame`](super::Sequencer::frame):\n\n",
            " ```\n",
            " # use crt_preamp::{Sequencer, ", stringify!($chip), "::{self, Settings}};\n",
            " # const CALIBRATION: Settings = Settings::DEFAULT;\n",
            " # let i2c = ();\n",
            " let mut amp = ", $sequencer, "\n",
            " ```",
        )
    };
}

pub mod an5394;
pub mod imac_g3;
pub mod m52743b;
pub mod m61311;
mod mitsubishi;
pub mod s1d2506;
pub mod tda8376;
pub mod typical;

use crate::driver::plain::Driver;
use crate::driver::sequencer::Sequencer;

/// Declares one driver alias. A `Sequencer` always has room for limits, so its type has no `L`.
macro_rules! alias {
    (Driver $alias:ident $chip:ident) => {
        #[doc = concat!(" A [`Driver`] for the [", stringify!($alias), "](crate::", stringify!($chip), "),")]
        /// which sends bytes when you say so. It has no `frame`.
        ///
        #[doc = to_run_a_picture!($chip)]
        pub type $alias<I2C, L = ()> = Driver<$chip::Settings, I2C, L>;
    };
    (Sequencer $alias:ident $chip:ident) => {
        #[doc = concat!(" A [`Sequencer`] for the [", stringify!($alias), "](crate::", stringify!($chip), "),")]
        /// which has a start-up of its own and so no [`Driver`].
        ///
        #[doc = to_run_a_picture!($chip)]
        pub type $alias<I2C> = Sequencer<$chip::Settings, I2C>;
    };
}

/// Declares each chip's driver aliases, and passes the list on.
macro_rules! chips {
    ($($chip:ident: $driver:ident as $($alias:ident)+ $(, $typical:ident)?;)+) => {
        $($(alias!($driver $alias $chip);)+)+

        /// Each chip's typical outputs, under the chip's name.
        pub(crate) mod curves {
            $($(#[doc(no_inline)] pub use super::$chip::$typical as $chip;)?)+
        }

        /// Calls a macro of yours with the list of chips, for code that serves them all.
        ///
        /// Each entry is the chip's module and the type of its driver. Later releases add entries.
        ///
        /// ```
        /// use crt_preamp::RegisterMap;
        ///
        /// macro_rules! addresses {
        ///     ($($chip:ident: $driver:ident,)+) => { [$(crt_preamp::$chip::Settings::ADDRESS),+] };
        /// }
        /// assert!(crt_preamp::for_each_chip!(addresses).contains(&0x44));
        /// ```
        #[macro_export]
        macro_rules! for_each_chip {
            ($callback:ident) => { $callback! { $($chip: $driver,)+ } };
        }
    };
}

chips! {
    m61311: Driver as M61311 M61316, typical;
    m52743b: Driver as M52743B, typical;
    s1d2506: Driver as S1D2506, typical;
    an5394: Driver as An5394, typical;
    imac_g3: Sequencer as ImacG3;
    tda8376: Sequencer as Tda8376;
}
