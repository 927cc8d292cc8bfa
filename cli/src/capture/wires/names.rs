//! What the channels' names, and the flags that refer to them, say about which are SCL and SDA.

use super::{MAX_CHANNELS, Recording};
use crate::report::quote;

/// The channel of that name. A bare number stands for `D3` or `Channel 3` too.
pub fn find(names: &[String], wanted: &str) -> Option<usize> {
    let number = |name: &String| name.trim_start_matches(|c: char| !c.is_ascii_digit()) == wanted;
    // A VCD's names have no spaces.
    let plain = |name: &str| name.replace(' ', "_").to_lowercase();
    let named = names.iter().position(|name| plain(name) == plain(wanted));
    named.or_else(|| names.iter().position(number).filter(|_| !wanted.is_empty()))
}

/// The channels that there are to choose from, as the end of an error message.
pub fn list(recording: &dyn Recording) -> String {
    let names: Vec<String> = recording.names().iter().take(MAX_CHANNELS).map(quote).collect();
    let names = if names.is_empty() { "none".into() } else { names.join(", ") };
    let Some(vector) = recording.vector().map(quote) else { return names };
    format!(
        "{names}; vectors such as {vector} are not read, so if the bus is in one, dump SCL and SDA as one-bit signals"
    )
}

/// The pairs that the names point to. Channels named exactly SCL and SDA come before those whose names
/// only hold the word, such as `sda_oe`, unless a flag has chosen one of the others.
pub fn named_pairs(names: &[String], flags: [Option<usize>; 2]) -> Vec<[usize; 2]> {
    // The scopes in a path such as `tb.scl` are no part of the name.
    let name = |channel: usize| names[channel].rsplit('.').next().unwrap_or_default();
    let is_exact = |channel: usize, wire: &str| name(channel).eq_ignore_ascii_case(wire);
    // `I2C_SCL` and `scl1` name a wire, but an SPI bus's `SCLK` does not.
    let has_word = |channel: usize, wire: &str| {
        let mut words = names[channel].split(|c: char| !c.is_ascii_alphabetic());
        words.any(|word| word.eq_ignore_ascii_case(wire))
    };
    let mut exact = pairs(names.len(), flags, is_exact);
    exact.retain(|&[scl, sda]| is_exact(scl, "scl") && is_exact(sda, "sda"));
    if exact.is_empty() { pairs(names.len(), flags, has_word) } else { exact }
}

/// The pairs of SCL and SDA among `count` channels that the flags allow. A wire with no flag is any
/// channel that `is_named` for it, or any at all if none is.
pub fn pairs(
    count: usize,
    flags: [Option<usize>; 2],
    is_named: impl Fn(usize, &str) -> bool,
) -> Vec<[usize; 2]> {
    let candidates = |wire: &str, flag: Option<usize>| -> Vec<usize> {
        let free = || (0..count).filter(|&channel| !flags.contains(&Some(channel)));
        let named = || free().filter(|&channel| is_named(channel, wire));
        // One more than the limit is enough for `rank` to report it.
        match flag {
            Some(channel) => vec![channel],
            None if named().next().is_some() => named().take(MAX_CHANNELS + 1).collect(),
            None => free().take(MAX_CHANNELS + 1).collect(),
        }
    };
    let (scl, sda) = (candidates("scl", flags[0]), candidates("sda", flags[1]));
    let pairs = scl.iter().flat_map(|&scl| sda.iter().map(move |&sda| [scl, sda]));
    pairs.filter(|[scl, sda]| scl != sda).collect()
}
