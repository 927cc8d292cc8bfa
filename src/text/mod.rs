//! The text that people type and store: values, and the reasons for refusing them.

pub(crate) mod refusal;
mod value;
