//! The command line's flags, from which Python takes its keywords, their help and their types.

use std::any::TypeId;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Arg, ArgAction, CommandFactory};
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::arguments::Arguments;

/// The flags of a command, as JSON.
#[pyfunction]
pub fn flags(command: &str) -> PyResult<String> {
    let mut program = Arguments::command();
    program.build();
    let command =
        program.find_subcommand(command).ok_or_else(|| PyKeyError::new_err(command.to_owned()))?;
    let flags =
        command.get_arguments().filter(|flag| flag.get_long().is_some() && !flag.is_hide_set());
    Ok(flags.map(describe).collect::<Value>().to_string())
}

fn describe(flag: &Arg) -> Value {
    let choices = flag.get_possible_values();
    let defaults = flag.get_default_values().iter().map(|value| value.to_string_lossy());
    json!({
        "name": flag.get_long(),
        "aliases": flag.get_all_aliases().unwrap_or_default(),
        "help": flag.get_help().map(ToString::to_string).unwrap_or_default(),
        "default": defaults.collect::<Vec<_>>().join(","),
        "choices": choices.iter().map(|choice| choice.get_name()).collect::<Vec<_>>(),
        "repeats": matches!(flag.get_action(), ArgAction::Append),
        "kind": kind(flag),
    })
}

/// What its value is parsed as. A type with a syntax of its own, such as a length, is `other`.
fn kind(flag: &Arg) -> &'static str {
    let parsed = flag.get_value_parser().type_id();
    let is_among = |types: &[TypeId]| types.iter().any(|&known| parsed == known);
    let unsigned = [TypeId::of::<u16>(), TypeId::of::<u32>(), TypeId::of::<u64>()];
    let sizes = [TypeId::of::<usize>(), TypeId::of::<NonZeroUsize>()];
    let signed = [TypeId::of::<i32>(), TypeId::of::<i64>(), TypeId::of::<isize>()];
    if !flag.get_action().takes_values() {
        "switch"
    } else if is_among(&unsigned) || is_among(&sizes) || is_among(&signed) {
        "integer"
    } else if parsed == TypeId::of::<f64>() {
        "number"
    } else if parsed == TypeId::of::<String>() {
        "text"
    } else if parsed == TypeId::of::<PathBuf>() {
        "path"
    } else if parsed == TypeId::of::<(String, String)>() {
        "pair"
    } else {
        "other"
    }
}
