//! The macro that makes blocking and async methods from one source.

/// Expands an `impl` block twice: as written for a blocking bus, and for an async bus with each
/// method made `async` and `_async` added to its name.
///
/// A string before the block is its title in the API reference.
///
/// Within the block:
/// - `I2c` and `DelayNs` are the blocking or the async `embedded-hal` traits.
/// - `hal!(call)` is a call of one of those traits. The async copy awaits it.
/// - `twin!(driver.method(..))` is a call of another method made by this macro. The async copy
///   awaits the `_async` one.
/// - `IS_ASYNC` tells the two copies apart.
macro_rules! twins {
    ($($title:literal, $(#[$intro:meta])*)? impl<$($parameter:ident: $bound:path),+> $type:ty {$(
        $(#[$attribute:meta])*
        $visibility:vis fn $name:ident $(<$generic:ident: $generic_bound:path>)? ($($arguments:tt)*)
        -> $output:ty $(where $bounded:ident: $extra_bound:path,)? $body:block
    )+}) => {
        #[allow(unused_imports, dead_code, reason = "not every block uses all that it is given")]
        const _: () = {
            use embedded_hal::{delay::DelayNs, i2c::I2c};
            use $crate::driver::twins::{blocking as hal, blocking as twin};
            const IS_ASYNC: bool = false;

            $(#[doc = concat!(" # ", $title, "\n")] $(#[$intro])*)?
            impl<$($parameter: $bound),+> $type {$(
                $(#[$attribute])*
                $visibility fn $name $(<$generic: $generic_bound>)? ($($arguments)*) -> $output
                $(where $bounded: $extra_bound)? $body
            )+}
        };

        #[cfg(feature = "async")]
        #[allow(unused_imports, dead_code, reason = "not every block uses all that it is given")]
        const _: () = {
            use embedded_hal_async::{delay::DelayNs, i2c::I2c};
            use $crate::driver::twins::{await_hal as hal, await_twin as twin};
            const IS_ASYNC: bool = true;

            pastey::paste! {
                $(#[doc = concat!(" # ", $title, ", on an async bus\n")])?
                /// These make the same transfers as the blocking methods. Any of their futures may
                /// be dropped: what it had not finished sending stays pending.
                #[allow(clippy::missing_errors_doc, reason = "the blocking methods list them")]
                impl<$($parameter: $bound),+> $type {$(
                    #[doc = concat!("Like [`", stringify!($name), "`](Self::", stringify!($name), ").")]
                    $visibility async fn [<$name _async>] $(<$generic: $generic_bound>)? ($($arguments)*)
                    -> $output $(where $bounded: $extra_bound)? $body
                )+}
            }
        };
    };
}

macro_rules! blocking {
    ($call:expr) => {
        $call
    };
}

#[cfg(feature = "async")]
macro_rules! await_hal {
    ($call:expr) => {
        $call.await
    };
}

#[cfg(feature = "async")]
macro_rules! await_twin {
    ($driver:ident.$method:ident $arguments:tt) => {
        pastey::paste!($driver.[<$method _async>] $arguments.await)
    };
    ($sequencer:ident.$driver:ident.$method:ident $arguments:tt) => {
        pastey::paste!($sequencer.$driver.[<$method _async>] $arguments.await)
    };
}

#[cfg(feature = "async")]
pub(super) use {await_hal, await_twin};
pub(super) use {blocking, twins};
