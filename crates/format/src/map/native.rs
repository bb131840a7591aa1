//! What to say of a microscope's own file, which is not read.

const WAY_OUT: &str = "facetflow reads .gwy, .gsf, .npy, matrices and XYZ rows as text, and the text \
    exports of Gwyddion, SPIP, Keyence, WSxM, Wyko, Zygo and Bruker. Open the file in Gwyddion \
    (gwyddion.net) and save it as .gwy, or export text from the instrument's software";

/// The format that a file's first bytes or its extension show, if it is one that is not read.
pub(super) fn recognise(bytes: &[u8], extension: &str) -> Option<&'static str> {
    let is_binary = || bytes.contains(&0);
    Some(match (bytes, extension) {
        ([b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..], _) => "a TIFF image",
        ([0x89, b'P', b'N', b'G', ..] | [0xFF, 0xD8, 0xFF, ..], _) => "a picture",
        ([0x89, b'H', b'D', b'F', ..], _) => "an HDF5 file",
        ([b'G', b'W', b'Y', b'O', ..], _) => "a file of Gwyddion 1",
        _ if bytes.starts_with(b"\\*File list") && is_binary() => "a Bruker NanoScope file",
        _ if bytes.starts_with(b"WSxM file") && is_binary() => "a binary WSxM file",
        _ if bytes.starts_with(b"\x01\0Directory") => "a Wyko OPD file",
        (_, "ibw") => "an Igor binary wave",
        (_, "sxm") => "a Nanonis file",
        (_, "nid" | "nhf") => "a Nanosurf file",
        (_, "mdt") => "an NT-MDT file",
        (_, "jpk") => "a JPK file",
        (_, "vk3" | "vk4" | "vk6" | "vk7") => "a binary Keyence file",
        (_, "bcr" | "bcrf") => "a binary SPIP file",
        (_, "sur") => "a Digital Surf file",
        (_, "x3p") => "an X3P archive",
        _ => return None,
    })
}

pub(super) fn refusal(format: &str) -> String {
    format!("this is {format}, which cannot be read. {WAY_OUT}")
}

/// For a file that is in no known format, and why it could not be read as text.
pub(super) fn unknown(cause: &str) -> String {
    format!("it is not in a known format ({cause}). {WAY_OUT}")
}
