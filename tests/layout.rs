//! The library's own layers.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// Each module's path, and its code without comments.
fn modules(folder: &Path, path: &str, found: &mut BTreeMap<String, String>) {
    for file in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let module = match file.file_stem().unwrap().to_str().unwrap() {
            "mod" | "lib" => path.to_owned(),
            name => format!("{path}::{name}"),
        };
        if file.is_dir() {
            modules(&file, &module, found);
        } else if file.extension().unwrap() == "rs" {
            let text = fs::read_to_string(&file).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            found.insert(module, Vec::from_iter(code).join("\n"));
        }
    }
}

fn library() -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "crate", &mut found);
    assert!(found.len() > 30);
    found
}

#[test]
fn no_code_outside_the_chips_names_one() {
    macro_rules! names {
        ($($chip:ident: $driver:ident,)+) => { [$(stringify!($chip)),+] };
    }
    for (module, code) in library().iter().filter(|(module, _)| !module.starts_with("crate::chips"))
    {
        for chip in crt_preamp::for_each_chip!(names) {
            let name = chip.split('_').next().unwrap();
            assert!(!code.to_lowercase().contains(name), "{module} names the {chip}");
        }
    }
}

/// A folder may use only those before it, so that no circle can form.
const LAYERS: [&str; 10] =
    ["map", "text", "picture", "driver", "sim", "observer", "console", "serde", "chips", "bridge"];

#[test]
fn folders_form_layers() {
    let layer = |folder: &str| LAYERS.iter().position(|&known| known == folder);
    for (module, code) in library().iter().filter(|(module, _)| *module != "crate") {
        let folder = module.split("::").nth(1).unwrap();
        let own = layer(folder).unwrap_or_else(|| panic!("{module} is in no known folder"));
        // Macros expand in the user's crate, where `$crate` reaches only what is public.
        let code = code.replace("$crate::", "");
        for path in code.split("crate::").skip(1).map(|rest| rest.lines().next().unwrap()) {
            let used = path.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
            match layer(used) {
                Some(used) => assert!(used <= own, "{module} uses a later layer: {path}"),
                None => {
                    // An exported macro has no path but the root.
                    let is_macro = path.contains('!') || path.contains("register_map");
                    assert!(is_macro, "{module} imports through the root: {path}");
                }
            }
        }
    }
}
