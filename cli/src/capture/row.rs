//! What one row of any format says.

/// The ninth clock of a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ack {
    Yes,
    No,
    /// The capture stops before it, or gives it a row of its own.
    Unknown,
}

/// Numbers are still text, as their radix may not be known yet.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// Blank, or a repeat of what other rows say.
    Nothing,
    /// A start or a stop.
    Boundary,
    Address {
        address: &'a [u8],
        read: bool,
        ack: Ack,
    },
    Data {
        data: &'a [u8],
        read: Option<bool>,
        ack: Ack,
    },
    /// Of the byte before.
    Ack(Ack),
    /// A data byte with its transfer's address. An unanswered address has no data.
    Packet {
        id: &'a [u8],
        address: &'a [u8],
        data: &'a [u8],
        read: bool,
        ack: Ack,
    },
    Unreadable,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// Empty where the format has none, as is `analyzer`.
    pub time: &'a [u8],
    pub analyzer: &'a [u8],
    pub event: Event<'a>,
}

impl<'a> Row<'a> {
    pub fn of(event: Event<'a>) -> Self {
        Self { time: b"", analyzer: b"", event }
    }

    /// Whether the user asked for another analyser's rows.
    pub fn is_unwanted(&self, wanted: Option<&str>) -> bool {
        !self.analyzer.is_empty() && wanted.is_some_and(|name| !is(self.analyzer, name))
    }
}

/// Whether `text` is `word`, in any letter case.
#[inline(always)]
pub fn is(text: &[u8], word: &str) -> bool {
    text.len() == word.len()
        && (text == word.as_bytes() || text.eq_ignore_ascii_case(word.as_bytes()))
}

/// What follows `word`, in any letter case, at the start of `text`.
#[inline(always)]
pub fn after<'a>(text: &'a [u8], word: &str) -> Option<&'a [u8]> {
    text.split_at_checked(word.len()).and_then(|(start, rest)| is(start, word).then_some(rest))
}
