//! A height map is refused, or has a finite height or a gap at each pixel and a positive size.

#![no_main]

use facetflow_format::{MapOptions, read_height_map};
use facetflow_fuzz::as_file;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let variant = crc32fast::hash(input);
    let extension = ["txt", "csv", "xyz", "asc"][variant as usize % 4];
    let mut options = MapOptions::default();
    if variant & 4 != 0 {
        options.width = "20um".parse().ok();
    }
    if variant & 24 == 0 {
        options.shape = "4x3".parse().ok();
        options.channel = "0".parse().ok();
    }
    if let Ok(map) = read_height_map(as_file(input, extension), &options) {
        assert_eq!(map.heights.len(), map.columns * map.rows);
        assert!(map.heights.iter().all(|height| !height.is_infinite()));
        assert!(map.size.iter().all(|&length| length.is_finite() && length > 0.0));
    }
});
