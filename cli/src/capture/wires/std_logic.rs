//! Rewrites VHDL's levels in a VCD as the four of the standard, which are all that the `vcd` crate takes.

use std::io::{self, Read};

/// A reader of a VCD's body, in which `L` is `0`, `H` is `1`, and `U`, `W` and `-` are `x`.
pub struct StdLogic<R> {
    input: R,
    at: At,
}

/// Where in a command the next byte is. An identifier may hold the same letters as a level.
#[derive(Clone, Copy)]
enum At {
    Start,
    /// In a vector's value, as in `b0H1 id`.
    Vector,
    /// In a real number or a string, as in `r-1.5 id`.
    Value,
    BeforeIdentifier,
    /// In a command's last word.
    End,
}

impl<R> StdLogic<R> {
    pub fn new(input: R) -> Self {
        Self { input, at: At::Start }
    }
}

impl<R: Read> Read for StdLogic<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        for byte in &mut buffer[..len] {
            if let At::Start | At::Vector = self.at {
                *byte = match byte.to_ascii_uppercase() {
                    b'L' => b'0',
                    b'H' => b'1',
                    b'U' | b'W' | b'-' => b'x',
                    _ => *byte,
                };
            }
            self.at = match (self.at, byte.is_ascii_whitespace()) {
                (At::Start, false) if matches!(byte, b'b' | b'B') => At::Vector,
                (At::Start, false) if matches!(byte, b'r' | b'R' | b's' | b'S') => At::Value,
                (At::Start | At::BeforeIdentifier | At::End, false) => At::End,
                (at @ (At::Vector | At::Value), false) => at,
                (At::Vector | At::Value | At::BeforeIdentifier, true) => At::BeforeIdentifier,
                (At::Start | At::End, true) => At::Start,
            };
        }
        Ok(len)
    }
}
