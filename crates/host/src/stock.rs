//! The plugins under `plugins/`, built in by `build.rs` and called through the same C interface.

use std::sync::OnceLock;

use facetflow_plugin::abi::Descriptor;
use facetflow_plugin::export::describe;

use crate::error::did_you_mean;
use crate::{Error, Kind, Module};

/// A plugin's descriptor, and the files it was compiled from.
type Stock = (fn() -> Descriptor, &'static [&'static [u8]]);

include!(concat!(env!("OUT_DIR"), "/stock.rs"));

pub(crate) fn modules() -> &'static [Module] {
    static MODULES: OnceLock<Vec<Module>> = OnceLock::new();
    MODULES.get_or_init(|| {
        let built_in = |(describe, sources): &Stock| Module::built_in(describe(), sources);
        let mut modules: Vec<_> = STOCK.iter().map(built_in).collect();
        modules.sort_by_key(|module| module.description().kind);
        modules
    })
}

pub(crate) fn find(name: &str) -> Option<Module> {
    modules().iter().find(|module| module.description().name == name).cloned()
}

pub(crate) fn unknown(name: &str) -> Error {
    let all = || modules().iter().map(Module::description);
    let hint = did_you_mean(name, all().map(|plugin| &*plugin.name));
    let [laws, policies] = [Kind::Law, Kind::Policy].map(|kind| {
        let names = all().filter(|plugin| plugin.kind == kind).map(|plugin| &*plugin.name);
        names.collect::<Vec<_>>().join(", ")
    });
    Error::Unknown(format!(
        "no law or policy is named `{name}`{hint}\n  laws: {laws}\n  policies: {policies}\n  \
         for a library of your own, give its path, such as ./{name}"
    ))
}
