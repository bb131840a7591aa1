use facetflow_plugin::{Event, Policy, Resolution};

use crate::support::*;

fn choice(policy: &dyn Policy, height: f64, random: f64, resolutions: &[Resolution]) -> usize {
    let mut event = Event::default();
    (event.position[2], event.random, event.resolutions) = (height, random, resolutions);
    policy.choose(&event).unwrap()
}

#[test]
fn volume_decides_for_highest_lowest_and_energy() {
    let resolutions =
        [0.5, 2.0, -1.0, 2.0].map(|volume| Resolution { volume, ..Default::default() });
    let at = |name, given: &[_], height| choice(&*policy(name, given), height, 0.0, &resolutions);
    assert_eq!([at("highest", &[], -1.0), at("lowest", &[], 1.0)], [1, 2]);
    assert_eq!([at("energy", &[], 1.0), at("energy", &[], -1.0)], [1, 2]);
    let raised = [("isotherm", "2")];
    assert_eq!([at("energy", &raised, 3.0), at("energy", &raised, 1.0)], [1, 2]);
}

#[test]
fn switch_and_neutral_are_opposites_where_both_can_be() {
    let resolutions = [(false, 2), (true, 0), (false, 1)].map(|(keeps_neighbours, strips)| {
        Resolution { keeps_neighbours, strips, ..Default::default() }
    });
    let [switch, neutral] = ["switch", "neutral"].map(|name| policy(name, &[]));
    assert_eq!(choice(&*switch, 0.0, 0.0, &resolutions), 2);
    assert_eq!(choice(&*neutral, 0.0, 0.0, &resolutions), 1);
    assert_eq!(choice(&*neutral, 0.0, 0.0, &[resolutions[0], resolutions[2]]), 1);
}

#[test]
fn self_reinforcing_avoids_what_the_law_undoes() {
    let policy = policy("self-reinforcing", &[]);
    let switches = |switch: f64, pass: f64| {
        let resolutions = [(false, switch), (true, pass)].map(|(keeps_neighbours, persistence)| {
            Resolution { keeps_neighbours, persistence, ..Default::default() }
        });
        choice(&*policy, 0.0, 0.0, &resolutions) == 0
    };
    assert!(switches(0.01, -0.01) && !switches(-0.01, 0.01));
    assert!(switches(2.0, 1.0) && !switches(1.0, 2.0));
    assert!(switches(-1.0, -2.0) && !switches(-2.0, -1.0));
    assert!(!switches(1.01, 0.99) && !switches(1.0, 1.0));
}

#[test]
fn random_shares_the_draws_evenly() {
    let policy = policy("random", &[]);
    let resolutions = [Resolution::default(); 3];
    let draws = [0.0, 0.33, 0.34, 0.66, 0.67, 1f64.next_down()];
    assert_eq!(draws.map(|draw| choice(&*policy, 0.0, draw, &resolutions)), [0, 0, 1, 1, 2, 2]);
}
