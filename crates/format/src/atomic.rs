//! Outputs that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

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
    let temporary = temporary_beside(&path)?;
    if let Some(existing) = existing {
        // Not every file system has permissions.
        temporary.as_file().set_permissions(existing.permissions()).ok();
    }
    fill(temporary.as_file())?;
    sync_to_disk(temporary.as_file())?;
    temporary.persist(&path)?;
    sync_name(&path);
    Ok(())
}

/// Puts a file's bytes on the disk, as far as its file system can promise that.
#[doc(hidden)]
pub fn sync_to_disk(file: &File) -> io::Result<()> {
    let synced = file.sync_data();
    // macOS asks the drive itself to flush, which an SMB share refuses; it takes a plain fsync.
    #[cfg(unix)]
    let synced =
        synced.or_else(
            |cause| {
                if cannot_sync(&cause) { Ok(rustix::fs::fsync(file)?) } else { Err(cause) }
            },
        );
    synced.or_else(|cause| if cannot_sync(&cause) { Ok(()) } else { Err(cause) })
}

/// Whether the file system has no such operation. A full disk or a lost write is not that.
fn cannot_sync(cause: &io::Error) -> bool {
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        // Linux's own ENOTSUPP, which Cray DVS lets through.
        let kernels = Errno::from_raw_os_error(524);
        let known = [Errno::NOTSUP, Errno::NOTTY, kernels];
        if Errno::from_io_error(cause).is_some_and(|code| known.contains(&code)) {
            return true;
        }
    }
    matches!(cause.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
}

/// A locked, hidden file that is to become `path`.
#[doc(hidden)]
pub fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let prefix = format!(".facetflow-{:08x}-", crc32fast::hash(name));
    remove_abandoned(folder_of(path), &prefix).ok();
    // Opened by hand, since tempfile's own files are private to their owner.
    let temporary = tempfile::Builder::new()
        .prefix(&prefix)
        .suffix(".tmp")
        .make_in(folder_of(path), |name| File::create_new(name))?;
    temporary.as_file().try_lock().ok();
    Ok(temporary)
}

/// Removes what a killed writer of the same file left behind. A live writer locks its file as soon
/// as it has made it, so only one that is both empty and new may be live and unlocked.
fn remove_abandoned(folder: &Path, prefix: &str) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(prefix.as_bytes()) {
            continue;
        }
        let metadata = entry.metadata()?;
        let is_old = metadata.modified()?.elapsed().is_ok_and(|age| age.as_secs() >= 60);
        if (metadata.len() > 0 || is_old)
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
