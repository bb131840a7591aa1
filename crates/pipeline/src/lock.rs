//! Keeps two processes off one output. The system frees these locks however a process ends.

use crate::error::{Error, Result};
use std::{
    fs::{self, File, TryLockError},
    io::ErrorKind,
    path::{Path, PathBuf},
};

pub(crate) struct Lock {
    _file: File,
    remove: Option<PathBuf>,
}

impl Lock {
    /// Takes the lock file `path`, which guards `output`, or says that another process has it.
    pub fn exclusive(path: &Path, output: &Path) -> Result<Self> {
        Ok(Self { _file: take(path, output)?, remove: None })
    }

    /// The same, leaving no lock file behind.
    pub fn temporary(path: &Path, output: &Path) -> Result<Self> {
        loop {
            let file = take(path, output)?;
            // The last holder may have removed the file between our opening and locking it.
            if is_still_at(&file, path) {
                return Ok(Self { _file: file, remove: Some(path.to_owned()) });
            }
        }
    }

    /// Waits for any exclusive holder, then holds the lock along with other sharers.
    pub fn shared(path: &Path) -> Result<Self> {
        let file = open(path)?;
        match file.lock_shared() {
            Err(e) if e.kind() != ErrorKind::Unsupported => Err(Error::io("lock", path, e)),
            _ => Ok(Self { _file: file, remove: None }),
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some(path) = &self.remove {
            let _ = fs::remove_file(path);
        }
    }
}

fn open(path: &Path) -> Result<File> {
    let opened = File::options().read(true).write(true).create(true).truncate(false).open(path);
    opened.map_err(|e| Error::io("create", path, e))
}

fn take(path: &Path, output: &Path) -> Result<File> {
    let file = open(path)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::input(format!(
            "another facetflow process is writing {}; wait for it or choose another output",
            output.display()
        ))),
        // Some cluster file systems are mounted without locks, and must stay usable.
        Err(TryLockError::Error(e)) if e.kind() == ErrorKind::Unsupported => Ok(file),
        Err(TryLockError::Error(e)) => Err(Error::io("lock", path, e)),
    }
}

#[cfg(unix)]
fn is_still_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), fs::metadata(path)), (Ok(held), Ok(named)) if held.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_still_at(_file: &File, path: &Path) -> bool {
    path.exists()
}
