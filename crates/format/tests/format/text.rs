//! Encodings and line ends.

use facetflow_format::decode_text;

use crate::support::utf16;

#[test]
fn every_unicode_encoding_and_line_end_gives_the_same_text() {
    let text = "width = 5 µm\n𝛼 = 2\n";
    for end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{FEFF}"] {
            let saved = format!("{mark}{}", text.replace('\n', end));
            for bytes in
                [utf16(&saved, u16::to_le_bytes), utf16(&saved, u16::to_be_bytes), saved.into()]
            {
                assert_eq!(decode_text(&bytes).unwrap(), text);
            }
        }
    }
    let utf32: Vec<u8> =
        format!("\u{FEFF}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    assert_eq!(decode_text(&utf32).unwrap(), text);
}

#[test]
fn anything_else_is_refused_with_its_line() {
    let error = |bytes: &[u8]| decode_text(bytes).unwrap_err();
    assert!(error(b"a\nb\n5 \xB5m").starts_with("line 3: byte 0xB5"));
    assert!(error(b"ab\ncd\0").starts_with("line 2: a NUL"));
    assert!(error(b"\xFF\xFEa\0\n\0b").starts_with("line 2: the UTF-16"));
    assert!(error(b"PK\x03\x04").contains("xlsx"));
}
