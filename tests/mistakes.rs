//! A mistake in a chip's table fails the build with a message that names it.

use std::fs;
use std::path::Path;
use std::process::Command;

/// The rows, the rules, the types, and the message.
#[rustfmt::skip]
const MISTAKES: &[[&str; 4]] = &[
    ["0 [7:0] a: u8 = 0, 0 [7] b: bool = 0", "", "", "field `a` overlaps field `b`"],
    ["0 [3:0] c: u4 = 16", "", "", "field `c` has a default that does not fit"],
    ["0 [7:0] d: u8 = 256", "", "", "field `d` has a default that does not fit"],
    ["0 [3:0] e: u8 = 0", "", "", "field `e` has a type that is not as wide as its bits"],
    ["0 [0:3] f: u4 = 0", "", "", "field `f` needs its bits as [high:low]"],
    ["0 [8:1] g: u8 = 0", "", "", "field `g` needs its bits as [high:low]"],
    ["32 [7:0] h: u8 = 0", "", "", "field `h` is beyond the 32 registers"],
    ["16 [7:0] i: u8 = 0", "const BURST: Burst = Burst::increment_with(16);", "", "field `i` has a sub-address that clashes"],
    ["0 [1:0] j: E = 0", "", "pub enum E { A = 0, B = 3 }", "field `j` needs exactly one choice for each code"],
    ["0 [1:0] k: F = 0", "", "pub flags F { A = 3 }", "field `k` needs exactly one flag for each bit"],
    ["0 [7:0] l: u8 = 0", "const TEST_MODE: &[(u16, u8)] = &[(0, 1)];", "", "field `l` overlaps TEST_MODE"],
    ["0 [7:0] m: u8 = 0", "const LATCH: Option<Latch> = Some(Latch::new(0..=1));", "", "LATCH names a register that has no field"],
    ["0 [7:0] n: u8 = 0", "const LATCH: Option<Latch> = Some(Latch::new(0..=0).while_on(\"n\"));", "", "LATCH names `n`, which is not a bool"],
    ["0 [7:0] o: u8 = 0", "const TOGETHER: &[&[u16]] = &[&[0, 1]];", "", "TOGETHER names a register that has no field"],
    ["0 [7:0] q: u8 = 0, 1 [7:0] r: u8 = 0", "const TOGETHER: &[&[u16]] = &[&[0, 1]]; const LATCH: Option<Latch> = Some(Latch::new(0..=0));", "", "TOGETHER joins a latched register"],
    ["0 [7:0] r: i8 = -1", "", "", "field `r` has a type that a table cannot hold"],
    ["0 [15:0] s: u16 = 300", "", "", "field `s` has a type that a table cannot hold"],
    ["0 [7:0] t: u8 active_low = 0", "", "", "field `t` has a type that a table cannot hold"],
    ["0 [7:0] u: String = 0", "", "", "field `u` has a type that a table cannot hold"],
    ["0 [7:0] v: u8 = true", "", "", "field `v` has a default that does not fit"],
    ["0 [0] w: E = E::B", "", "enum E { A = 0, Ab = 1 }", "field `w` has a default that does not fit"],
    ["0 [7:0] x = 0", "", "", "field `x` needs a type"],
    ["0 [7:0] y: u8 = 0, 0 [7] _ = 1", "", "", "field `y` overlaps field `_`"],
    ["0 [7:0] a: u8 = 0", "", "struct T { 8 [0] z: bool = 0 }", "field `z` is beyond the 8 status bytes"],
    ["0 [7:0] a: u8 = 0", "", "struct T { 0 [0] a: bool = 0, 0 [0] z: bool = 0 }", "field `a` overlaps field `z`"],
    ["0 [7:0] a: u8 = 0", "const DARK: &[(&str, u16)] = &[(\"a\", 256)];", "", "DARK gives field `a` a number that does not fit"],
    ["0 [7:0] a: u8 = 0", "const REQUIRED: &[&str] = &[\"b\"];", "", "the table has no field `b`"],
    ["0 [7:0] p: u8 = 0", "const ADDRESS: u8 = 0x88;", "", "ADDRESS must be the 7-bit address"],
];

#[test]
fn each_mistake_is_named() {
    let mut source = String::from("use crt_preamp::u4; pub const TOO_WIDE: u4 = u4::new(16);\n");
    for (n, [rows, rules, types, _]) in MISTAKES.iter().enumerate() {
        let address = if rules.contains("ADDRESS") { "" } else { "const ADDRESS: u8 = 1;" };
        source += &format!(
            "mod m{n} {{ use crt_preamp::*; register_map! {{ struct S {{ {rows} }} impl RegisterMap {{
                const NAME: &str = \"s\"; const MAX_SCL_HZ: u32 = 1; {address} {rules} }} {types} }} }}\n"
        );
    }
    let errors = errors_of("table", "check", &source);
    for [.., message] in MISTAKES {
        assert!(errors.contains(message), "no {message:?} in:\n{errors}");
    }
    assert!(errors.contains("TOO_WIDE"), "{errors}");
    assert_eq!(errors.matches("error[").count(), MISTAKES.len() + 1, "one error each:\n{errors}");
}

#[test]
fn a_senseless_rule_fails_the_build() {
    let source = r#"use crt_preamp::*;
        pub const RULES: bridge::Rules = rules! { chip = m61311::Settings; force("contrast", 256); };
        pub const FEW: bridge::Rules<1> = rules! { chip = m61311::Settings; drop("dac1"); drop("dac2"); };
        pub const LOW: bridge::Rules<1, 7> = rules! { chip = m61311::Settings; drop("dac1"); };"#;
    let errors = errors_of("rules", "check", source);
    for cause in ["the value does not fit", "too many rules", "raise REGISTERS"] {
        assert!(errors.contains(cause), "no {cause:?} in:\n{errors}");
    }
}

#[test]
fn a_senseless_limit_fails_the_build() {
    let mistakes = [
        ("contrst = 0..=200", "the table has no field `contrst`"),
        ("sharpness = 0..=16", "the limit on `sharpness` is beyond the field's range"),
        ("dac1 = 2..=1", "the limit on `dac1` is empty"),
        ("video_detector = 0..=0", "`video_detector` cannot have a limit"),
        ("dac2 = 0..=9; dac2 = 0..=99", "`dac2` has two limits"),
    ];
    let mut source = String::from("use crt_preamp::{*, m61311::Settings};");
    for (n, (limit, _)) in mistakes.iter().enumerate() {
        source +=
            &format!("pub const L{n}: Limits<Settings> = limits! {{ for Settings; {limit} }};");
    }
    let errors = errors_of("limits", "check", &source);
    for (_, message) in mistakes {
        assert!(errors.contains(message), "no {message:?} in:\n{errors}");
    }
}

#[test]
fn a_builder_whose_result_is_dropped_in_stage_warns() {
    let source = "use crt_preamp::*;
        pub fn a(amp: &mut M61311<()>) { amp.stage(|s| s.with_contrast(3)); }
        pub fn b(amp: &mut ImacG3<()>) { amp.stage(|s| s.with_contrast(3)); }
        pub fn c(amp: &mut M61311<()>) { amp.stage(|s| *s = s.with_contrast(3)); }";
    let warnings = errors_of("unused", "check", source);
    assert_eq!(warnings.matches("Settings` that must be used").count(), 2, "{warnings}");
}

#[test]
fn a_plain_driver_cannot_skip_a_start_up() {
    let source = "use crt_preamp::*;
        #[inline(never)] pub fn a() -> Driver<imac_g3::Settings, ()> { Driver::new(()) }
        #[inline(never)] pub fn b(s: tda8376::Settings) -> bool { Driver::resume((), s).is_pending() }";
    let errors = errors_of("driver", "build", source);
    assert!(errors.contains("a start-up that a Driver would skip"), "{errors}");
    assert!(errors.contains("due to 2 previous errors"), "{errors}");
}

#[test]
fn a_chip_that_cannot_go_dark_at_once_cannot_be_blanked() {
    let source = r#"use crt_preamp::*;
        register_map! { pub struct A { 0 [7:0] gain: u8 = 0 } impl RegisterMap {
            const NAME: &str = "a"; const ADDRESS: u8 = 1; const MAX_SCL_HZ: u32 = 1; } }
        register_map! { pub struct B { 0 [7:0] gain: u8 = 0 } impl RegisterMap {
            const NAME: &str = "b"; const ADDRESS: u8 = 1; const MAX_SCL_HZ: u32 = 1;
            const LATCH: Option<Latch> = Some(Latch::new(0..=0));
            const DARK: &[(&str, u16)] = &[("gain", 0)]; } }
        #[inline(never)] pub fn a(amp: &mut Driver<A, ()>) { amp.blank() }
        #[inline(never)] pub fn b(amp: &mut Driver<B, ()>) { amp.blank() }"#;
    let errors = errors_of("blank", "build", source);
    for message in ["blank needs DARK", "a switch that is not latched", "due to 2 previous errors"]
    {
        assert!(errors.contains(message), "no {message:?} in:\n{errors}");
    }
}

#[test]
#[cfg(feature = "serde")]
fn a_field_named_chip_cannot_be_serialized() {
    let source = r#"use crt_preamp::{*, __private::serde};
        register_map! { pub struct S { 0 [7:0] chip: u8 = 0 } impl RegisterMap {
            const NAME: &str = "s"; const ADDRESS: u8 = 1; const MAX_SCL_HZ: u32 = 1; } }
        #[inline(never)] pub fn a(f: &mut core::fmt::Formatter) { _ = serde::Serialize::serialize(&S::DEFAULT, f) }"#;
    let errors = errors_of("serde", "build", source);
    assert!(errors.contains("field `chip` needs another name"), "{errors}");
    assert!(errors.contains("due to 1 previous error"), "{errors}");
}

fn errors_of(name: &str, command: &str, source: &str) -> String {
    let library = env!("CARGO_MANIFEST_DIR");
    let project = Path::new(env!("CARGO_TARGET_TMPDIR")).join("mistakes").join(name);
    let features = if cfg!(feature = "serde") { "['serde']" } else { "[]" };
    let manifest = format!(
        "package = {{ name = 'mistakes', edition = '2024' }}\nlib.path = 'lib.rs'\nworkspace = {{}}
         dependencies.crt-preamp = {{ path = {library:?}, features = {features} }}"
    );
    fs::create_dir_all(&project).unwrap();
    fs::write(project.join("Cargo.toml"), manifest).unwrap();
    fs::write(project.join("lib.rs"), source).unwrap();
    fs::copy(Path::new(library).join("Cargo.lock"), project.join("Cargo.lock")).unwrap();

    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([command, "--offline", "--message-format=short", "--target-dir=../target"]);
    String::from_utf8(cargo.current_dir(project).output().unwrap().stderr).unwrap()
}
