//! Builds the stock plugins in.
//!
//! Every plugin exports the same symbol, so no two can be linked into one binary. Instead this
//! crate depends on them without linking them, which has cargo build their libraries along with
//! any binary, and compiles their sources a second time as modules, with the symbol left out.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rustc-cfg=facetflow_built_in");
    let mut roots: Vec<_> = env::vars_os()
        .filter_map(|(key, root)| {
            let name = key.to_str()?.strip_prefix("DEP_FACETFLOW_")?.strip_suffix("_ROOT")?;
            Some((name.to_lowercase(), PathBuf::from(root)))
        })
        .collect();
    roots.sort();
    let (mut modules, mut entries) = (String::new(), String::new());
    for (name, root) in roots {
        let source = root.join("src");
        println!("cargo::rerun-if-changed={}", source.display());
        modules += &format!("#[path = {:?}] mod {name};\n", source.join("lib.rs"));
        let files =
            rust_files(&source)?.into_iter().map(|file| format!("include_bytes!({file:?})"));
        let files = files.collect::<Vec<_>>().join(", ");
        entries += &format!("(describe::<{name}::FacetflowExport>, &[{files}]),\n");
    }
    let out = Path::new(&env::var_os("OUT_DIR").expect("cargo sets it")).join("stock.rs");
    fs::write(out, format!("{modules}const STOCK: &[Stock] = &[\n{entries}];\n"))
}

fn rust_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(rust_files(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
