//! Scores how like I²C two channels are.

use super::decoder::{Decoder, Ending, Symbol};

/// Weighs the signs that two channels are SCL and SDA against the signs that they are not.
#[derive(Clone, Copy, Default)]
pub struct Score {
    pub bytes: u64,
    /// Transfers that ended on a whole byte, and were not all zeros or all ones.
    whole: u64,
    /// Points for the whole transfers in which no ACK followed a NACK: two for each ACKed byte, and
    /// at least one. Zero bytes earn none, as a line that stays low gives them too.
    evidence: u64,
    /// Transfers that ended wrongly, and traffic with no start.
    broken: u64,
    /// Starts with no byte, and runs of idle clocks. Real controllers send a few, and the wrong
    /// channels give many.
    empty: u64,
    /// How many of the `broken` transfers ended before their first byte.
    broken_early: u64,
    /// The bytes in whole transfers that had a clear start, an ACKed address and data, and no ACK
    /// after a NACK. An SPI bus's data lines can spell all but the start, as they change together.
    sound_bytes: u64,
    acks_after_nack: u64,
    /// The capture began in mid-transfer, or never has a start.
    lacks_first_start: bool,
    /// A clear start (SDA fell before SCL, not in the same sample) was followed by a non-zero byte.
    has_clear_address: bool,
    /// There has been a start or a stop.
    has_start_or_stop: bool,
    transfer: Tally,
}

/// The bytes of the transfer in progress.
#[derive(Clone, Copy, Default)]
struct Tally {
    bytes: u64,
    had_clear_start: bool,
    has_one: bool,
    has_zero: bool,
    has_nack: bool,
    has_ack_after_nack: bool,
    acked_nonzero: u64,
}

impl Score {
    /// Counts a symbol that `decoder` has just returned.
    pub fn take(&mut self, symbol: Symbol, decoder: &Decoder) {
        match symbol {
            Symbol::Address(byte, ack) | Symbol::Data(byte, ack) => {
                let transfer = &mut self.transfer;
                transfer.bytes += 1;
                transfer.had_clear_start = decoder.had_clear_start();
                transfer.has_one |= byte != 0;
                transfer.has_zero |= byte != 0xff;
                transfer.has_ack_after_nack |= ack && transfer.has_nack;
                self.acks_after_nack += u64::from(ack && transfer.has_nack);
                transfer.has_nack = !ack;
                transfer.acked_nonzero += u64::from(ack && byte != 0);
                self.has_clear_address |= transfer.had_clear_start && transfer.has_one;
                self.bytes += 1;
            }
            Symbol::Start(ending) | Symbol::Stop(ending) => self.end(ending),
        }
    }

    /// Counts the traffic at the end of the capture, which may be in the middle of its only transfer.
    pub fn finish(&mut self, decoder: &Decoder) {
        if let ending @ (Ending::NoStart | Ending::IdleClocks) = decoder.ending() {
            self.end(ending);
        } else if decoder.had_clear_start() && self.faults() == 0 {
            self.evidence += 2 * self.transfer.acked_nonzero.min(3);
        }
    }

    fn end(&mut self, ending: Ending) {
        let transfer = std::mem::take(&mut self.transfer);
        match ending {
            Ending::Whole | Ending::ShortRead if transfer.has_one && transfer.has_zero => {
                self.whole += 1;
                if !transfer.has_ack_after_nack {
                    self.evidence += (2 * transfer.acked_nonzero).max(1);
                    if transfer.had_clear_start && transfer.bytes > 1 && transfer.acked_nonzero > 0
                    {
                        self.sound_bytes += transfer.bytes;
                    }
                }
            }
            Ending::Quiet | Ending::Whole | Ending::ShortRead => {}
            Ending::Empty | Ending::IdleClocks => self.empty += 1,
            Ending::NoStart if !self.has_start_or_stop => self.lacks_first_start = true,
            Ending::NoStart | Ending::MidByte | Ending::DuringAck => self.broken += 1,
        }
        self.broken_early += u64::from(ending == Ending::MidByte && transfer.bytes == 0);
        self.has_start_or_stop = true;
    }

    pub fn faults(&self) -> u64 {
        self.broken + self.empty + self.acks_after_nack + u64::from(self.lacks_first_start)
    }

    /// Whether this reading of some edges has fewer faults than `other`. Faults that cost no byte
    /// only settle a tie.
    pub fn is_cleaner_than(&self, other: &Self) -> bool {
        let key = |score: &Self| (score.faults() - score.empty, score.empty);
        key(self) < key(other)
    }

    /// `broken` and `empty`, less the chatter. If most bytes are in sound transfers, faults that hold
    /// no byte are taken for bus recovery, or for lines that chatter as the supply rises or falls.
    fn after_chatter(&self) -> [u64; 2] {
        // Noise can spell one transfer of two bytes by chance.
        match self.sound_bytes > (self.bytes / 2).max(2) {
            true => [self.broken - self.broken_early, 0],
            false => [self.broken, self.empty],
        }
    }

    /// The evidence less the weighted faults, which is higher for a busier bus. `None` if the signals
    /// alone do not show that the channels are I²C.
    pub fn merit(&self) -> Option<u64> {
        let odd = self.acks_after_nack + u64::from(self.lacks_first_start);
        let [broken, empty] = self.after_chatter();
        let against = 4 * broken + 2 * odd + empty;
        self.evidence.checked_sub(against).filter(|_| self.evidence > 0)
    }

    /// Whether the signals can be I²C: a laxer test than `merit`, for channels that are named SCL
    /// and SDA or that the user chose.
    pub fn is_plausible(&self) -> bool {
        let [broken, empty] = self.after_chatter();
        let is_mostly_whole = broken + empty / 2 + self.acks_after_nack <= 2 + 2 * self.whole;
        self.merit().is_some() || self.faults() == 0 || (self.has_clear_address && is_mostly_whole)
    }

    /// Whether the faults are so many that the rest of the capture need not be scored.
    pub fn is_surely_not_i2c(&self) -> bool {
        self.faults() > 10_000 + 10 * self.evidence
    }

    /// Whether the evidence is so strong that the rest of the capture need not be scored.
    pub fn is_surely_i2c(&self) -> bool {
        self.merit() > Some(1000)
    }
}
