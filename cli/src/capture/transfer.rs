//! An address phase and its data.

use anyhow::Result;

use super::Place;
use super::row::Ack;

/// Receives each finished transfer.
pub type Transfers<'a> = dyn FnMut(&Transfer) -> Result<()> + 'a;

#[derive(Clone, Debug, Default)]
pub struct Transfer {
    /// Where the transfer's first row is in the file.
    pub(super) place: Place,
    /// In seconds, where the capture has times.
    pub time: Option<f64>,
    /// The 7-bit address.
    pub address: u8,
    pub read: bool,
    pub data: Vec<u8>,
    /// The transfer ended in mid-byte, so any of its bytes may be shifted by a bit.
    pub is_broken: bool,
    /// The address's ACK, then one for each data byte.
    pub(super) acks: Vec<Ack>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Acknowledged,
    /// The address was not acknowledged.
    NoAnswer,
    /// A byte that was written was not acknowledged.
    Refused,
    /// The capture does not show whether the chip took more than this many data bytes.
    CutOff(usize),
}

impl Transfer {
    /// Where in the file the transfer starts, for a message.
    pub fn place(&self) -> Place {
        self.place
    }

    /// The data that the chip is known to have taken: all before the first missing acknowledge.
    pub fn acknowledged(&self) -> &[u8] {
        let count = self.acks.iter().take_while(|&&ack| ack == Ack::Yes).count();
        &self.data[..count.saturating_sub(1)]
    }

    /// A copy with other data, all of it acknowledged.
    pub fn with_data(&self, data: &[u8]) -> Self {
        Self {
            data: data.to_vec(),
            acks: vec![Ack::Yes; data.len() + 1],
            is_broken: false,
            ..*self
        }
    }

    pub fn outcome(&self) -> Outcome {
        // In a read the controller ACKs the data, and may NACK the last byte.
        let acks = &self.acks[..if self.read { 1 } else { self.acks.len() }];
        match acks.iter().position(|&ack| ack != Ack::Yes) {
            None => Outcome::Acknowledged,
            Some(_) if acks[0] == Ack::No => Outcome::NoAnswer,
            Some(_) if acks.contains(&Ack::No) => Outcome::Refused,
            Some(acknowledged) => Outcome::CutOff(acknowledged.saturating_sub(1)),
        }
    }
}

impl Outcome {
    /// What went wrong, if anything did.
    pub fn trouble(self) -> Option<&'static str> {
        match self {
            Self::Acknowledged => None,
            Self::NoAnswer => Some("address not acknowledged"),
            Self::Refused => Some("data not acknowledged"),
            Self::CutOff(_) => Some("no acknowledge in the capture"),
        }
    }
}
