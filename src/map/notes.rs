//! What a chip's table tells a person who tunes it. Only `console::Descriptions` reads any of this,
//! so other firmware links none of it.

/// A fact about one field, beyond its doc comment.
#[derive(Clone, Copy, Debug)]
pub enum Note {
    /// Once the field has a value, another can do damage. The text says how.
    AskBeforeChange(&'static str),
    /// The field is a switch that protects the set or its user. The text says from what.
    AskBeforeOff(&'static str),
    /// The board decides what the field does, as with a Mitsubishi chip's DACs, so it should move by
    /// at most `step` at a time.
    BoardWired {
        /// The largest safe change.
        step: u16,
        /// What a larger one can do.
        why: &'static str,
    },
    /// The field is a mode that decides which others set black.
    BlackIn {
        /// The name of the mode's choice.
        choice: &'static str,
        /// The fields that move all three channels in this mode, besides brightness.
        level: &'static [&'static str],
        /// The fields for red, green and blue in this mode, if they are not the usual cut-offs.
        tint: &'static [&'static str],
    },
}

/// The text of one doc comment, from its attributes.
#[doc(hidden)]
#[macro_export]
macro_rules! __doc {
    (@doc = $line:expr) => { concat!($line, "\n") };
    (@$($other:tt)*) => { "" };
    ($([$($attribute:tt)*])*) => { concat!($($crate::__doc!(@$($attribute)*)),*) };
}

/// The doc comments of an `enum`'s or a `flags` type's members, in order.
#[doc(hidden)]
#[macro_export]
macro_rules! __choice_docs {
    (struct $members:tt) => { &[] };
    ($kind:ident { $($(#$attribute:tt)* $name:ident = $($code:literal)|+),+ $(,)? }) => {
        &[$($crate::__doc!($($attribute)*)),+]
    };
}
