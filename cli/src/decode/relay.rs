//! A capture as the chip would get it from a bridge.

use anyhow::Result;
use crt_preamp::bridge::{Bridge, Losses, Rules, Step};

use crate::capture::{Outcome, Transfer};
use crate::report;

pub struct Relay {
    bridge: Bridge,
    /// The writes that the bridge made of the latest transfer. The last one is not yet complete.
    writes: Vec<Vec<u8>>,
    has_changed_any: bool,
    /// The place of the first write that a rule changed and that was not fully acknowledged.
    first_partial: Option<String>,
}

impl Relay {
    pub fn new(rules: Rules) -> Self {
        let bridge = Bridge::new(rules);
        Self { bridge, writes: Vec::new(), has_changed_any: false, first_partial: None }
    }

    /// Calls `each` with whatever the bridge makes of a transfer.
    pub fn pass(
        &mut self,
        transfer: &Transfer,
        mut each: impl FnMut(&Transfer) -> Result<()>,
    ) -> Result<()> {
        let taken = transfer.acknowledged();
        if transfer.address != self.bridge.rules().address() || transfer.read || taken.is_empty() {
            return each(transfer);
        }
        self.writes = vec![Vec::new()];
        for &byte in taken {
            self.bridge.receive(byte);
            self.drain();
        }
        self.bridge.stop();
        self.drain();
        self.writes.pop();

        if self.writes == [taken] {
            return each(transfer);
        }
        self.has_changed_any = true;
        if transfer.outcome() != Outcome::Acknowledged {
            self.first_partial.get_or_insert_with(|| transfer.place().to_string());
        }
        self.writes.iter().try_for_each(|write| each(&transfer.with_data(write)))
    }

    fn drain(&mut self) {
        while let Some(step) = self.bridge.pop() {
            match step {
                Step::Byte(byte) => {
                    self.writes.last_mut().into_iter().for_each(|write| write.push(byte))
                }
                Step::Stop => self.writes.push(Vec::new()),
            }
        }
    }

    pub fn has_changed_any(&self) -> bool {
        self.has_changed_any
    }

    /// Warns of traffic that the relayed capture leaves out, and returns those warnings.
    pub fn finish(&self) -> Vec<String> {
        if !self.has_changed_any {
            let address = self.bridge.rules().address();
            report::note(format_args!("the rules changed no write to {address:#04x}"));
        }
        let partial = self.first_partial.iter().map(|place| {
            format!("from {place} on, a write that the rules change is shown only as far as it was acknowledged, so a field may show an older value")
        });
        let losses = Some(self.bridge.losses()).filter(|losses| *losses != Losses::default());
        let losses = losses.map(|losses| format!("the bridge would lose writes: {losses}"));
        partial.chain(losses).inspect(|doubt| report::warn(doubt)).collect()
    }
}
