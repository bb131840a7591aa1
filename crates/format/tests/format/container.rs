//! Writing, reading and continuing `.facets` files.

use std::fs;

use facetflow_format::*;

use crate::support::*;

#[test]
fn frames_come_back_exactly_in_any_order() {
    let scratch = Scratch::new();
    scratch.run();
    let mut reader = Reader::open(scratch.path("run.facets")).unwrap();
    assert_eq!(reader.provenance(), &provenance());
    assert_eq!(reader.ending(), Some("the goal was reached"));
    let written = three_frames();
    for index in [2, 0, 1] {
        let frame = reader.frame(index).unwrap();
        assert_eq!((frame.surface, frame.events), written[index]);
        let (summary, surface) = (&reader.summaries()[index], &written[index].0);
        assert_eq!((summary.time, summary.domain), (surface.time(), [4.0, 4.0]));
        assert_eq!((summary.facets, summary.edges), (19, surface.edge_count()));
        assert_eq!(summary.junctions, surface.junction_count());
    }
    assert_eq!(reader.last_frame().unwrap().surface, written[2].0);
    refused(reader.frame(3), &["run.facets", "no frame 3", "0 to 2"]);
}

#[test]
fn a_frame_of_several_blocks_is_exact_and_compact() {
    let (scratch, surface) = (Scratch::new(), egg_crate(260, 0.0).in_spatial_order());
    let path = scratch.path("large.facets");
    write_surface(&path, &Provenance::default(), &surface).unwrap();
    assert!(Reader::open(&path).unwrap().last_frame().unwrap().surface == surface);
    assert!(fs::metadata(&path).unwrap().len() < 25 * surface.facet_count() as u64);
}

/// The fixture was written once by version 1. It must never be written again.
#[test]
fn a_stored_version_1_file_still_reads() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.facets");
    let mut reader = Reader::open(path).unwrap();
    assert_eq!(reader.provenance(), &provenance());
    assert_eq!(reader.ending(), Some("the goal was reached"));
    let frames: Vec<Frame> = reader.frames().collect::<Result<_, _>>().unwrap();
    assert_eq!(frames.len(), 3);
    let expected = [(0.0, 1.0, 0.0), (0.5, -1.0, 0.0), (1.25, 1.0, 7.0)];
    for ((frame, (time, sign, lift)), (_, events)) in
        frames.iter().zip(expected).zip(three_frames())
    {
        assert_eq!((frame.surface.time(), frame.surface.facet_count()), (time, 19));
        assert_eq!(frame.events, events);
        for [x, y, z] in frame.surface.to_polygons().into_iter().flat_map(|p| p.loops).flatten() {
            assert!((z - sign * height(x, y, 4.0) - lift).abs() < 1e-7);
        }
    }
}

#[test]
fn a_torn_file_is_continued_to_the_same_bytes() {
    let scratch = Scratch::new();
    let (bytes, ends) = scratch.run();
    let cuts = [ends[0] - 1, ends[0], ends[0] + 5, ends[1] - 40, ends[2], bytes.len()];
    for cut in cuts {
        for keep in 0..=ends.iter().filter(|&&end| end <= cut).count() {
            let path = scratch.file("torn.facets", &bytes[..cut]);
            let mut writer = Writer::append(&path, keep).unwrap();
            for (surface, events) in &three_frames()[keep..] {
                writer.write_frame(surface, events).unwrap();
            }
            assert_eq!(writer.frame_count(), 3);
            writer.finish_with("the goal was reached").unwrap();
            assert!(fs::read(path).unwrap() == bytes, "cut at {cut}, keeping {keep}");
        }
    }
}

#[test]
fn appending_after_frames_that_are_lost_changes_nothing() {
    let scratch = Scratch::new();
    let (mut bytes, ends) = scratch.run();
    let path = scratch.file("torn.facets", &bytes[..ends[1] - 1]);
    refused(Writer::append(&path, 2), &["1 whole frame"]);
    assert_eq!(fs::read(&path).unwrap(), bytes[..ends[1] - 1]);
    bytes[ends[0] - 1] ^= 1;
    refused(Writer::append(scratch.file("torn.facets", &bytes), 1), &["checksum"]);
    assert_eq!(fs::read(&path).unwrap(), bytes);
}

#[test]
fn a_second_writer_is_turned_away_and_a_reader_sees_progress() {
    let scratch = Scratch::new();
    let path = scratch.path("busy.facets");
    let mut writer = Writer::create(&path, &provenance()).unwrap();
    writer.write_frame(&egg_crate(4, 0.0), &[("facet-join", 1)]).unwrap();
    for second in [Writer::create(&path, &provenance()), Writer::append(&path, 0)] {
        assert!(second.unwrap_err().to_string().contains("another process"));
    }
    let (reader, loss) = Reader::recover(&path).unwrap();
    assert_eq!(reader.frame_count(), 1);
    assert!(matches!(loss, Some(Error::Incomplete { whole_frames: 1, .. })));
}

#[test]
fn a_checkpoint_keeps_its_bytes_and_is_also_a_surface_file() {
    let (scratch, surface) = (Scratch::new(), egg_crate(4, 2.0));
    let path = scratch.path("run.checkpoint");
    write_checkpoint(&path, &provenance(), &surface, &[0, 255, 7], &[]).unwrap();
    let checkpoint = read_checkpoint(&path).unwrap();
    assert_eq!((checkpoint.engine, checkpoint.caller), (vec![0, 255, 7], vec![]));
    assert_eq!((&checkpoint.surface, checkpoint.provenance), (&surface, provenance()));
    assert_eq!(Reader::open(&path).unwrap().last_frame().unwrap().surface, surface);

    let bytes = fs::read(&path).unwrap();
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 0x10;
        refused(read_checkpoint(scratch.file("flipped", flipped)), &["flipped"]);
    }
    write_surface(&path, &provenance(), &surface).unwrap();
    refused(read_checkpoint(&path), &["not a checkpoint"]);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_other() {
    let scratch = Scratch::new();
    let path = scratch.file("kept.txt", "old");
    let error = write_atomically(&path, |out| {
        out.write_all(&[b'x'; 100_000])?;
        Err(std::io::ErrorKind::StorageFull.into())
    });
    assert!(error.unwrap_err().to_string().contains("the disk is full"));
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 1);
    refused(write_atomically(scratch.path("no/such.txt"), |_| Ok(())), &["folder does not exist"]);
}

#[test]
fn a_killed_writers_leavings_are_removed_and_a_live_ones_are_not() {
    let scratch = Scratch::new();
    let path = scratch.path("out");
    let files = || fs::read_dir(scratch.path("")).unwrap().map(|entry| entry.unwrap().path());
    let mut temporary = None;
    write_atomically(&path, |out| {
        out.write_all(b"slow")?;
        out.flush()?;
        temporary = files().next();
        write_atomically(&path, |out| out.write_all(b"quick")).map_err(std::io::Error::other)
    })
    .unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"slow");
    fs::write(temporary.unwrap(), "half").unwrap();
    write_atomically(&path, |out| out.write_all(b"new")).unwrap();
    assert_eq!(files().collect::<Vec<_>>(), [path]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_the_systems_fault() {
    let errors = [
        Writer::create("/dev/full", &provenance()).unwrap_err(),
        write_surface("/dev/full", &provenance(), &egg_crate(4, 0.0)).unwrap_err(),
    ];
    for error in errors {
        assert!(error.to_string().contains("the disk is full"), "{error}");
        assert!(!error.is_input_error());
    }
}

#[test]
fn only_facets_wholly_inside_the_window_are_measured() {
    let surface = egg_crate(4, 0.0);
    let count = |window| {
        let mut provenance = Provenance::default();
        provenance.window = window;
        surface.facets().filter(|f| provenance.is_measured(&f.outline(), [4.0; 2])).count()
    };
    assert_eq!(count(None), 19);
    assert_eq!(count(Some([0.5, 0.5, 3.5, 2.5])), 2);
    // Across the corner of the box: four squares and the island.
    assert_eq!(count(Some([2.5, 2.5, 5.5, 5.5])), 7);
}
