//! Writes the folder of a new plugin.

use std::fs;
use std::path::{Path, PathBuf};

use facetflow_plugin::sources;

use crate::Error;

/// What a new plugin starts as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Template {
    /// A law in Rust.
    #[default]
    Law,
    /// A policy in Rust.
    Policy,
    /// A law in C.
    C,
}

/// The name that the templates go by, so that they compile as they stand.
const PLACEHOLDER: &str = "my-plugin";

const MANIFEST: &str = r#"[package]
name = "my-plugin"
version = "0.1.0"
edition = "2024"

[lib]
crate-type = ["cdylib"]

[dependencies]
# A copy of the plugin kit, so that this crate builds anywhere, offline.
facetflow-plugin = { path = "facetflow-plugin" }

# Keeps this crate out of any workspace around it.
[workspace]
"#;

const KIT_MANIFEST: &str = concat!(
    "[package]\nname = \"facetflow-plugin\"\nversion = \"",
    env!("CARGO_PKG_VERSION"),
    "\"\nedition = \"2024\"\nlicense = \"",
    env!("CARGO_PKG_LICENSE"),
    "\"\n"
);

impl Template {
    /// Tells the user how to build and run the plugin in `folder`.
    pub fn next_steps(self, folder: &Path) -> String {
        let shown = quoted(&Path::new(".").join(folder).display().to_string());
        let (source, build) = match self {
            Template::Law | Template::Policy => ("src/lib.rs", "cargo build --release".into()),
            Template::C => {
                let name = name(folder).unwrap_or(PLACEHOLDER).replace('-', "_");
                let library = libloading::library_filename(name);
                ("plugin.c", format!("cc -O2 -shared -fPIC plugin.c -o {}", library.display()))
            }
        };
        let flag = if self == Template::Policy { "policy" } else { "law" };
        format!(
            "Edit {}, then build and run it:\n  (cd {shown} && {build})\n  facetflow simulate \
             start.facets -o end.facets --until-fraction 0.1 --{flag} {shown}",
            folder.join(source).display()
        )
    }

    fn files(self, name: &str) -> Vec<(String, String)> {
        let file = |path: &str, text: &str| (path.to_string(), text.replace(PLACEHOLDER, name));
        let source = match self {
            Template::Law => include_str!("../templates/law.rs"),
            Template::Policy => include_str!("../templates/policy.rs"),
            Template::C => {
                let source = include_str!("../templates/plugin.c");
                return vec![file("plugin.c", source), file("facetflow_plugin.h", sources::HEADER)];
            }
        };
        let mut files = vec![
            file("Cargo.toml", MANIFEST),
            file("src/lib.rs", source),
            file(".gitignore", "/target\n"),
            file("facetflow-plugin/Cargo.toml", KIT_MANIFEST),
        ];
        // The copy has no need to copy itself.
        for (path, text) in sources::RUST {
            let text = text.replace("\r\n", "\n").replace("#[doc(hidden)]\npub mod sources;\n", "");
            files.push((format!("facetflow-plugin/src/{path}"), text));
        }
        files
    }
}

/// Writes a working plugin named after `folder`, which must be new or empty. Returns its files.
pub fn new_crate(folder: &Path, template: Template) -> Result<Vec<PathBuf>, Error> {
    let refuse = |cause: &str| Error::Folder { path: folder.into(), cause: cause.into() };
    let name = name(folder).map_err(refuse)?;
    if folder.exists() && !fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(refuse("it exists, and is not an empty folder"));
    }
    let write = |(path, text): (String, String)| {
        let path = folder.join(path);
        let parent = path.parent().unwrap_or(folder);
        match fs::create_dir_all(parent).and_then(|()| fs::write(&path, text)) {
            Ok(()) => Ok(path),
            Err(cause) => Err(Error::Write { path, cause }),
        }
    };
    template.files(name).into_iter().map(write).collect()
}

fn name(folder: &Path) -> Result<&str, &'static str> {
    let name = folder.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let allowed = |c: char| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_');
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || !name.chars().all(allowed) {
        return Err("the folder names the plugin, so it must start with a letter and hold only \
                    small letters, digits, - and _");
    }
    if name.replace('_', "-") == "facetflow-plugin" {
        return Err("that is the name of the plugin kit");
    }
    Ok(name)
}

/// One word for a POSIX shell.
fn quoted(word: &str) -> String {
    if word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./".contains(c)) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
