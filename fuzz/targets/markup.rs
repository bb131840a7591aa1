//! A label is refused or laid out at finite places, and text made literal prints as it is.

#![no_main]

// The parser is private to its crate, and needs nothing else of it.
#[allow(dead_code)]
#[path = "../../crates/render/src/text/markup.rs"]
mod markup;

libfuzzer_sys::fuzz_target!(|label: &str| {
    if let Ok(read) = markup::parse(label) {
        assert!(read.letters.iter().all(|letter| letter.scale > 0.0 && letter.rise.is_finite()));
        assert!(read.overlines.iter().all(|line| read.letters.get(line.letters.clone()).is_some()));
    }
    markup::plain(label);
    let read = markup::parse(&markup::literal(label)).expect("literal text has no markup");
    let printed: String = read.letters.iter().map(|letter| letter.character).collect();
    // Control characters print as spaces, and combining bars become overlines.
    let without_bars = |text: &str| text.replace(['\u{304}', '\u{305}'], "");
    assert_eq!(without_bars(&printed), without_bars(&label.replace(char::is_control, " ")));
});
