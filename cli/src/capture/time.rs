//! Times, as analysers write them.

use jiff::civil::Date;
use jiff::fmt::temporal::Pieces;

use crate::text::trim;

/// A row's time. Text is parsed late, as only a transfer's first row needs its time.
#[derive(Clone, Copy)]
pub enum Time<'a> {
    Unknown,
    Text(&'a [u8]),
    Seconds(f64),
}

/// Reads the times of one file. A date and time is given in seconds from the midnight that begins
/// the file's first date.
#[derive(Default)]
pub struct TimeParser {
    /// The first date, with its offset from UTC, in seconds.
    first_day: Option<(Date, i32)>,
}

impl TimeParser {
    pub fn seconds(&mut self, time: Time<'_>) -> Option<f64> {
        let seconds = match time {
            Time::Unknown | Time::Text(b"") => None,
            Time::Seconds(seconds) => Some(seconds),
            Time::Text(text) => {
                decimal(text).or_else(|| self.date(text)).or_else(|| with_unit(text))
            }
        };
        seconds.filter(|seconds| seconds.is_finite())
    }

    /// Parses an ISO 8601 date and time.
    fn date(&mut self, text: &[u8]) -> Option<f64> {
        let pieces = text.get(4).filter(|&&c| c == b'-').and_then(|_| Pieces::parse(text).ok())?;
        let moment = pieces.date().to_datetime(pieces.time()?);
        let offset = pieces.to_numeric_offset().map_or(0, |offset| offset.seconds());
        let (day, first_offset) = *self.first_day.get_or_insert((pieces.date(), offset));
        Some(moment.duration_since(day.into()).as_secs_f64() - f64::from(offset - first_offset))
    }
}

/// Parses a number with a decimal point or a decimal comma.
pub fn decimal(text: &[u8]) -> Option<f64> {
    let text = str::from_utf8(text).ok()?;
    text.parse().or_else(|_| text.replacen(',', ".", 1).parse()).ok()
}

/// The number of `unit`s in a second, such as 1000 for `ms`.
pub fn per_second(unit: &[u8]) -> Option<f64> {
    Some(match &trim(unit).to_ascii_lowercase()[..] {
        b"s" | b"seconds" => 1.0,
        b"ms" | b"milliseconds" => 1e3,
        // The micro sign in Latin-1 and in UTF-8, and the letter mu.
        b"us" | b"\xb5s" | b"\xc2\xb5s" | b"\xce\xbcs" | b"microseconds" => 1e6,
        b"ns" | b"nanoseconds" => 1e9,
        b"ps" | b"picoseconds" => 1e12,
        _ => return None,
    })
}

/// Parses PulseView's `5.015 ms`, or its `1:02.345` for times over a minute.
fn with_unit(text: &[u8]) -> Option<f64> {
    if text.contains(&b':') {
        return text.split(|&c| c == b':').try_fold(0.0, |sum, part| {
            let digits: Vec<u8> = part.iter().copied().filter(|&c| c != b' ').collect();
            Some(sum * 60.0 + decimal(&digits)?)
        });
    }
    let (number, unit) = text.split_at(text.iter().rposition(u8::is_ascii_digit)? + 1);
    // Rounded to whole picoseconds, or 5.015 ms would be 0.0050149999 s.
    Some((decimal(number)? * (1e12 / per_second(unit)?)).round() / 1e12)
}

/// Parses a sample rate: `1.5 MHz`, or a bare number.
pub fn hertz(text: &str) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = match unit.to_lowercase().trim_end().trim_end_matches("hz") {
        "" => 1.0,
        "k" => 1e3,
        "m" => 1e6,
        "g" => 1e9,
        _ => return None,
    };
    Some(number.trim().parse::<f64>().ok()? * scale).filter(|&rate| rate > 0.0)
}
