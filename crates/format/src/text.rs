//! The one place where users' bytes become text.

use std::path::Path;

use crate::Error;

/// Reads a text file with [`decode_text`].
pub fn read_text(path: impl AsRef<Path>) -> Result<String, Error> {
    let path = path.as_ref();
    decode_text(&read_bytes(path)?).map_err(|message| Error::invalid(path, message))
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let read = || {
        // A device never ends, and text or a height map of this size is a mistake.
        const LIMIT: u64 = 32 << 30;
        let metadata = std::fs::metadata(path)?;
        #[cfg(unix)]
        if std::os::unix::fs::FileTypeExt::is_char_device(&metadata.file_type()) {
            return Ok(Err("this is a device, not a file"));
        }
        if metadata.len() > LIMIT {
            return Ok(Err("the file is larger than the limit of 32 GiB"));
        }
        std::fs::read(path).map(Ok)
    };
    read().map_err(|cause| Error::read(path, cause))?.map_err(|why| Error::invalid(path, why))
}

/// Decodes UTF-8, UTF-16 or UTF-32, drops a byte-order mark, and ends every line with `\n`.
///
/// A legacy code page cannot be told from the others, so it is refused; the error names the line.
pub fn decode_text(bytes: &[u8]) -> Result<String, String> {
    decode(bytes, |_, line, byte| {
        Err(format!("line {line}: byte 0x{byte:02X} is not UTF-8; save the file as UTF-8"))
    })
}

/// As [`decode_text`], but bytes that are not UTF-8 are read as Latin-1.
///
/// For formats whose meaning lies in numbers and a few known words, so that a wrong guess shows as
/// an unknown word and never as a wrong value.
pub(crate) fn decode_leniently(bytes: &[u8]) -> Result<String, String> {
    decode(bytes, |text, _, byte| {
        text.push(char::from(byte));
        Ok(())
    })
}

fn decode(
    bytes: &[u8],
    stray: impl Fn(&mut String, usize, u8) -> Result<(), String>,
) -> Result<String, String> {
    let mut text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xFF, 0xFE, ..] | [1..0x80, 0, 1..=0xFF, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..=0xFF, ..] => utf16(bytes, u16::from_be_bytes)?,
        [b'P', b'K', 3, 4, ..] => {
            return Err("this is a zip archive (such as .xlsx or .npz), not text".into());
        }
        [0x1F, 0x8B, ..] => return Err("this file is compressed with gzip; unpack it first".into()),
        _ => {
            let mut text = String::with_capacity(bytes.len());
            let mut line = 1;
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                if !chunk.invalid().is_empty() {
                    line += chunk.valid().matches('\n').count();
                }
                chunk.invalid().iter().try_for_each(|&byte| stray(&mut text, line, byte))?;
            }
            text
        }
    };
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1A}').len());
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    match text.find('\0') {
        Some(at) => {
            Err(format!("line {}: a NUL byte; this is not a text file", line_of(&text[..at])))
        }
        None => Ok(text),
    }
}

/// The number of the line on which `before` ends.
fn line_of(before: &str) -> usize {
    before.matches('\n').count() + 1
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().map(|&pair| unit(pair))).map(Result::ok);
    collect(characters, rest, "UTF-16")
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().map(|&four| char::from_u32(unit(four))), rest, "UTF-32")
}

fn collect(
    characters: impl Iterator<Item = Option<char>>,
    rest: &[u8],
    encoding: &str,
) -> Result<String, String> {
    let mut text = String::new();
    for character in characters.chain(rest.first().map(|_| None)) {
        let broken = || format!("line {}: the {encoding} text is broken or cut", line_of(&text));
        text.push(character.ok_or_else(broken)?);
    }
    Ok(text)
}
