//! What each field is, in the words of the chip's table.

use core::fmt::{self, Display, Formatter, Write};
use core::marker::PhantomData;

use crate::map::RegisterMap;
use crate::map::field::Field;
use crate::map::notes::Note;

/// The doc comments of a chip's fields and choices, and its warnings. It displays as flat TOML, for
/// a program that builds a form.
///
/// | Key | Holds |
/// |---|---|
/// | `FIELD.text`, `FIELD.choice.NAME.text` | the doc comment, as plain text |
/// | `FIELD.before_change` | why to ask the user before the field's value is replaced |
/// | `FIELD.before_off` | why to ask before it is switched off |
/// | `FIELD.max_step`, `FIELD.before_jump` | how far it may move at once, and why |
/// | `FIELD.choice.NAME.level` | the fields that set black in that mode, besides brightness |
/// | `FIELD.choice.NAME.tint` | those, if any, that replace the three cut-offs in that mode |
///
/// It is no [`Reply`](super::Reply), so that only firmware that prints it links its kilobytes of text.
///
/// ```
/// use crt_preamp::{console::Descriptions, tda8376::Settings};
///
/// let text = Descriptions::<Settings>::default().to_string();
/// assert!(text.contains("\nhue.text = \"The hue of NTSC.\"\n"));
/// assert!(text.contains("\ncrystals.choice.two36.text = \"Two of 3.6 MHz.\"\n"));
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Descriptions<S>(PhantomData<S>);

impl<S: RegisterMap> Display for Descriptions<S> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        S::FIELDS.iter().try_for_each(|field| describe::<S>(f, field))
    }
}

fn describe<S: RegisterMap>(f: &mut Formatter<'_>, field: &Field) -> fmt::Result {
    let name = field.name();
    for doc in under(S::__FIELD_DOCS, name) {
        writeln!(f, "{name}.text = {}", Plain(doc))?;
    }
    let choice_docs = under(S::__CHOICE_DOCS, field.type_name()).flatten();
    for (choice, doc) in field.choices().iter().zip(choice_docs) {
        writeln!(f, "{name}.choice.{}.text = {}", choice.name(), Plain(doc))?;
    }
    under(S::__NOTES, name).try_for_each(|note| match note {
        Note::AskBeforeChange(why) => writeln!(f, "{name}.before_change = {}", Plain(why)),
        Note::AskBeforeOff(why) => writeln!(f, "{name}.before_off = {}", Plain(why)),
        Note::BoardWired { step, why } => {
            writeln!(f, "{name}.max_step = {step}\n{name}.before_jump = {}", Plain(why))
        }
        Note::BlackIn { choice, level, tint } => {
            writeln!(f, "{name}.choice.{choice}.level = {level:?}")?;
            writeln!(f, "{name}.choice.{choice}.tint = {tint:?}")
        }
    })
}

/// The entries of `list` that have this key.
fn under<'a, T: Copy>(list: &'a [(&str, T)], key: &'a str) -> impl Iterator<Item = T> {
    list.iter().filter(move |(other, _)| *other == key).map(|&(_, entry)| entry)
}

/// Markdown as a quoted string on one line, without its code marks, bold marks and links.
struct Plain(&'static str);

impl Display for Plain {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        let mut rest = self.0.trim_ascii();
        while let Some(c) = rest.chars().next() {
            let after = &rest[c.len_utf8()..];
            rest = match c {
                '`' | '[' => after,
                '*' if after.starts_with('*') => &after[1..],
                ']' => {
                    let target = after.strip_prefix('(').and_then(|link| link.split_once(')'));
                    target.map_or(after, |(_, after)| after)
                }
                '"' | '\\' => write!(f, "\\{c}").map(|()| after)?,
                ..=' ' => f.write_char(' ').map(|()| after.trim_ascii_start())?,
                _ => f.write_char(c).map(|()| after)?,
            };
        }
        f.write_char('"')
    }
}
