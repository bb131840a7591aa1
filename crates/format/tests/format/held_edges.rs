//! What version 2 stores: held edges, wraps, the account of the run, the crystal and the unit of time.

use facetflow_format::{
    Crystal, Frame, Provenance, Reader, Stepping, Wafer, Writer, read_json, sample, write_json,
};
use facetflow_surface::Surface;

use crate::support::*;
use crate::wraps::{floor, ridge};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

/// The egg crate, with the edge between its facets 1 and 2 marked as held.
fn marked() -> Surface {
    let surface = egg_crate(4, 0.5);
    let side = |facet: usize, neighbour: usize| {
        let outline = surface.facet(facet).outline();
        let index = outline.corners().iter().position(|corner| corner.neighbour == neighbour);
        surface.parts().first_side[facet] + index.unwrap() as u32
    };
    let sides = vec![side(1, 2), side(2, 1)];
    assert!(surface.clone().with_held_sides(sides[..1].to_vec()).is_err());
    surface.with_held_sides(sides).unwrap()
}

fn held_neighbours(surface: &Surface) -> Vec<[usize; 2]> {
    let of = |facet: usize| {
        let corners = surface.facet(facet).outline().corners().to_vec();
        corners
            .into_iter()
            .filter(|corner| corner.held)
            .map(move |corner| [facet, corner.neighbour])
    };
    (0..surface.facet_count()).flat_map(of).collect()
}

fn stepping() -> Stepping {
    let mut stepping = Stepping::default();
    stepping.steps = 300;
    stepping.retaken_steps = vec![("event-at-pause".into(), 2)];
    stepping.truncated_searches = 3;
    stepping.volume_asked = 1.5;
    stepping.volume_gained = 1.25;
    stepping.imbalance = -0.125;
    stepping
}

fn of_a_wafer() -> Provenance {
    let wafer = Wafer::new(Crystal::Hexagonal { c_over_a: 1.626 }, "10-10").unwrap();
    let mut made = provenance();
    made.wafer = Some(wafer.with_miscut(2.0, "30deg").unwrap().with_rotation(-12.5).unwrap());
    made.time_unit = Some("min".into());
    made
}

fn assert_last_frame_is_marked(reader: &mut Reader) {
    let summary = reader.summaries().last().unwrap();
    assert_eq!((summary.held_edges, &summary.stepping), (1, &Some(stepping())));
    assert_eq!(held_neighbours(&reader.last_frame().unwrap().surface), [[1, 2], [2, 1]]);
}

#[test]
fn a_version_1_file_keeps_its_frames_when_a_version_2_frame_is_appended() {
    let scratch = Scratch::new();
    let old = std::fs::read(format!("{FIXTURES}/version-1.facets")).unwrap();
    let path = scratch.file("grown.facets", old);
    let frames = |reader: &mut Reader| reader.frames().collect::<Result<Vec<Frame>, _>>().unwrap();
    let before = frames(&mut Reader::open(&path).unwrap());
    let mut writer = Writer::append(&path, 3).unwrap();
    writer.write_run_frame(&marked(), &[("facet-join", 1)], Some(&stepping())).unwrap();
    writer.finish().unwrap();

    let mut reader = Reader::open(&path).unwrap();
    assert_eq!(frames(&mut reader)[..3], before);
    assert_eq!(reader.summaries()[0].stepping, None);
    assert_last_frame_is_marked(&mut reader);
}

/// The fixture was written once by version 2. It must never be written again.
#[test]
fn a_stored_version_2_file_still_reads() {
    let path = format!("{FIXTURES}/version-2.facets");
    let mut reader = Reader::open(path).unwrap();
    assert_eq!(reader.provenance(), &of_a_wafer());
    for (index, expected) in [floor(), ridge()].iter().enumerate() {
        let stored = reader.frame(index).unwrap().surface;
        assert_eq!(reader.summaries()[index].junctions, expected.junction_count());
        assert_eq!(stored.facet(0).wraps(), 2 - index);
        let [found, wanted] = [&stored, expected].map(|surface| sample(surface, 30, 20).heights);
        assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-9));
    }
    assert_last_frame_is_marked(&mut reader);
}

#[test]
fn held_edges_last_through_json_turning_and_renumbering() {
    let scratch = Scratch::new();
    write_json(scratch.path("held.json"), &provenance(), &marked()).unwrap();
    let (read, _) = read_json(scratch.path("held.json")).unwrap();
    assert_eq!(held_neighbours(&read), [[1, 2], [2, 1]]);
    assert_eq!(held_neighbours(&marked().upside_down()), [[1, 2], [2, 1]]);

    let renumbered = marked().in_spatial_order();
    let [[a, b], back] = held_neighbours(&renumbered)[..] else { panic!("one edge is held") };
    let mut eastings = [a, b].map(|facet| renumbered.facet(facet).outline().centroid()[0]);
    eastings.sort_by(f64::total_cmp);
    assert_eq!((back, eastings.map(|x| (2.0 * x).round())), ([b, a], [3.0, 5.0]));
}

#[test]
fn json_holds_a_crystal_and_refuses_one_that_it_could_misread() {
    let scratch = Scratch::new();
    write_json(scratch.path("a.json"), &of_a_wafer(), &marked()).unwrap();
    let text = std::fs::read_to_string(scratch.path("a.json")).unwrap();
    let edited = |from, to| read_json(scratch.file("b.json", text.replacen(from, to, 1)));
    assert_eq!(edited("hexagonal", " Hexagonal").unwrap().1.wafer, of_a_wafer().wafer);
    refused(edited("miscut_direction", "miscut-direction"), &["crystal_cut", "miscut-direction"]);
    refused(edited("hexagonal", "cubic"), &["crystal_cut", "c_over_a"]);
    refused(edited("(10-10)", "(1010)"), &["crystal_cut", "add up to zero"]);
    // Release 0.1 ignored this key, whatever it held.
    assert_eq!(edited("\"min\"", "60").unwrap().1.time_unit, None);
}
