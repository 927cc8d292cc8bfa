//! Settings and limits as Rust constants, for `crt-preamp rust` and `decode --rust`.

use std::collections::{BTreeSet, HashMap};
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use crt_preamp::{Kind, Limits, RegisterMap, Value};

use crate::chips::with_chip;
use crate::profile::Profile;

#[derive(clap::Args)]
pub struct Args {
    /// A profile from `tune`, the tuner page or the console, or - for stdin
    profile: PathBuf,
    /// Accept the chip's defaults for fields that the profile lacks
    #[arg(long)]
    defaults: bool,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let profile = Profile::from_argument(&args.profile, None)?;
    with_chip!(profile.chip, S => convert::<S>(&profile, args.defaults, out))
}

fn convert<S: RegisterMap>(
    profile: &Profile,
    accept_defaults: bool,
    out: &mut impl Write,
) -> Result<()> {
    let (settings, limits) = profile.check::<S>(None, accept_defaults)?;
    let mut constants = Constants { limits: Some(limits), ..Constants::default() };
    for value in settings.values() {
        match value.field().name() {
            name if profile.sets(name) => constants.values.push(value),
            name => constants
                .heading
                .push(format!("{name} is not in the profile, and keeps its default")),
        }
    }

    let limit_keys = limits.iter().map(|(field, _)| format!("limit.{}", field.name()));
    let field_keys = constants.values.iter().map(|value| value.field().name().to_owned());
    let mut uncommented: BTreeSet<String> = field_keys.chain(limit_keys).collect();
    let mut heading = Vec::new();
    for (key, text) in profile.comments() {
        let text = text.replace(is_unprintable, " ");
        // A comment with no line of its own in the output goes to the top, so that none is lost.
        match key.filter(|key| uncommented.remove(key)) {
            Some(key) => _ = constants.comments.insert(key, text),
            None => heading.push(text),
        }
    }
    constants.heading.splice(..0, heading);
    Ok(constants.print(out)?)
}

/// Control characters could act on a terminal, and rustc refuses those that change text direction.
fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A `CALIBRATION`, and perhaps `LIMITS`, with their comments.
#[derive(Default)]
pub struct Constants<S: RegisterMap> {
    /// Comment lines for the top, without their `//`.
    pub heading: Vec<String>,
    /// The fields to set. The others keep their defaults.
    pub values: Vec<Value>,
    pub limits: Option<Limits<S>>,
    /// The comments that end lines, by a profile's key for the line: `FIELD` or `limit.FIELD`.
    pub comments: HashMap<String, String>,
}

impl<S: RegisterMap> Constants<S> {
    pub fn print(&self, out: &mut impl Write) -> io::Result<()> {
        let module = S::NAME.replace('-', "_");
        let narrow_types = (self.values.iter().map(Value::field))
            .filter(|field| field.kind() == Kind::Number && field.type_name() != "u8")
            .map(|field| -> &str { field.type_name() });
        let mut imports: BTreeSet<&str> = narrow_types.chain([module.as_str()]).collect();
        if self.limits.is_some() {
            imports.extend(["Limits", "limits"]);
        }
        writeln!(out, "use crt_preamp::{{{}}};\n", Vec::from_iter(imports).join(", "))?;
        for line in &self.heading {
            writeln!(out, "{}", format!("// {line}").trim_end())?;
        }

        let settings = format!("{module}::Settings");
        write!(out, "pub const CALIBRATION: {settings} = {settings}::DEFAULT")?;
        // Each comment is printed one line late, as the last has to follow the semicolon.
        let mut comment = String::new();
        for &value in &self.values {
            let name = value.field().name();
            write!(out, "{comment}\n    .with_{name}({})", expression(&module, value))?;
            comment = self.comment(name);
        }
        writeln!(out, ";{comment}")?;

        let Some(limits) = &self.limits else { return Ok(()) };
        writeln!(out, "\npub const LIMITS: Limits<{settings}> = limits! {{\n    for {settings};")?;
        for (field, range) in limits.iter() {
            let comment = self.comment(&format!("limit.{}", field.name()));
            writeln!(out, "    {} = {range:?};{comment}", field.name())?;
        }
        writeln!(out, "}};")
    }

    fn comment(&self, key: &str) -> String {
        let text = self.comments.get(key).filter(|text| !text.is_empty());
        text.map(|text| format!(" // {text}")).unwrap_or_default()
    }
}

/// The argument of a field's `with_` method.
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
