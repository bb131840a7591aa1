use facetflow_plugin::Needs;

use crate::support::*;

fn value(expression: &str) -> f64 {
    velocities(&*law("formula", &[("expression", expression)]), &sample()).unwrap()[0]
}

fn error(expression: &str) -> String {
    refusal("formula", &[("expression", expression)])
}

#[track_caller]
fn assert_values(cases: &[(&str, f64)]) {
    for &(expression, expected) in cases {
        let found = value(expression);
        assert!((found - expected).abs() <= 1e-14 * expected.abs(), "{expression} gave {found}");
    }
}

#[test]
fn precedence_is_that_of_written_mathematics() {
    assert_values(&[
        ("-x^2", -9.0),
        ("(-x)^2", 9.0),
        ("-x**2", -9.0),
        ("2^3^2", 512.0),
        ("2^-1", 0.5),
        ("2^-1*4", 2.0),
        ("2*x**2*2", 36.0),
        ("1/2", 0.5),
        ("8/4/2", 1.0),
        ("1/2*4", 2.0),
        ("8-4-2", 2.0),
        ("1+2*3", 7.0),
        ("2*-3", -6.0),
        ("1--+1", 2.0),
        ("1+1 < 1*3", 1.0),
        ("mean_height - 0.1*perimeter/area", 49.8),
        ("\t2\u{a0}× x\r\n− 1·2 ", 4.0),
    ]);
}

#[test]
fn numbers_are_read_as_written() {
    assert_values(&[("1e-3", 0.001), ("2.5E+2", 250.0), (".5", 0.5), ("5.", 5.0), ("1e2-3", 97.0)]);
}

#[test]
fn functions_have_their_known_values() {
    assert_values(&[
        ("abs(-2)", 2.0),
        ("sign(-7) + 10*sign(0) + 100*sign(7)", 99.0),
        ("sqrt(16)", 4.0),
        ("exp(1)", std::f64::consts::E),
        ("ln(exp(2))", 2.0),
        ("log10(1000)", 3.0),
        ("sin(pi/6)", 0.5),
        ("cos(pi/3)", 0.5),
        ("tan(pi/4)", 1.0),
        ("4*atan(1)", std::f64::consts::PI),
        ("tanh(ln(2))", 0.6),
        ("min(1, 2) + 10*max(1, 2)", 21.0),
        ("if(x > 2, 5, 6) + 10*if(x > 3, 5, 6)", 65.0),
        ("if(x < 0, sqrt(-x), 1)", 1.0),
        ("(x<3) + 2*(x<=3) + 4*(x>3) + 8*(x>=3) + 16*(x==3) + 32*(x!=3)", 26.0),
    ]);
}

#[test]
fn a_nan_is_never_hidden() {
    for expression in ["min(N, 1)", "max(1, N)", "N < 1", "if(N, 1, 2)", "sign(N)", "N^0", "1^N"] {
        assert!(value(&expression.replace('N', "sqrt(-1)")).is_nan(), "{expression}");
    }
}

#[test]
fn each_variable_reads_its_input_and_asks_for_no_other() {
    let around = Needs::MEAN_HEIGHT | Needs::EDGES | Needs::NEIGHBOURS;
    let variables = [
        ("area", 10.0, Needs::AREA),
        ("projected_area", 8.0, Needs::AREA),
        ("perimeter", 20.0, Needs::PERIMETER),
        ("sides", 30.0, Needs::SIDES),
        ("x", 3.0, Needs::CENTROID),
        ("y", 41.0, Needs::CENTROID),
        ("mean_height", 50.0, Needs::MEAN_HEIGHT),
        ("normal_x", 0.36, Needs::NOTHING),
        ("normal_y", -0.48, Needs::NOTHING),
        ("normal_z", 0.8, Needs::NOTHING),
        ("gradient_x", -0.45, Needs::NOTHING),
        ("gradient_y", 0.6, Needs::NOTHING),
        ("slope", 0.75, Needs::NOTHING),
        ("ridge_length", 1.5, Needs::EDGES),
        ("valley_length", 4.5, Needs::EDGES),
        ("neighbour_height", 52.0, around),
        ("random", 0.125, Needs::RANDOM),
        ("time", 0.25, Needs::NOTHING),
        ("facets", 100.0, Needs::TOTALS),
        ("total_area", 101.0, Needs::TOTALS),
        ("total_edge_length", 103.0, Needs::TOTALS),
        ("surface_height", 104.0, Needs::TOTALS),
    ];
    for (name, expected, needs) in variables {
        assert_values(&[(name, expected)]);
        assert_eq!(law("formula", &[("expression", name)]).needs(), needs, "{name}");
    }
    let both = law("formula", &[("expression", "area*sides")]);
    assert_eq!(both.needs(), Needs::AREA | Needs::SIDES);
}

#[test]
fn an_unknown_name_is_pointed_at_and_the_known_ones_listed() {
    let message = error("1 − 2*hieght + x");
    assert_says(&message, "at character 7 of the expression: unknown name `hieght`");
    assert_says(&message, "\n  1 - 2*hieght + x\n        ^^^^^^\n");
    let module = facetflow_host::Module::open("formula").unwrap();
    let help: Vec<_> = module.description().help.split([' ', ',', '.', '(']).collect();
    assert_says(&message, "your own: set them in `constants`");
    let lists = message.lines().skip(3).take(2).map(|line| line.split_once(": ").unwrap().1);
    let names: Vec<_> = lists.flat_map(|list| list.split(", ")).collect();
    assert!(names.contains(&"mean_height") && names.contains(&"sqrt"));
    for name in names {
        assert!(help.contains(&name), "`{name}` is not in the help");
    }
}

#[test]
fn malformed_expressions_are_refused_at_the_place() {
    for (expression, place, cause) in [
        ("", 1, "expected a number"),
        ("1 +", 4, "expected a number"),
        ("2x", 2, "expected an operator"),
        ("2e", 2, "expected an operator"),
        ("x²", 1, "unknown name"),
        ("0,5*x", 2, "decimals with a point"),
        ("(1", 3, "`)`"),
        ("1)", 2, "closes nothing"),
        ("1.2.3", 1, "not a finite number"),
        ("1e999", 1, "not a finite number"),
        ("1 + min(1)", 5, "min(a, b)"),
        ("sqrt", 1, "sqrt(a)"),
        ("sqrt(0,5)", 1, "sqrt(a)"),
        ("1 < x < 5", 7, "do not chain"),
        ("x = 1", 3, "expected an operator"),
        ("⟨h⟩", 1, "expected a number"),
    ] {
        assert_says(error(expression), &format!("at character {place} of"));
        assert_says(error(expression), cause);
    }
}

#[test]
fn huge_expressions_do_not_overflow_the_stack() {
    assert_eq!(value(&"+1".repeat(100_000)), 100_000.0);
    for opening in ["(", "-", "2^", "abs("] {
        let message = error(&opening.repeat(100_000));
        assert_says(&message, "nested more than 100 deep");
        assert!(message.len() < 400);
    }
}

#[test]
fn constants_are_named_once_and_all_used() {
    let given = |constants| [("expression", "k*x + γ_2"), ("constants", constants)];
    let law = law("formula", &given("k = 2; γ_2=-1e-1;"));
    assert_eq!(velocities(&*law, &sample()).unwrap()[0], 5.9);
    for (constants, cause) in [
        ("k=2", "unknown name `γ_2`"),
        ("k=2; γ_2=1; m=3", "does not use the constant `m`"),
        ("k=2; k=3", "given twice"),
        ("x=2", "built in"),
        ("k=2, γ_2=1", "a semicolon"),
        ("2k=1", "does not start with a digit"),
    ] {
        let message = refusal("formula", &given(constants));
        assert!(message.contains(cause), "{message}");
    }
}
