//! Outputs that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::Error;

/// Writes a file under a temporary name, syncs it, and then renames it to `path`.
///
/// If anything fails, whatever was at `path` stays as it was. A symbolic link is followed, and a
/// pipe or device is written to directly.
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<(), Error> {
    let path = path.as_ref();
    replace(path, write).map_err(|cause| Error::write(path, cause))
}

fn replace(
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> io::Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out)?;
        out.flush()
    };
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fill(&File::create(path)?);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let prefix = format!(".facetflow-{:08x}-", crc32fast::hash(name));
    remove_abandoned(folder_of(&path), &prefix).ok();
    // Opened by hand, since tempfile's own files are private to their owner.
    let temporary = tempfile::Builder::new()
        .prefix(&prefix)
        .suffix(".tmp")
        .make_in(folder_of(&path), |name| File::create_new(name))?;
    temporary.as_file().try_lock().ok();
    if let Some(existing) = existing {
        // Not every file system has permissions.
        temporary.as_file().set_permissions(existing.permissions()).ok();
    }
    fill(temporary.as_file())?;
    temporary.as_file().sync_all()?;
    temporary.persist(&path)?;
    sync_name(&path);
    Ok(())
}

/// Removes what a killed writer of the same file left behind. A live writer locks its file before
/// it puts anything in it.
fn remove_abandoned(folder: &Path, prefix: &str) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_name().as_encoded_bytes().starts_with(prefix.as_bytes())
            && entry.metadata()?.len() > 0
            && File::options().write(true).open(entry.path())?.try_lock().is_ok()
        {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a new file's name outlast a power cut, on the systems that can sync a folder.
pub(crate) fn sync_name(path: &Path) {
    File::open(folder_of(path)).and_then(|folder| folder.sync_all()).ok();
}
