//! `.facets` files that are cut, changed, forged or from the future.

use facetflow_format::*;

use crate::support::*;

type Records = Vec<([u8; 4], Vec<u8>)>;

/// Takes a file apart by the layout in `docs/facets-format.md`.
fn records(file: &[u8]) -> Records {
    let (mut rest, mut records) = (&file[16..], Vec::new());
    while !rest.is_empty() {
        let length = u64::from_le_bytes(rest[8..16].try_into().unwrap()) as usize;
        records.push((rest[..4].try_into().unwrap(), rest[24..24 + length].to_vec()));
        rest = &rest[24 + length..];
    }
    records
}

fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

fn header(kind: [u8; 4], number: u32, length: u64, payload: &[u8]) -> Vec<u8> {
    let checksum = crc32fast::hash(payload).to_le_bytes();
    sealed([&kind[..], &number.to_le_bytes(), &length.to_le_bytes(), &checksum].concat())
}

/// Puts a file together by the same layout, with valid checksums.
fn assemble(version: u32, records: &[([u8; 4], Vec<u8>)]) -> Vec<u8> {
    let mut file = sealed([&b"\x89FACETS\n"[..], &version.to_le_bytes()].concat());
    for (number, (kind, payload)) in (0..).zip(records) {
        file.extend(header(*kind, number, payload.len() as u64, payload));
        file.extend(payload);
    }
    file
}

fn read_all(scratch: &Scratch, bytes: &[u8]) -> Result<Vec<Frame>, Error> {
    Reader::open(scratch.file("subject.facets", bytes))?.frames().collect()
}

#[test]
fn the_layout_is_as_documented() {
    let (bytes, _) = Scratch::new().run();
    let records = records(&bytes);
    assert_eq!(
        records.iter().flat_map(|r| r.0).collect::<Vec<_>>(),
        b"PROVFRAMMESHFRAMMESHFRAMMESHDONE"
    );
    assert_eq!(assemble(2, &records), bytes);
}

#[test]
fn a_file_cut_at_any_byte_gives_its_whole_frames_and_reports_the_loss() {
    let (scratch, written) = (Scratch::new(), three_frames());
    let (bytes, ends) = scratch.run();
    for cut in 0..bytes.len() {
        let path = scratch.file("cut.facets", &bytes[..cut]);
        let whole = ends.iter().filter(|&&end| end <= cut).count();
        refused(Reader::open(&path), &["cut.facets", "incomplete"]);
        let (frames, loss) = match Reader::recover(&path) {
            Ok((mut reader, loss)) => {
                (reader.frames().map(Result::unwrap).collect(), loss.unwrap())
            }
            Err(loss) => (Vec::new(), loss),
        };
        let frames: Vec<_> =
            frames.into_iter().map(|frame| (frame.surface, frame.events)).collect();
        assert!(frames == written[..whole], "cut at {cut}");
        assert!(matches!(loss, Error::Incomplete { whole_frames, .. } if whole_frames == whole));
    }
}

#[test]
fn any_flipped_byte_is_caught_and_never_taken_for_a_cut() {
    let scratch = Scratch::new();
    let (bytes, _) = scratch.run();
    for (at, mask) in (0..bytes.len()).flat_map(|at| [(at, 0x01), (at, 0x80), (at, 0xFF)]) {
        let mut flipped = bytes.clone();
        flipped[at] ^= mask;
        let word = if at < 8 { "not a .facets file" } else { "damaged" };
        refused(read_all(&scratch, &flipped), &[word]);
        refused(Reader::open(scratch.path("subject.facets")).and_then(|mut r| r.verify()), &[word]);
    }
}

#[test]
fn a_frame_is_reached_without_touching_the_others() {
    let scratch = Scratch::new();
    let (mut bytes, ends) = scratch.run();
    bytes[ends[1] - 9] ^= 1;
    let mut reader = Reader::open(scratch.file("one-bad.facets", bytes)).unwrap();
    assert_eq!(reader.frame(2).unwrap().surface, three_frames()[2].0);
    refused(reader.frame(1), &["in frame 1", "checksum"]);
}

#[test]
fn frames_before_a_tail_of_zeros_are_recovered() {
    let scratch = Scratch::new();
    let (mut bytes, ends) = scratch.run();
    bytes[ends[1]..].fill(0);
    let (reader, loss) = Reader::recover(scratch.file("zeros.facets", bytes)).unwrap();
    assert_eq!(reader.frame_count(), 2);
    assert!(matches!(loss, Some(Error::Damaged { .. })));
}

#[test]
fn a_missing_frame_or_an_added_file_is_noticed() {
    let scratch = Scratch::new();
    let (bytes, ends) = scratch.run();
    refused(
        read_all(&scratch, &[&bytes[..ends[0]], &bytes[ends[1]..]].concat()),
        &["should follow"],
    );
    refused(read_all(&scratch, &bytes.repeat(2)), &["more bytes follow"]);
}

#[test]
fn huge_lengths_are_refused_even_with_valid_checksums() {
    let scratch = Scratch::new();
    let (bytes, ends) = scratch.run();
    let forged = [&bytes[..ends[0]], &header(*b"FRAM", 3, 1 << 60, &[])].concat();
    refused(read_all(&scratch, &forged), &["1152921504606846976 bytes", "limit"]);

    // The length of the recipe, the count of sides, and the length of a block's first list.
    let varint = |value: u64| [&[253][..], &value.to_le_bytes()].concat();
    let sides = vec![252, 255, 255, 255, 255];
    for (record, at, length) in [(0, 0, varint(1 << 60)), (1, 25, sides), (2, 0, varint(1 << 60))] {
        let mut records = records(&bytes);
        records[record].1.splice(at..=at, length);
        refused(read_all(&scratch, &assemble(1, &records)), &["damaged"]);
    }
}

#[test]
fn forged_payloads_give_an_error_or_a_valid_surface() {
    let scratch = Scratch::new();
    let mut original = records(&scratch.run().0);
    original.drain(3..7);
    let mut refusals = 0;
    for record in 0..original.len() {
        for at in 0..original[record].1.len() {
            for byte in [0, 1, 0x7F, 250, 251, 253, 255] {
                let mut records = original.clone();
                records[record].1[at] = byte;
                match read_all(&scratch, &assemble(1, &records)) {
                    Ok(frames) => frames[0].surface.check().unwrap(),
                    Err(error) => refusals += usize::from(error.is_input_error()),
                }
            }
        }
    }
    assert!(refusals > 1000);
}

#[test]
fn a_newer_file_is_named_as_such() {
    let scratch = Scratch::new();
    let mut records = records(&scratch.run().0);
    refused(read_all(&scratch, &assemble(3, &records)), &["newer", "version 3, and"]);
    records.insert(3, (*b"NEXT", vec![1]));
    refused(read_all(&scratch, &assemble(1, &records)), &["newer", "NEXT"]);
}

#[test]
fn later_additions_are_skipped() {
    let scratch = Scratch::new();
    let (bytes, _) = scratch.run();
    let mut records = records(&bytes);
    records.iter_mut().for_each(|(_, payload)| payload.extend(b"a later field"));
    records.insert(3, (*b"note", b"a later record".to_vec()));
    let grown = read_all(&scratch, &assemble(2, &records)).unwrap();
    assert_eq!(grown, read_all(&scratch, &bytes).unwrap());
}

#[test]
fn other_things_are_not_taken_for_facets_files() {
    let scratch = Scratch::new();
    refused(read_all(&scratch, b"{\"format\": \"facetflow-surface\"}"), &["not a .facets file"]);
    refused(Reader::open(scratch.path("")), &["folder"]);
    refused(Reader::open(scratch.path("absent.facets")), &["cannot read", "absent.facets"]);
}
