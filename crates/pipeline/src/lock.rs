//! Keeps two processes off one output. The system frees these locks however a process ends.
//!
//! Cluster file systems are often mounted without locks, and each says so in its own way: ENOSYS,
//! ENOTSUP, ENOLCK from NFS, 524 from Cray DVS. They must stay usable, so only a lock that another
//! process holds stops the work.

use crate::{
    Monitor,
    error::{Error, Result},
};
use std::{
    fs::{self, File, TryLockError},
    path::{Path, PathBuf},
};

pub(crate) struct Lock {
    _file: File,
    remove: Option<PathBuf>,
}

impl Lock {
    /// Takes the lock file `path`, which guards `output`, or says that another process has it.
    pub fn exclusive(path: &Path, output: &Path, monitor: &dyn Monitor) -> Result<Self> {
        Ok(Self { _file: take(path, output, monitor)?, remove: None })
    }

    /// The same, leaving no lock file behind.
    pub fn temporary(path: &Path, output: &Path, monitor: &dyn Monitor) -> Result<Self> {
        loop {
            let file = take(path, output, monitor)?;
            // The last holder may have removed the file between our opening and locking it.
            if is_still_at(&file, path) {
                return Ok(Self { _file: file, remove: Some(path.to_owned()) });
            }
        }
    }

    /// Waits for any exclusive holder, then holds the lock along with other sharers.
    pub fn shared(path: &Path) -> Result<Self> {
        let file = open(path)?;
        let _ = file.lock_shared();
        Ok(Self { _file: file, remove: None })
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

fn take(path: &Path, output: &Path, monitor: &dyn Monitor) -> Result<File> {
    let file = open(path)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::input(format!(
            "another facetflow process is writing {}; wait for it or choose another output",
            output.display()
        ))),
        Err(TryLockError::Error(cause)) => {
            monitor.note(&format!(
                "this file system has no locks ({cause}), so start only one process for an output"
            ));
            Ok(file)
        }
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
