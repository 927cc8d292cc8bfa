//! A chip's final state as a profile, or as Rust. Both are made of numbers and of names from the
//! field table, so no text from a capture can get into them.

use std::collections::BTreeSet;
use std::io::{self, Write};

use crt_preamp::console::Reply;
use crt_preamp::{Kind, RegisterMap, Value};

use super::tracker::Tracker;

pub fn profile<S: RegisterMap>(out: &mut impl Write, tracker: &Tracker<S>) -> io::Result<()> {
    write!(out, "{}", Reply::<S>::Chip)?;
    tracker.values().try_for_each(|(value, measured)| match measured {
        true => write!(out, "{}", Reply::<S>::Value(value)),
        false => writeln!(out, "# {} is not in the capture", value.field().name()),
    })
}

pub fn rust<S: RegisterMap>(out: &mut impl Write, tracker: &Tracker<S>) -> io::Result<()> {
    let (measured, unknown): (Vec<_>, Vec<_>) =
        tracker.values().partition(|&(_, measured)| measured);
    let mut imports = BTreeSet::from([S::NAME]);
    let mut calls = String::new();
    for (value, _) in measured {
        let field = value.field();
        if field.kind() == Kind::Number && field.type_name() != "u8" {
            imports.insert(field.type_name());
        }
        calls += &format!("\n    .with_{}({})", field.name(), expression(S::NAME, value));
    }

    writeln!(out, "use crt_preamp::{{{}}};\n", Vec::from_iter(imports).join(", "))?;
    for (value, _) in unknown {
        writeln!(out, "// {} is not in the capture, and keeps its default", value.field().name())?;
    }
    writeln!(out, "pub const CALIBRATION: {0}::Settings = {0}::Settings::DEFAULT{calls};", S::NAME)
}

fn expression(module: &str, value: Value) -> String {
    let type_name = value.field().type_name();
    let path = |name: String| format!("{module}::{type_name}::{name}");
    match value.field().kind() {
        Kind::Number if type_name != "u8" => format!("{type_name}::new({value})"),
        Kind::Choice => value.choices().map(|choice| path(camel_case(choice.name()))).collect(),
        // `|` is not `const`.
        Kind::Flags => (value.choices().map(|flag| path(flag.name().to_uppercase())))
            .reduce(|all, flag| format!("{all}.union({flag})"))
            .unwrap_or_else(|| path("empty()".into())),
        _ => value.to_string(),
    }
}

fn camel_case(name: &str) -> String {
    name.split('_')
        .filter_map(|word| word.split_at_checked(1))
        .map(|(first, rest)| first.to_uppercase() + rest)
        .collect()
}
