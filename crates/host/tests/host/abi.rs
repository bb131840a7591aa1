//! Every field crosses the interface, by the frozen header of version 1 and by today's.

use facetflow_host::Module;
use facetflow_plugin::{Event, Needs, NewEdge, Resolution};

use crate::support::*;

pub const FROZEN_HEADER: &str = "tests/fixtures/abi-v1";
pub const WITNESS: &str = "tests/fixtures/abi-v1/witness.c";
const TOTALS: &str = "totals 100 101 102 103 104; own 105 106 107 108";

#[test]
fn a_c_law_sees_every_input() {
    for header in [FROZEN_HEADER, CURRENT_HEADER] {
        let library = compile(WITNESS, header, &[]);
        let mut law = law(&library.path, &[("echo", "1")]);
        assert_eq!(law.needs(), Needs(0x1ff));
        assert_eq!(law.sums(&sample()), Ok([1.0, 2.0, 3.0, 4.0]));
        let begun = law.begin_step(7.5, &sample().totals);
        assert_eq!(begun.unwrap_err(), format!("`witness`: ; time 7.5; {TOTALS}"));
        assert_eq!(
            velocities(&*law, &sample()).unwrap_err(),
            format!(
                "`witness`: ; time 0.25; {TOTALS}; normal 0.36 -0.48 0.8 1 2 3 4 5 6; \
                 area 10 11 12; perimeter 20 21 22; sides 30 31 32; centroid 3 41 42 43 44 45; \
                 mean_height 50 51 55; random 0.125; edge_start 0 2; edge_length 1.5 4.5; \
                 edge_convex 1 0; edge_normal 70 71 72 73 74 75; edge_previous 1 0; \
                 edge_spoke_convex 0 1; edge_neighbour 2 1"
            )
        );
    }
}

#[test]
fn a_c_policy_sees_every_input() {
    let resolution = |n: u32| Resolution {
        volume: n.into(),
        persistence: (n + 1).into(),
        first_edge: n + 2,
        edge_count: n + 3,
        strips: n + 4,
        keeps_neighbours: n == 20,
    };
    let edge = |n: u32| NewEdge {
        start_velocity: [n, n + 1, n + 2].map(f64::from),
        end_velocity: [n + 3, n + 4, n + 5].map(f64::from),
        left: n + 6,
        right: n + 7,
        convex: n == 30,
    };
    let (resolutions, edges) = ([10, 20].map(resolution), [30, 40, 50].map(edge));
    let mut event = Event::default();
    (event.time, event.position, event.random) = (0.5, [1.0, 2.0, 3.0], 0.75);
    (event.normal, event.velocity) = (&[[4.0, 5.0, 6.0]], &[7.0]);
    (event.resolutions, event.edges) = (&resolutions, &edges);
    for header in [FROZEN_HEADER, CURRENT_HEADER] {
        let library = compile(WITNESS, header, &["POLICY"]);
        let echo = policy(&library.path, &[("echo", "1")]);
        assert_eq!(echo.needs(), Needs::PERSISTENCE);
        assert_eq!(
            echo.choose(&event).unwrap_err(),
            "`witness`: ; time 0.5; position 1 2 3; random 0.75; normal 4 5 6; velocity 7; \
             volume 10 20; persistence 11 21; first_edge 12 22; edge_count 13 23; strips 14 24; \
             keeps_neighbours 0 1; start_velocity 30 31 32 40 41 42 50 51 52; \
             end_velocity 33 34 35 43 44 45 53 54 55; left 36 46 56; right 37 47 57; convex 1 0 0"
        );
        let mut in_turn = policy(&library.path, &[("echo", "0")]);
        assert_eq!(in_turn.choose(&event), Ok(0));
        in_turn.begin_step(0.0, &sample().totals).unwrap();
        assert_eq!(in_turn.choose(&event), Ok(1));
    }
}

#[test]
fn a_rust_law_sees_every_input() {
    let law = law(awkward(), &[("does", "echo")]);
    assert_eq!(velocities(&*law, &sample()).unwrap_err(), format!("`awkward`: {:?}", sample()));
    assert_eq!(law.sums(&sample()), Ok([1.0, 2.0, 3.0, 4.0]));
}

#[test]
fn state_is_saved_and_restored() {
    let library = compile(WITNESS, FROZEN_HEADER, &[]);
    let [mut first, mut second] =
        [(); 2].map(|()| law(&library.path, &[("echo", "0"), ("ramp", "0.5")]));
    for _ in 0..4 {
        first.begin_step(0.0, &sample().totals).unwrap();
    }
    assert_eq!(velocities(&*second, &sample()), Ok(vec![50.0]));
    second.restore(&first.save().unwrap()).unwrap();
    assert_eq!(velocities(&*second, &sample()), Ok(vec![150.0]));
    assert_eq!(second.restore(&[]).unwrap_err(), "`witness`: not my state");

    let mut rust = law(awkward(), &[]);
    rust.restore(&[41]).unwrap();
    rust.begin_step(0.0, &sample().totals).unwrap();
    assert_eq!(rust.save(), Ok(vec![42]));
}

#[test]
fn a_c_plugin_describes_itself() {
    let library = compile(WITNESS, FROZEN_HEADER, &[]);
    let module = Module::open(&library.path).unwrap();
    assert_eq!(module.description().summary(), "Uses all of ABI version 1.");
    assert_eq!(
        module.description().to_string(),
        "witness (law)\n  Uses all of ABI version 1.\n  Frozen.\n\nParameters:\n  ramp = 0\n      \
         Gain per step.\n  echo (required)\n      1 to report the inputs."
    );
    assert_eq!(
        serde_json::to_value(module.description()).unwrap(),
        serde_json::json!({
            "name": "witness",
            "kind": "law",
            "help": "Uses all of ABI version 1.\nFrozen.",
            "parameters": [
                {"name": "ramp", "default": "0", "help": "Gain per step."},
                {"name": "echo", "default": null, "help": "1 to report the inputs."},
            ],
        })
    );
    let settings = module.settings(&pairs(&[("echo", "1")])).unwrap();
    assert_eq!(settings, pairs(&[("ramp", "0"), ("echo", "1")]));
    assert_eq!(refusal(&library.path, &[("echo", "0"), ("ramp", "1,5")]), "law `witness`: 1,5");
}

#[test]
fn a_descriptor_with_later_fields_loads() {
    let library = faulty("p->size = sizeof all");
    assert_eq!(law(&library.path, &[]).needs(), Needs::NOTHING);
}

#[test]
fn a_short_array_never_reaches_the_plugin() {
    let mut facets = sample();
    facets.mean_height = &[1.0];
    let error = velocities(&*law("mean-height", &[]), &facets).unwrap_err();
    assert_says(error, "1 values where 3 were due");
    assert_says(law("mean-height", &[]).velocities(&sample(), &mut []).unwrap_err(), "no room");
}
