//! Finds and loads laws and policies.
//!
//! | written as | what it is |
//! |---|---|
//! | `mean-height` | a stock plugin, built in |
//! | `lib:mean-height` | a library in `FACETFLOW_PLUGIN_PATH` or beside the program |
//! | `./drift/libdrift.so` | that library |
//!
//! Loading a library runs its code with the user's rights.
//!
//! ```
//! let law = facetflow_host::load_law("mean-height", &[("rate".into(), "-1".into())])?;
//! assert_eq!(law.needs(), facetflow_plugin::Needs::MEAN_HEIGHT);
//! # Ok::<(), facetflow_host::Error>(())
//! ```

mod description;
mod error;
mod instance;
mod library;
mod module;
mod scaffold;
mod search;
mod stale;
mod stock;
mod trial;
mod unasked;

use facetflow_plugin::{Law, Policy};

pub use description::{Description, Kind, ParameterDescription};
pub use error::Error;
pub use module::{Module, Origin};
pub use scaffold::{Template, new_crate};
pub use search::is_path;
pub use stale::stale_note;

/// Opens a law by name or path, and makes an instance with these parameters.
pub fn load_law(spec: &str, parameters: &[(String, String)]) -> Result<Box<dyn Law>, Error> {
    Module::open(spec)?.law(parameters)
}

/// Opens a policy by name or path, and makes an instance with these parameters.
pub fn load_policy(spec: &str, parameters: &[(String, String)]) -> Result<Box<dyn Policy>, Error> {
    Module::open(spec)?.policy(parameters)
}

/// The stock laws, then the stock policies, each in order of name.
pub fn list() -> Vec<Description> {
    stock::modules().iter().map(|module| module.description().clone()).collect()
}
