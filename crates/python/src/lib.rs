//! `facetflow._native`, on which the Python package in `package/` is built.
//!
//! A Python call becomes the words of a command line, which `command` parses and runs with the
//! program's own code, so both have the same options, errors and results. `worker` runs it on other
//! threads, and brings each call of a Python law or policy (`functions`) back to the calling one.
//! `frame` reads surfaces, whose `tables` are handed over as `arrays`.
#![cfg(feature = "extension")]

mod arrays;
mod command;
mod flags;
mod frame;
mod functions;
#[allow(dead_code, reason = "its `main` is the program's")]
#[path = "../../facetflow/src/bin/facetflow/main.rs"]
mod program;
mod tables;
mod worker;

// The program's files name these from the crate's root.
use program::{Failure, arguments, console};
use pyo3::prelude::*;

pyo3::import_exception!(facetflow._errors, Error);
pyo3::import_exception!(facetflow._errors, InputError);

impl From<Failure> for PyErr {
    fn from(Failure { code, message }: Failure) -> Self {
        if code == 2 { InputError::new_err(message) } else { Error::new_err(message) }
    }
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(command::main, module)?)?;
    module.add_function(wrap_pyfunction!(command::execute, module)?)?;
    module.add_function(wrap_pyfunction!(command::set_program, module)?)?;
    module.add_function(wrap_pyfunction!(flags::flags, module)?)?;
    module.add_class::<frame::Frame>()?;
    module.add_class::<frame::Reader>()
}
