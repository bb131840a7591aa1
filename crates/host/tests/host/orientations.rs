//! Values by orientation, through the `constant` law.

use facetflow_plugin::Facets;

use crate::support::*;

fn rate(given: &[(&str, &str)], [p, q]: [f64; 2]) -> Result<f64, String> {
    let normal = [[-p, -q, 1.0].map(|component| component / (1.0 + p * p + q * q).sqrt())];
    let mut facets = Facets::default();
    (facets.count, facets.normal) = (1, &normal);
    velocities(&*law("constant", given), &facets).map(|rates| rates[0])
}

#[test]
fn koh_etches_silicon_at_the_tabulated_rates() {
    let koh = [("rates", "KOH")];
    assert_eq!(rate(&koh, [0.0, 0.0]), Ok(-0.797));
    assert_eq!(rate(&koh, [0.0, -1.0]), Ok(-1.455));
    assert_eq!(rate(&koh, [-1.0, 1.0]), Ok(-0.005));
    assert_eq!(rate(&[("rates", "koh"), ("substrate", "111")], [0.0, 0.0]), Ok(-0.005));
    assert_eq!(rate(&[("rates", "koh"), ("substrate", "110")], [0.0, 0.0]), Ok(-1.455));
}

#[test]
fn a_turned_crystal_is_not_guessed_at() {
    let message = rate(&[("rates", "koh")], [2f64.sqrt(), 0.0]).unwrap_err();
    assert_says(&message, "no value for the facets of gradient 1.414214,0.");
    assert_says(&message, "as steep as {111}, turned by 45.0 degrees");
    assert_eq!(rate(&[("rates", "koh"), ("rotation", "45")], [1.414, 0.0]), Ok(-0.005));

    let at_30 = [0.75f64.sqrt(), 0.5];
    assert_says(rate(&[("rates", "{110}=2")], at_30).unwrap_err(), "turned by 30.0 degrees");
    assert_eq!(rate(&[("rates", "{110}=2"), ("rotation", "30")], at_30), Ok(2.0));
}

#[test]
fn hexagonal_families_follow_the_axial_ratio() {
    let rates = ("rates", "{0001}=1; {11-22}=2");
    let given = [rates, ("crystal", "hexagonal"), ("c-over-a", "1.5")];
    assert_eq!(rate(&given, [0.0, 0.0]), Ok(1.0));
    assert_eq!(rate(&given, [1.5, 0.0]), Ok(2.0));
    assert!(rate(&given[..2], [1.5, 0.0]).is_err());
}

#[test]
fn gradients_take_the_nearest_entry_or_the_default() {
    assert_eq!(rate(&[], [0.3, 7.0]), Ok(1.0));
    let given = [("rates", " 1,0 = 2 ; (1.0005, 0)=3\n*=-4;")];
    assert_eq!(rate(&given, [1.0, 0.0]), Ok(2.0));
    assert_eq!(rate(&given, [1.0004, 0.0]), Ok(3.0));
    assert_eq!(rate(&given, [-1.0, 0.0]), Ok(-4.0));
}

#[test]
fn a_bad_table_names_its_entry() {
    for (rates, cause) in [
        ("", "no upward orientation"),
        ("{111}=1, {100}=2", "parted by semicolons"),
        ("{111}=0,5", "at `{111}=0,5`: `0,5` is not a number"),
        ("111=1", "a key is a family such as {111}"),
        ("{111}", "`{111}` is not a number"),
        ("{1x1}=1", "at `{1x1}=1`"),
        ("{100}=1; {001}=2", "`{100}` has already given"),
        ("1; 2", "a second value"),
        ("nan", "not a number"),
    ] {
        assert_says(refusal("constant", &[("rates", rates)]), cause);
    }
    assert_says(refusal("constant", &[("crystal", "fcc")]), "cubic or hexagonal");
    assert_says(refusal("constant", &[("substrate", "000")]), "`substrate`");
}
