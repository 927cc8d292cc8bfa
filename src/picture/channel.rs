//! The three guns.

/// One of a tube's three colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Channel {
    /// The red gun.
    Red,
    /// The green gun.
    Green,
    /// The blue gun.
    Blue,
}

impl Channel {
    /// Red, green and blue.
    pub const ALL: [Self; 3] = [Self::Red, Self::Green, Self::Blue];
}
