//! The user's own names for numbers, given as `k=0.1; m=2`.

use facetflow_plugin::Result;

use super::names::{FUNCTIONS, VARIABLES};

pub(super) struct Constant<'a> {
    pub(super) name: &'a str,
    pub(super) value: f64,
    pub(super) is_used: bool,
}

pub(super) fn parse(text: &str) -> Result<Vec<Constant<'_>>> {
    let mut constants: Vec<Constant> = Vec::new();
    for entry in text.split(';').map(str::trim).filter(|entry| !entry.is_empty()) {
        let refuse = |why: &str| format!("in `constants`, `{entry}`: {why}");
        let (name, value) = entry.split_once('=').ok_or_else(|| refuse("write NAME=NUMBER"))?;
        let name = name.trim();
        let value = value.trim().replace('−', "-").parse().ok().filter(|x: &f64| x.is_finite());
        let value = value.ok_or_else(|| {
            refuse("write a number such as 0.5 or 1e-3, and a semicolon before the next constant")
        })?;
        let mut built_in = VARIABLES.iter().map(|v| v.0).chain(FUNCTIONS.iter().map(|f| f.0));
        if !name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            || !name.chars().all(|c| c.is_alphanumeric() || c == '_')
        {
            return Err(refuse("a name is letters, digits and _, and does not start with a digit"));
        } else if built_in.any(|known| known == name) {
            return Err(refuse("that name is built in; choose another"));
        } else if constants.iter().any(|earlier| earlier.name == name) {
            return Err(refuse("that name is given twice"));
        }
        constants.push(Constant { name, value, is_used: false });
    }
    Ok(constants)
}
