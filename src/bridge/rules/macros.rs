//! Rules that are checked when the firmware is built.

use super::Rules;

/// Builds [`Rules`](crate::bridge::Rules) at compile time.
///
/// The chip comes first, and then any calls of the methods of `Rules`. No parser is linked, and
/// no other chip's map. The [sizes](crate::bridge::Rules#sizes) are those of the type that you give.
///
/// ```
/// use crt_preamp::bridge::Rules;
/// use crt_preamp::{Burst, an5394, rules};
///
/// const WITH_A_MAP: Rules = rules! {
///     chip = an5394::Settings;
///     force("input", an5394::Input::Dvd as i32);
///     force("v_latch", true as i32);
///     limit("contrast", 0..=100);
/// };
///
/// // For a chip that the crate does not know.
/// const WITH_NONE: Rules = rules! {
///     address = 0x44, burst = Burst::INCREMENT;
///     copy("0x06[6:0]", "0x00[6:0]");
///     offset("0x0b[7:3]", -2);
///     drop("0x15");
/// };
///
/// // Room for one rule, on registers 0x00 to 0x03. It links no field names.
/// const SIZED: Rules<1, 4> = rules! { chip = an5394::Settings; limit("contrast", 0..=100); };
/// ```
///
/// A rule that makes no sense, or exceeds the sizes, fails the build, with the rule and the cause:
///
/// ```compile_fail,E0080
/// # use crt_preamp::{bridge::Rules, m61311, rules};
/// // `force("sharpness", 16)`: the value does not fit
/// const RULES: Rules = rules! { chip = m61311::Settings; force("sharpness", 16); };
/// ```
#[macro_export]
macro_rules! rules {
    (chip = $settings:ty; $($verb:ident $arguments:tt);* $(;)?) => {
        $crate::rules!(@from $crate::bridge::Rules::for_chip::<$settings>(), $($verb $arguments)*)
    };
    (address = $address:expr, burst = $burst:expr; $($verb:ident $arguments:tt);* $(;)?) => {
        $crate::rules!(@from match $crate::bridge::Rules::for_address($address, $burst) {
            Ok(rules) => rules,
            Err(error) => {
                error.__fail_the_build(stringify!(address = $address, burst = $burst));
                unreachable!()
            }
        }, $($verb $arguments)*)
    };
    (@from $empty:expr, $($verb:ident $arguments:tt)*) => {
        const {
            #[allow(unused_mut)]
            let mut rules = $empty.__sized(0);
            $(if let Err(error) = rules.$verb $arguments {
                error.__fail_the_build(stringify!($verb $arguments));
            })*
            rules.__finish()
        }
    };
}

/// Gives `rules!` the default sizes where no type is written, as in `let rules = rules! { .. }`.
///
/// Inference ignores the defaults of const parameters, but an integer literal does default to
/// `i32`. So the macro passes a literal of type `I`, and `i32` implies the default sizes.
pub trait InferSizes<I> {}

impl InferSizes<i32> for Rules {}
impl<const N: usize, const REGISTERS: usize> InferSizes<u8> for Rules<N, REGISTERS> {}
