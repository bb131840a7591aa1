//! Each way for a plugin to be wrong gives an error that says so.

use std::{fs, thread};

use facetflow_host::{Module, Origin, load_policy};

use crate::support::*;

#[test]
fn a_file_that_is_no_plugin_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("law.so");
    let says = |cause: &str| {
        assert_says(refusal(text(&path), &[]), &format!("plugin {}: {cause}", path.display()));
    };
    says("no such file");
    for content in ["", &"V = mean_height\n".repeat(20)] {
        fs::write(&path, content).unwrap();
        says("not a shared library");
    }
    assert_says(refusal(text(folder.path()), &[]), "a folder with no built library");
    let bare = compile("tests/fixtures/faulty.c", CURRENT_HEADER, &["NO_SYMBOL"]);
    assert_says(refusal(&bare.path, &[]), "does not export `facetflow_plugin`");
}

#[test]
#[cfg(all(target_os = "linux", target_pointer_width = "64", target_endian = "little"))]
fn a_half_copied_library_is_refused() {
    let library = faulty("");
    let bytes = fs::read(&library.path).unwrap();
    for length in (64..bytes.len()).step_by(509) {
        fs::write(&library.path, &bytes[..length]).unwrap();
        assert_says(refusal(&library.path, &[]), "cut short");
    }
}

#[test]
fn a_bad_descriptor_is_explained() {
    for (fault, cause) in [
        ("p->abi_version = 2", "built for ABI version 2, but this facetflow has version 1"),
        ("p = NULL", "returned null"),
        ("p->size = 0", "set it to sizeof(FacetflowPlugin)"),
        ("p->kind = 0", "neither a law nor a policy"),
        ("p->velocities = NULL", "no `velocities`"),
        ("p->kind = FACETFLOW_POLICY", "no `choose`"),
        ("p->name = NULL", "no `name`"),
        ("p->parameter_count = 1", "no `parameters`"),
        ("p->save = save_nothing", "both `save` and `restore`"),
        ("p->needs = need_the_future", "only a newer facetflow"),
    ] {
        assert_says(refusal(&faulty(fault).path, &[]), cause);
    }
}

#[test]
fn a_careless_c_law_is_noticed() {
    let forgetful = law(&faulty("").path, &[]);
    assert!(velocities(&*forgetful, &sample()).unwrap()[0].is_nan());
    let silent = law(&faulty("p->velocities = fail_silently").path, &[]);
    assert_eq!(velocities(&*silent, &sample()).unwrap_err(), "`faulty`: failed with status -7");
}

#[test]
fn laws_and_policies_are_not_confused() {
    for spec in ["energy", "lib:energy"] {
        assert_eq!(refusal(spec, &[]), "`energy` is a policy, but was given as the law");
    }
    let error = load_policy("annealing", &[]).err().unwrap();
    assert_eq!(error.to_string(), "`annealing` is a law, but was given as the policy");
}

#[test]
fn a_misspelt_name_gets_the_nearest() {
    let message = refusal("mean_height", &[]);
    assert_says(&message, "did you mean `mean-height`?");
    assert_says(&message, "laws: annealing, constant,");
    assert!(!refusal("zzz", &[]).contains("did you mean"));
    assert_says(refusal("lib:drift", &[]), "FACETFLOW_PLUGIN_PATH");
}

#[test]
fn bad_parameters_are_named() {
    assert_eq!(
        refusal("mean-height", &[("isothrem", "1")]),
        "law `mean-height`: unknown parameter `isothrem` (did you mean `isotherm`?); it takes \
         rate, isotherm"
    );
    for value in ["1,5", "", "nan", "inf", "1e999", "fast"] {
        assert_says(refusal("mean-height", &[("rate", value)]), "`rate` must be a number");
    }
    assert_says(refusal("mean-height", &[("rate", "1"), ("rate", "2")]), "given twice");
    assert_says(refusal("mean-height", &[("rate", "1\0")]), "zero byte");
    assert_says(refusal("annealing", &[("mobility", "-1")]), "above zero");
    assert_says(refusal("formula", &[]), "`expression` is required");
    let curvature = |given| refusal("crystalline-curvature", given);
    assert_says(curvature(&[("constant-volume", "yes")]), "true or false");
    assert_says(curvature(&[("constant-volume", "true"), ("drive", "1")]), "leave `drive` out");
    assert_says(curvature(&[("energies", "0,0=0; *=1")]), "above zero");
}

#[test]
fn a_panic_in_any_method_is_an_error_with_its_place() {
    let check = |message: String, method: &str| {
        assert_says(&message, "`awkward`: panicked at src");
        assert_says(&message, &format!("trouble in {method}"));
    };
    for method in ["create", "needs"] {
        check(refusal(awkward(), &[("does", method)]), method);
    }
    for method in ["begin_step", "save", "restore", "velocities", "sums"] {
        let mut law = law(awkward(), &[("does", method)]);
        let errors = [
            law.begin_step(0.0, &sample().totals).err(),
            law.save().err(),
            law.restore(&[0]).err(),
            velocities(&*law, &sample()).err(),
            law.sums(&sample()).err(),
        ];
        let [error] = errors.into_iter().flatten().collect::<Vec<_>>().try_into().unwrap();
        check(error, method);
    }
    drop(law(awkward(), &[("does", "drop")]));
}

#[test]
fn thread_local_destructors_run_after_the_plugin_is_dropped() {
    // A copy of its own, which no other test holds open.
    let folder = tempfile::tempdir().unwrap();
    let (copy, marker) = (folder.path().join("copy.so"), folder.path().join("marker"));
    let Origin::Library(built) = Module::open(awkward()).unwrap().origin().clone() else {
        panic!()
    };
    fs::copy(built, &copy).unwrap();
    fs::write(&marker, "").unwrap();
    let law = std::sync::Arc::new(law(text(&copy), &[("marker", text(&marker))]));
    let all_dropped = std::sync::Arc::new(std::sync::Barrier::new(4));
    let threads = [law.clone(), law.clone(), law.clone(), law].map(|law| {
        let all_dropped = all_dropped.clone();
        thread::spawn(move || {
            let outcome = velocities(&**law, &sample());
            drop(law);
            all_dropped.wait();
            outcome
        })
    });
    for thread in threads {
        assert_eq!(thread.join().unwrap(), Ok(vec![50.0]));
    }
    assert_eq!(fs::read_to_string(marker).unwrap(), "....");
}
