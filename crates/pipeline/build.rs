//! Digests the sources that decide a result, so that two builds of one version are told apart.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// The crates that only hand arguments on. Plugins are digested one by one, when they are opened.
const FRONT_ENDS: [&str; 2] = ["facetflow", "python"];

fn main() -> io::Result<()> {
    // 64-bit FNV-1a: this guards against mistakes, not against forgery.
    let mut digest = 0xcbf2_9ce4_8422_2325_u64;
    for folder in entries(Path::new(".."))? {
        let source = folder.join("src");
        if source.is_dir() && !FRONT_ENDS.iter().any(|name| folder.ends_with(name)) {
            println!("cargo::rerun-if-changed={}", source.display());
            digest = add_folder(digest, &source)?;
        }
    }
    println!("cargo::rustc-env=FACETFLOW_SOURCE_DIGEST={digest:016x}");
    Ok(())
}

fn add_folder(mut digest: u64, folder: &Path) -> io::Result<u64> {
    for path in entries(folder)? {
        if path.is_dir() {
            digest = add_folder(digest, &path)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            // A checkout's line endings change no result.
            for byte in fs::read(&path)?.into_iter().filter(|&byte| byte != b'\r') {
                digest = (digest ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
            }
        }
    }
    Ok(digest)
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}
