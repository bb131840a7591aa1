//! A `.facets` file is refused, or gives surfaces that can be measured.

#![no_main]

use facetflow_format::{Reader, read_checkpoint};
use facetflow_fuzz::as_file;

const PREAMBLE: usize = 16;
const HEADER: usize = 24;

/// Makes every checksum right, or next to no mutation would get past them.
fn reseal(file: &mut [u8]) {
    let seal = |bytes: &mut [u8]| {
        let (covered, checksum) = bytes.split_at_mut(bytes.len() - 4);
        checksum.copy_from_slice(&crc32fast::hash(covered).to_le_bytes());
    };
    let Some((preamble, mut records)) = file.split_at_mut_checked(PREAMBLE) else { return };
    seal(preamble);
    while let Some((header, rest)) = records.split_at_mut_checked(HEADER) {
        let length = u64::from_le_bytes(header[8..16].try_into().expect("eight bytes"));
        let (payload, rest) = rest.split_at_mut(rest.len().min(length as usize));
        header[16..20].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
        seal(header);
        records = rest;
    }
}

fn read(file: &[u8]) {
    let path = as_file(file, "facets");
    let _ = read_checkpoint(&path);
    let Ok((mut reader, _)) = Reader::recover(&path) else { return };
    let _ = reader.verify();
    for frame in reader.frames().flatten() {
        for facet in frame.surface.facets() {
            assert!(facet.outline().projected_area() > 0.0);
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut file = input.to_vec();
    // One input in sixteen keeps its wrong checksums.
    if crc32fast::hash(input) % 16 != 1 {
        reseal(&mut file);
    }
    read(&file);
});
