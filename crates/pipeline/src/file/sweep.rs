//! Settings, and the axes along which a stage varies them.

use super::{
    Fault,
    tree::{Entry, Node},
};
use serde_json::Value;

/// The most jobs in one pipeline.
pub(super) const MOST_JOBS: usize = 100_000;

/// One value. `law-param.sign = 1` has a path of two keys.
#[derive(Clone, Debug)]
pub(super) struct Setting {
    pub path: Vec<String>,
    pub line: usize,
    pub value: Value,
}

pub(super) struct Axis {
    pub path: Vec<String>,
    pub line: usize,
    pub choices: Vec<Choice>,
}

pub(super) struct Choice {
    pub label: Value,
    pub settings: Vec<Setting>,
}

impl Setting {
    /// Every value under an entry.
    pub fn all_in(entry: &Entry) -> Vec<Self> {
        leaves(entry, &|_| false)
    }

    pub fn apply(&self, mut table: &mut Value) {
        for key in &self.path {
            if !table.is_object() {
                *table = Value::Null;
            }
            table = &mut table[key];
        }
        *table = self.value.clone();
    }
}

fn leaves(entry: &Entry, is_leaf: &dyn Fn(&[Entry]) -> bool) -> Vec<Setting> {
    let mut found = match &entry.node {
        Node::Table(inner) if !inner.is_empty() && !is_leaf(inner) => {
            inner.iter().flat_map(|entry| leaves(entry, is_leaf)).collect()
        }
        _ => vec![Setting { path: Vec::new(), line: entry.line, value: entry.value() }],
    };
    found.iter_mut().for_each(|setting| setting.path.insert(0, entry.key.clone()));
    found
}

impl Axis {
    /// The axes of a `sweep` table.
    pub fn swept(entry: &Entry) -> Result<Vec<Self>, Fault> {
        let is_range = |inner: &[Entry]| {
            inner.iter().any(|e| ["from", "to"].contains(&&*e.key) && !e.value().is_array())
        };
        let entries = entry.table("sweep.seed = [1, 2, 3]")?;
        entries.iter().flat_map(|entry| leaves(entry, &is_range)).map(Self::over).collect()
    }

    /// The axis of a `variant` table, whose choices are named bundles of settings.
    pub fn of_variants(entry: &Entry) -> Result<Self, Fault> {
        let example = "variant.NAME = { law = \"annealing\" }";
        let mut choices = Vec::new();
        for variant in entry.table(example)? {
            let settings = variant.table(example)?.iter().flat_map(Setting::all_in).collect();
            choices.push(Choice { label: variant.key.as_str().into(), settings });
        }
        if choices.is_empty() {
            return Err(entry.fault(format!("`variant` is empty; write {example}")));
        }
        Ok(Self { path: vec!["variant".into()], line: entry.line, choices })
    }

    fn over(Setting { path, line, value }: Setting) -> Result<Self, Fault> {
        let fault = |why: &str| Fault::new(line, format!("`sweep.{}` {why}", path.join(".")));
        let values = match (&value, value["from"].as_i64(), value["to"].as_i64()) {
            (Value::Array(values), ..) => values.clone(),
            (Value::Object(range), Some(from), Some(to)) if range.len() == 2 => {
                (from..=to).take(MOST_JOBS + 1).map(Value::from).collect()
            }
            _ => return Err(fault("must be a list, or whole numbers as { from = 1, to = 30 }")),
        };
        if values.is_empty() || values.len() > MOST_JOBS {
            return Err(fault(&format!("must have from 1 to {MOST_JOBS} values")));
        }
        let mut seen = std::collections::HashSet::new();
        if let Some(twice) = values.iter().find(|value| !seen.insert(value.to_string())) {
            return Err(fault(&format!("lists {twice} twice")));
        }
        let choice = |value: Value| Choice {
            label: value.clone(),
            settings: vec![Setting { path: path.clone(), line, value }],
        };
        let choices = values.into_iter().map(choice).collect();
        Ok(Self { path, line, choices })
    }
}

/// Every way to take one choice from each axis, the last axis varying fastest.
pub(super) fn combinations(axes: &[Axis]) -> Vec<Vec<&Choice>> {
    axes.iter().fold(vec![Vec::new()], |heads, axis| {
        let extended = |head: &Vec<_>, choice| [&head[..], &[choice]].concat();
        heads.iter().flat_map(|head| axis.choices.iter().map(|c| extended(head, c))).collect()
    })
}
