//! The text that people type and store: its lexer, field values, and the reasons for refusing them.

pub mod lexer;
pub(crate) mod refusal;
mod value;
