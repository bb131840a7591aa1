//! Small file operations whose errors name the path.

use crate::error::{Error, Result};
use serde::{Serialize, Serializer};
use sha2::{Digest, Sha256};
use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
};

/// `a.facets` and `"lock"` give `a.facets.lock`.
pub(crate) fn beside(path: &Path, suffix: &str) -> PathBuf {
    path.with_added_extension(suffix)
}

/// The extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|e| Error::io("create the folder", path, e))
}

/// Removes a file or a whole folder, if it is there.
pub(crate) fn remove(path: &Path) -> Result<()> {
    let removed = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    match removed {
        Err(e) if e.kind() != io::ErrorKind::NotFound => Err(Error::io("remove", path, e)),
        _ => Ok(()),
    }
}

pub(crate) fn rename(from: &Path, to: &Path) -> Result<()> {
    fs::rename(from, to).map_err(|e| Error::io("write", to, e))
}

/// Refuses an output that is a folder or one of the inputs, and creates the folder it goes in.
pub(crate) fn prepare_output(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
    if output.is_dir() || output.file_name().is_none() {
        return Err(Error::input(format!("{} is a folder; name a file", output.display())));
    }
    output.parent().map_or(Ok(()), create_folder)?;
    refuse_overwriting(output, inputs)
}

pub(crate) fn refuse_overwriting(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
    // Outputs are renamed into place, so a hard link to an input is safe and paths suffice.
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    if inputs.iter().any(|input| input.as_ref().canonicalize().is_ok_and(|path| path == target)) {
        let output = output.display();
        return Err(Error::input(format!("{output} is also an input; choose another output name")));
    }
    Ok(())
}

/// Every file under a folder, relative to it, in order.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let failed = |e| Error::io("list", folder, e);
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).map_err(failed)? {
        let entry = entry.map_err(failed)?;
        let name = PathBuf::from(entry.file_name());
        if entry.file_type().map_err(failed)?.is_dir() {
            found.extend(list(&entry.path())?.iter().map(|inner| name.join(inner)));
        } else {
            found.push(name);
        }
    }
    found.sort();
    Ok(found)
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    path.parent().map_or(Ok(()), create_folder)?;
    Ok(facetflow_format::write_atomically(path, |out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })?)
}

/// Serializes a path even if it is not UTF-8, which serde would refuse.
pub(crate) fn as_text<S: Serializer>(path: &Path, to: S) -> std::result::Result<S::Ok, S::Error> {
    to.collect_str(&path.display())
}

pub(crate) fn all_as_text<S: Serializer>(
    paths: &[PathBuf],
    to: S,
) -> std::result::Result<S::Ok, S::Error> {
    to.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

pub(crate) fn hex(hasher: Sha256) -> String {
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn hash_text(text: &str) -> String {
    hex(Sha256::new_with_prefix(text))
}

/// Feeds all of `reader` to a new hasher.
pub(crate) fn digest(mut reader: impl Read) -> io::Result<Sha256> {
    let mut hasher = Sha256::new();
    let mut buffer = vec![0; 1 << 16];
    loop {
        match reader.read(&mut buffer) {
            Ok(0) => return Ok(hasher),
            Ok(count) => hasher.update(&buffer[..count]),
            Err(e) if e.kind() == io::ErrorKind::Interrupted => {}
            Err(e) => return Err(e),
        }
    }
}

/// The SHA-256 of a file, or of the tables in an analysis folder.
pub(crate) fn hash(path: &Path) -> Result<String> {
    if path.is_dir() {
        let mut hasher = Sha256::new();
        for name in list(path)?.iter().filter(|name| extension(name) == "parquet") {
            hasher.update(format!("{} {}\n", hash(&path.join(name))?, name.display()));
        }
        return Ok(hex(hasher));
    }
    if path.exists() && !path.is_file() {
        return Err(Error::input(format!("{} is not an ordinary file", path.display())));
    }
    File::open(path).and_then(digest).map(hex).map_err(|e| Error::io("read", path, e))
}
