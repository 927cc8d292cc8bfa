//! The macro that turns a chip's table into code, and the helper macros that it expands to.

/// Turns a chip's table into its settings type, typed accessors and [`RegisterMap`](crate::RegisterMap).
///
/// ```
/// use crt_preamp::{Burst, register_map, u4};
///
/// register_map! {
///     /// The registers of a made-up chip.
///     pub struct Settings {
///         /// Gain of all three channels.
///         0x00 [7:0] contrast: u8 = 0x80,
///         /// Edge enhancement.
///         0x01 [7:4] peaking: u4 = 0,
///         0x01 [3]   _ = 1,
///         /// Whether the outputs are driven.
///         0x01 [2]   output: bool active_low = true,
///         /// The socket on show.
///         0x01 [1:0] input: Input = Input::Vga,
///         0x02 [7:0] _ = 0,
///     }
///
///     impl RegisterMap {
///         const NAME: &str = "example";
///         const ADDRESS: u8 = 0x40;
///         const MAX_SCL_HZ: u32 = 100_000;
///         const BURST: Burst = Burst::INCREMENT;
///     }
///
///     /// A video socket.
///     pub enum Input {
///         /// The 15-pin socket.
///         Vga = 0b00,
///         /// The five coaxial sockets. Written as 01; the chip reads 1x as the same.
///         Bnc = 0b01 | 0b10 | 0b11,
///     }
///
///     /// What a read gives.
///     pub struct Status {
///         /// Whether there is sync.
///         0 [7] locked: bool = false,
///     }
/// }
///
/// const DARK: Settings = Settings::DEFAULT.with_output(false).with_input(Input::Bnc);
/// assert_eq!(DARK.as_bytes(), [0x80, 0b0000_1101, 0x00]);
/// ```
///
/// A row is `sub-address [bits] name: type = default`, with a sub-address of up to 1Fh. It gives
/// `name()`, `set_name()` and a `const` `with_name()`.
///
/// - The **type** is `u8`, `u1` to `u7`, `bool`, `bool active_low` (0 is on), or one of the `enum`s
///   and `flags` that follow the table. `flags` are written like an `enum`, with one name for each
///   bit, and become a [`bitflags`] type. Unnamed bits that are forced into one are never stored.
/// - The **default** is a number, for the raw bits that a datasheet prints, or `true`, `false` or a
///   variant.
/// - `_ = bits` **fixes bits**: one that is always 1, say, or a register with no fields that must
///   still be sent. Bits in no row are always 0.
/// - `_: type = default` has no accessors, yet keeps what `apply` and `from_bytes` give it.
///
/// The `impl` block holds the chip's [`RegisterMap`](crate::RegisterMap) constants, except for those
/// that come from the rows.
///
/// A second `struct` describes up to 8 **status** bytes, counted from 0, and gives the driver
/// [`read_status`](crate::Driver::read_status). Its defaults are what the simulator starts with.
///
/// A mistake, such as fields that overlap or a default that does not fit, fails the build with a
/// message that names the field.
#[macro_export]
macro_rules! register_map {
    (
        $(#[$meta:meta])*
        $vis:vis struct $settings:ident {$(
            $(#$doc:tt)*
            $sub:literal [$($bit:literal):+] $field:tt $(: $ty:ident $($polarity:ident)?)? = $default:expr
        ),+ $(,)?}

        impl RegisterMap { $($rules:tt)* }

        $($(#[$type_meta:meta])* $type_vis:vis $kind:ident $type:ident $members:tt)*
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        #[must_use = "`with_x` returns a changed copy: to change settings in place, call `set_x`"]
        $vis struct $settings([u8; $crate::__private::image_len(&[$($sub),+])]);

        impl $crate::RegisterMap for $settings {
            $($rules)*

            const FIELDS: &'static [$crate::Field] = &$crate::__private::Row::fields::<
                { $crate::__private::Row::count_fields(Self::__ROWS) }
            >(Self::__ROWS);
            const UNNAMED: &'static [$crate::Unnamed] = &$crate::__private::Row::unnamed::<
                { Self::__ROWS.len() - $crate::__private::Row::count_fields(Self::__ROWS) }
            >(Self::__ROWS);
            const STATUS: &'static [$crate::Field] =
                &$crate::__private::Row::fields::<{ Self::__STATUS_ROWS.len() }>(Self::__STATUS_ROWS);
            const IMAGE_LEN: usize = size_of::<Self>();
            const DEFAULT: Self = Self($crate::__private::default_image(Self::__ROWS));

            const __ROWS: &'static [$crate::__private::Row] =
                &[$($crate::__row!($sub [$($bit)+] $field [$($ty $($polarity)?)?] $default)),+];
            #[allow(clippy::redundant_locals)]
            const __STATUS_ROWS: &'static [$crate::__private::Row] = {
                let rows: &[$crate::__private::Row] = &[];
                $(let rows = $crate::__status_rows!($kind $type, rows);)*
                rows
            };
            const __CONTROLS: &'static [&'static [$crate::__private::Control]] = {
                #[allow(unused_imports)]
                use $crate::__private::NoControls as _;
                &[Self::__CONTRAST, Self::__BRIGHTNESS, Self::__GAINS, Self::__CUTOFFS]
            };
            const __FIELD_DOCS: &'static [(&'static str, &'static str)] =
                &[$((stringify!($field), $crate::__doc!($($doc)*))),+];
            const __CHOICE_DOCS: &'static [(&'static str, &'static [&'static str])] =
                &[$((stringify!($type), $crate::__choice_docs!($kind $members))),*];
            const __NUMBERS: &'static [$crate::__private::Place] = &$crate::__private::Row::numbers::<
                { $crate::__private::Row::count_numbers(Self::FIELDS) }
            >(Self::FIELDS);
            const __DARK: &'static [$crate::__private::DarkField] =
                &$crate::__private::DarkField::resolve::<{ Self::DARK.len() }>(Self::FIELDS, Self::DARK);
            const __BLANK: &'static [$crate::__private::DarkField] =
                &$crate::__private::DarkField::switches_first::<{ Self::__BLANK_BY.len() }>(Self::FIELDS, Self::__BLANK_BY);
            const __TOGETHER: &'static [u32] = &$crate::__private::sets_of::<{ Self::TOGETHER.len() }>(Self::TOGETHER);
            const __BOUNDS: [Self; 2] = [Self(Self::__LAYOUT.filled(0)), Self(Self::__LAYOUT.filled(0xff))];

            #[inline]
            fn as_bytes(&self) -> &[u8] {
                Self::as_bytes(self)
            }

            fn from_bytes(bytes: &[u8]) -> ::core::result::Result<Self, $crate::ImageError> {
                Self::from_bytes(bytes)
            }

            #[inline]
            fn __as_bytes_mut(&mut self) -> &mut [u8] {
                &mut self.0
            }

            #[inline(always)]
            fn __differences(&self, other: &Self) -> u32 {
                0 $(| u32::from(self.0[$sub] != other.0[$sub]).unbounded_shl($sub))+
            }
        }

        const _: () = $crate::__private::check::<$settings>();

        $crate::__settings!($settings);
        $crate::__serde!($settings);
        $crate::__debug!($settings: $($field)+);

        impl $settings {$(
            $crate::__accessors! { $(#$doc)* $sub [$($bit)+] $field $($ty $($polarity)?)? }
        )+}

        $($crate::__named! { $kind $settings $(#[$type_meta])* $type_vis $type $members })*
    };
}

/// What every settings type has, usable in a `const` and without importing the trait.
#[doc(hidden)]
#[macro_export]
macro_rules! __settings {
    ($settings:ident) => {
        #[allow(dead_code)]
        impl $settings {
            /// Every field at its default.
            pub const DEFAULT: Self = <Self as $crate::RegisterMap>::DEFAULT;

            /// The register image, indexed by sub-address. A register that the chip lacks reads 0.
            #[inline]
            pub const fn as_bytes(&self) -> &[u8] {
                &self.0
            }

            /// The reverse of [`as_bytes`](Self::as_bytes).
            ///
            /// **It is no check of stored data:** it accepts most damaged images, and some other
            /// chips'. `RegisterMap::from_bytes` shows how to add a CRC.
            ///
            /// # Errors
            ///
            /// The length is wrong, or a bit outside the fields is not as the table has it.
            pub const fn from_bytes(
                bytes: &[u8],
            ) -> ::core::result::Result<Self, $crate::ImageError> {
                match $crate::__private::checked_image::<Self, { size_of::<$settings>() }>(bytes) {
                    Ok(image) => Ok(Self(image)),
                    Err(error) => Err(error),
                }
            }

            /// Takes one bus write (sub-address byte, then data) as the chip would, and drops the
            /// bits that have no field.
            ///
            /// # Errors
            ///
            /// The datasheet does not say what the write does. Nothing changes.
            pub fn apply(
                &mut self,
                write: &[u8],
            ) -> ::core::result::Result<(), $crate::WriteError> {
                $crate::RegisterMap::apply(self, write)
            }
        }

        impl ::core::default::Default for $settings {
            fn default() -> Self {
                Self::DEFAULT
            }
        }
    };
}

/// One row of a table.
#[doc(hidden)]
#[macro_export]
macro_rules! __row {
    ($sub:literal [$($bit:literal)+] $field:tt $ty:tt $default:expr) => {
        $crate::__private::Row::new(
            $sub,
            $crate::__private::Bits::new([$($bit),+]),
            stringify!($field),
            $crate::__row!(@type $ty),
            (stringify!($default), $crate::__row!(@value $default)),
        )
    };
    (@type []) => { None };
    (@type [$ty:ident $($polarity:ident)?]) => {
        Some((stringify!($ty), $crate::__codec!($ty $($polarity)?).__type()))
    };
    (@value $literal:literal) => { Some($literal as i64) };
    (@value $variant:expr) => { None };
}

/// One field's getter.
#[doc(hidden)]
#[macro_export]
macro_rules! __getter {
    ($(#[$doc:meta])* $sub:literal [$($bit:literal)+] $field:ident $ty:ident $($polarity:ident)?) => {
        $(#[$doc])*
        #[inline]
        pub const fn $field(&self) -> $ty {
            let code = const { $crate::__private::Bits::new([$($bit),+]) }.get(self.0[$sub]);
            $crate::__codec!($ty $($polarity)?).__decode(code)
        }
    };
}

/// One field's getter, setter and builder.
#[doc(hidden)]
#[macro_export]
macro_rules! __accessors {
    ($(#[$doc:meta])* $sub:literal [$($bit:literal)+] $field:ident $ty:ident $($polarity:ident)?) => {
        $crate::__getter! { $(#[$doc])* $sub [$($bit)+] $field $ty $($polarity)? }

        $crate::__private::paste! {
            #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[inline]
            pub const fn [<set_ $field>](&mut self, value: $ty) {
                let code = $crate::__codec!($ty $($polarity)?).__encode(value);
                self.0[$sub] = const { $crate::__private::Bits::new([$($bit),+]) }.put(self.0[$sub], code);
            }

            #[doc = concat!("A copy with another [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[inline]
            #[allow(dead_code)]
            pub const fn [<with_ $field>](mut self, value: $ty) -> Self {
                self.[<set_ $field>](value);
                self
            }
        }
    };
    // A named row with no type is a mistake. Emit a stub, so that the table's check gives the only
    // error.
    ($(#[$doc:meta])* $sub:literal $bits:tt $untyped:ident) => {
        const fn $untyped(&self) {}
    };
    ($(#[$doc:meta])* $sub:literal $bits:tt _ $($ty:ident)*) => {};
}

/// `Debug` and `defmt::Format`, by field name.
#[doc(hidden)]
#[macro_export]
macro_rules! __debug {
    ($name:ident: $($field:tt)+) => {
        impl ::core::fmt::Debug for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                let mut out = f.debug_struct(stringify!($name));
                $($crate::__debug!(@out self $field);)+
                out.finish()
            }
        }

        $crate::__defmt!($name);
    };
    (@$out:ident $self:ident $field:ident) => { $out.field(stringify!($field), &$self.$field()) };
    (@$out:ident $self:ident _) => {};
}
