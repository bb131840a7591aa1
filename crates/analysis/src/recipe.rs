//! What sets pooled runs apart, by the recipes that their files record.

use std::collections::BTreeSet;

use serde_json::Value;

/// Settings of any step that leave runs samples of one ensemble.
const OF_A_SAMPLE: [&str; 4] = ["seed", "facets", "frames", "event-log"];
/// Settings that only say how far the last step went.
const GOALS: [&str; 2] = ["until-time", "until-fraction"];

/// A setting in which two runs differ.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    /// Such as "`law`", or "`slope` of the start".
    pub name: String,
    pub values: [String; 2],
}

/// The settings that make two recipes different experiments. A run without a recipe has none.
pub fn differences(ours: &Value, theirs: &Value) -> Vec<Difference> {
    let both = [steps(ours), steps(theirs)];
    if both.iter().any(Vec::is_empty) {
        return Vec::new();
    }
    let histories = both.each_ref().map(|steps| {
        steps.iter().rev().map(|step| shown(&step["command"])).collect::<Vec<_>>().join(" then ")
    });
    let mut found = Vec::new();
    let mut add = |name: String, values: [String; 2]| {
        if values[0] != values[1] && !found.iter().any(|other: &Difference| other.name == name) {
            found.push(Difference { name, values });
        }
    };
    add("history".into(), histories);
    for (back, (ours, theirs)) in both[0].iter().zip(&both[1]).enumerate() {
        if ours["command"] != theirs["command"] {
            break;
        }
        add("version of facetflow".into(), [ours, theirs].map(|step| shown(&step["facetflow"])));
        let whose = match (ours["command"].as_str(), back) {
            (Some("generate"), _) => " of the start",
            (_, 0) => "",
            _ => " of an earlier run",
        };
        for (name, values) in settings([&ours["settings"], &theirs["settings"]], back == 0) {
            add(format!("{name}{whose}"), values);
        }
    }
    found
}

/// The commands behind a run, latest first. Each scan is imported with settings of its own, so
/// conversions are left out.
fn steps(recipe: &Value) -> Vec<&Value> {
    let chain = std::iter::successors(Some(recipe), |step| Some(&step["input"]["recipe"]));
    let commands = chain.take_while(|step| step["command"].is_string());
    commands.filter(|step| step["command"] != "convert").collect()
}

/// The settings of one step of two runs that ought to agree.
fn settings(both: [&Value; 2], is_last_step: bool) -> Vec<(String, [String; 2])> {
    let mut listed = Vec::new();
    for key in keys(both) {
        if OF_A_SAMPLE.contains(&key) || (is_last_step && GOALS.contains(&key)) {
            continue;
        }
        let values = both.map(|settings| &settings[key]);
        match key.split_once('-') {
            // Another plugin has other parameters and other code, which goes without saying.
            Some((plugin, "param" | "sha256")) if both[0][plugin] != both[1][plugin] => {}
            Some((plugin, "param")) => listed.extend(keys(values).into_iter().map(|name| {
                (format!("{plugin} parameter `{name}`"), values.map(|table| shown(&table[name])))
            })),
            Some((plugin, "sha256")) => listed.push((
                format!("the {plugin}'s code"),
                values.map(|hash| shown(hash).chars().take(8).collect()),
            )),
            _ => listed.push((format!("`{key}`"), values.map(shown))),
        }
    }
    listed
}

fn keys(tables: [&Value; 2]) -> BTreeSet<&str> {
    let entries = tables.into_iter().filter_map(Value::as_object).flatten();
    entries.map(|(key, _)| key.as_str()).collect()
}

/// Plugin parameters are text, in which `1` and `1.0` are one number.
fn shown(value: &Value) -> String {
    let text = match value {
        Value::Null => "unset".into(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    text.parse::<f64>().ok().filter(|x| x.is_normal()).map_or(text, |number| number.to_string())
}

/// The name of each setting in which any of the runs differs from the first.
pub fn varied(recipes: &[Value]) -> Vec<String> {
    let mut names = Vec::new();
    for difference in recipes.iter().flat_map(|recipe| differences(&recipes[0], recipe)) {
        if !names.contains(&difference.name) {
            names.push(difference.name);
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn recipe(start: Value, run: Value) -> Value {
        let start = json!({"command": "generate", "settings": start});
        json!({"command": "simulate", "settings": run, "input": {"recipe": start}})
    }

    #[test]
    fn only_what_makes_another_experiment_is_named() {
        let run = json!({"law": "a", "law-param": {"rate": "1"}, "law-sha256": "x", "seed": 1});
        let first = recipe(json!({"seed": 1, "slope": 1.0}), run.clone());
        for (start, changes, expected) in [
            (json!({"seed": 2, "facets": 9, "slope": 1}), json!({"seed": 2, "until-time": 3}), ""),
            (json!({"slope": 1}), json!({"law-param": {"rate": "1.0"}}), ""),
            (json!({"slope": 1}), json!({"law": "b", "law-param": {}, "law-sha256": "y"}), "`law`"),
            (json!({"slope": 1}), json!({"law-param": {"rate": "2"}}), "law parameter `rate`"),
            (json!({"slope": 1}), json!({"law-sha256": "y"}), "the law's code"),
            (json!({"slope": 2}), json!({"accuracy": 0.1}), "`accuracy`, `slope` of the start"),
        ] {
            let mut run = run.clone();
            run.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
            assert_eq!(varied(&[first.clone(), recipe(start, run)]).join(", "), expected);
        }
        let longer = json!({"command": "simulate", "settings": run, "input": {"recipe": first}});
        assert_eq!(varied(&[first.clone(), longer, Value::Null]), ["history"]);
    }
}
