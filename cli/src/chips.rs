//! The library's list of chips. The tool has no code that is specific to one chip.

use std::str::FromStr;

use crt_preamp::RegisterMap;

use crate::report::quote;

macro_rules! define_each_chip {
    ($($module:ident: $driver:ident,)+) => {
        /// An array of `$expression`, with `$S` as each chip's settings type in turn.
        macro_rules! each_chip {
            ($S:ident => $expression:expr) => {
                [$({
                    type $S = crt_preamp::$module::Settings;
                    $expression
                }),+]
            };
        }
        pub(crate) use each_chip;
    };
}
crt_preamp::for_each_chip!(define_each_chip);

/// `$expression`, with `$S` as the settings type of a [`Chip`].
macro_rules! with_chip {
    ($chip:expr, $S:ident => $expression:expr) => {{
        use crt_preamp::RegisterMap;
        let outcomes = $crate::chips::each_chip!($S => (<$S>::NAME == $chip.name()).then(|| $expression));
        outcomes.into_iter().flatten().next().expect("every Chip comes from the list")
    }};
}

pub(crate) use with_chip;

/// One of the library's chips, by its `NAME`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chip(&'static str);

impl Chip {
    pub fn name(self) -> &'static str {
        self.0
    }
}

impl FromStr for Chip {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> anyhow::Result<Self> {
        let found = each_chip!(S => S::is_named(name).then_some(Self(S::NAME)))
            .into_iter()
            .flatten()
            .next();
        found.ok_or_else(|| {
            anyhow::anyhow!(
                "unknown chip {}: the chips are {}",
                quote(name),
                each_chip!(S => parts::<S>()).join(", ")
            )
        })
    }
}

/// All the names of a map: `m61311/m61316`.
pub fn parts<S: RegisterMap>() -> String {
    [&[S::NAME], S::ALIASES].concat().join("/")
}

/// The maps that could be behind a 7-bit address.
pub fn at_address(address: u8) -> Vec<String> {
    each_chip!(S => (S::ADDRESS == address).then(parts::<S>)).into_iter().flatten().collect()
}
