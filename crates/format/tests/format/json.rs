//! Surface JSON, out and in.

use facetflow_format::*;
use serde_json::{Value, json};

use crate::support::*;

fn document() -> Value {
    let facets: Vec<Value> =
        polygons(4).iter().map(|p| json!({"gradient": p.gradient, "loops": p.loops})).collect();
    json!({"format": "facetflow-surface", "version": 1, "time": 0.5, "domain": [4, 4], "facets": facets})
}

#[test]
fn what_is_written_is_plain_json_and_reads_back() {
    let (scratch, surface) = (Scratch::new(), egg_crate(4, 0.5));
    let path = scratch.path("a.json");
    write_json(&path, &provenance(), &surface).unwrap();
    let value: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    assert_eq!((&value["format"], &value["version"]), (&json!("facetflow-surface"), &json!(1)));
    assert_eq!((&value["time"], &value["domain"]), (&json!(0.5), &json!([4.0, 4.0])));
    assert_eq!(value["facets"][0]["loops"], json!(surface.to_polygons()[0].loops));

    let (back, kept) = read_json(&path).unwrap();
    assert_eq!((kept.length_unit, kept.window), (provenance().length_unit, provenance().window));
    assert_eq!((back.time(), back.edge_count()), (0.5, surface.edge_count()));
    let heights = [&surface, &back].map(|surface| sample(surface, 40, 40).heights);
    assert!(heights[0].iter().zip(&heights[1]).all(|(a, b)| (a - b).abs() < 1e-12));
}

#[test]
fn json_as_people_save_it_gives_the_same_surface() {
    let scratch = Scratch::new();
    let pretty = serde_json::to_string_pretty(&document()).unwrap();
    let mut closed = document();
    for facet in closed["facets"].as_array_mut().unwrap() {
        let outer = facet["loops"][0].as_array_mut().unwrap();
        outer.push(outer[0].clone());
        facet["colour"] = json!({"unknown": [null]});
    }
    let forms: [Vec<u8>; 6] = [
        document().to_string().into(),
        format!("\u{FEFF}{}\r\n\r\n", pretty.replace('\n', "\r\n")).into(),
        utf16(&format!("\u{FEFF}{pretty}"), u16::to_le_bytes),
        pretty.replace("\"version\": 1", "\"version\": 1.0").into(),
        [b"{\"note\": \"5 \xB5m\",", &pretty.as_bytes()[1..]].concat(),
        closed.to_string().into(),
    ];
    for form in forms {
        assert_eq!(read_json(scratch.file("a.json", form)).unwrap().0, egg_crate(4, 0.5));
    }
}

#[test]
fn errors_name_the_file_the_place_and_the_cause() {
    let scratch = Scratch::new();
    let read = |text: &str| read_json(scratch.file("bad.json", text));
    let with = |pointer: &str, value: Value| {
        let mut document = document();
        *document.pointer_mut(pointer).unwrap() = value;
        read(&document.to_string())
    };
    refused(
        with("/facets/3/loops/0/2", json!([1, 2])),
        &["bad.json", "facets[3].loops[0][2]", "3 numbers"],
    );
    refused(with("/facets/3/gradient", json!([1, 2, 3])), &["facets[3].gradient", "2 numbers"]);
    refused(with("/domain/0", json!("4")), &["domain[0]", "a number"]);
    refused(with("/time", Value::Null), &["time", "null"]);
    refused(with("/version", json!(2)), &["newer"]);
    refused(with("/format", json!("geojson")), &["geojson"]);
    refused(with("/facets/5/loops/0/1/2", json!(9)), &["bad.json", "facet 5", "near (2.0, 1.0)"]);
    refused(read("{\"version\": 2, \"facets\": {}}"), &["newer"]);
    refused(read("{\"facets\": []}"), &["missing field `domain`"]);
    refused(read("{\n\"time\": NaN}"), &["line 2", "finite"]);
    refused(read("{\n// mine\n}"), &["line 2", "no comments"]);
    refused(read("{\"domain\": [1, 2,]}"), &["trailing comma"]);
    refused(read(&document().to_string()[..200]), &["cut short"]);
    refused(read(" \n"), &["empty"]);
    refused(read("[]"), &["list"]);
}
