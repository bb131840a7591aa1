//! What the targets that read files share.

use std::path::PathBuf;

/// Writes the input to a file with this extension, in the folder for temporary files.
pub fn as_file(bytes: &[u8], extension: &str) -> PathBuf {
    let path = std::env::temp_dir().join(format!("fuzz-{}.{extension}", std::process::id()));
    std::fs::write(&path, bytes).expect("the temporary folder can be written");
    path
}
