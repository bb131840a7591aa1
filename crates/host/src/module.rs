use std::fmt;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use facetflow_plugin::abi::Descriptor;
use facetflow_plugin::{Law, Policy};
use sha2::{Digest, Sha256};

use crate::instance::{Instance, Notes};
use crate::{Description, Error, Kind, ParameterDescription, library, search, stock};

/// A plugin's code, from which any number of instances can be made.
#[derive(Clone)]
pub struct Module {
    code: Code,
    description: Description,
    fingerprint: String,
    origin: Origin,
    notes: Notes,
}

/// What makes a module's instances.
#[derive(Clone)]
enum Code {
    Plugin(Descriptor),
    Law(Arc<Maker<dyn Law>>),
    Policy(Arc<Maker<dyn Policy>>),
}

type Maker<T> = dyn Fn() -> Box<T> + Send + Sync + RefUnwindSafe;

/// Where a plugin's code came from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// It is part of the program.
    BuiltIn,
    /// It was loaded from this file.
    Library(PathBuf),
    /// The calling program supplied it, as Python does a function.
    Caller,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Origin::BuiltIn => f.write_str("built in"),
            Origin::Library(path) => write!(f, "loaded from {}", path.display()),
            Origin::Caller => f.write_str("supplied by the calling program"),
        }
    }
}

impl Module {
    /// Finds a plugin by stock name, by `lib:NAME` or by path. A library stays loaded for good.
    ///
    /// `lib:NAME` gives the built-in plugin of that name when there is no such library.
    pub fn open(spec: &str) -> Result<Module, Error> {
        if let Some(path) = search::library(spec) {
            return Self::load(&path);
        }
        let Some(name) = spec.strip_prefix("lib:") else {
            return stock::find(spec).ok_or_else(|| stock::unknown(spec));
        };
        stock::find(name).ok_or_else(|| {
            let show = |paths: &[PathBuf], separator| {
                let shown: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
                shown.join(separator)
            };
            Error::Unknown(format!(
                "`{spec}`: found no {} in {}. Add its folder to FACETFLOW_PLUGIN_PATH, or give \
                 its path",
                show(&search::file_names(name), " or "),
                show(&search::folders(), ", ")
            ))
        })
    }

    /// A law of the calling program's own, which `code` identifies. It already holds the values of
    /// its `parameters`; they are declared so that a run can record them.
    #[doc(hidden)]
    pub fn of_law<L>(name: &str, parameters: &[String], code: &[u8], law: L) -> Module
    where
        L: Law + Clone + RefUnwindSafe + 'static,
    {
        let maker = Code::Law(Arc::new(move || Box::new(law.clone())));
        Self::supplied(maker, Kind::Law, name, parameters, code)
    }

    /// As [`of_law`](Self::of_law), for a policy.
    #[doc(hidden)]
    pub fn of_policy<P>(name: &str, parameters: &[String], code: &[u8], policy: P) -> Module
    where
        P: Policy + Clone + RefUnwindSafe + 'static,
    {
        let maker = Code::Policy(Arc::new(move || Box::new(policy.clone())));
        Self::supplied(maker, Kind::Policy, name, parameters, code)
    }

    fn supplied(maker: Code, kind: Kind, name: &str, parameters: &[String], code: &[u8]) -> Module {
        let declare = |name: &String| ParameterDescription {
            name: name.clone(),
            default: None,
            help: String::new(),
        };
        let parameters = parameters.iter().map(declare).collect();
        Module {
            code: maker,
            description: Description { name: name.into(), kind, help: String::new(), parameters },
            fingerprint: fingerprint(&[code]),
            origin: Origin::Caller,
            notes: Notes::default(),
        }
    }

    /// Its name, help and parameters.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// The SHA-256 of the library's bytes, or of a built-in plugin's source, in hexadecimal.
    pub fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    /// Where the code came from.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// What its user should know of how its instances have behaved, such as that one read an input
    /// which it had not asked for.
    pub fn notes(&self) -> Vec<String> {
        let Description { kind, name, .. } = &self.description;
        self.notes.all().iter().map(|note| format!("{kind} `{name}`: {note}")).collect()
    }

    /// Every parameter in the order declared, with the given value or else its default.
    pub fn settings(&self, given: &[(String, String)]) -> Result<Vec<(String, String)>, Error> {
        self.description.fill(given).map_err(|cause| self.description.refusal(cause))
    }

    /// A new instance of the law.
    pub fn law(&self, parameters: &[(String, String)]) -> Result<Box<dyn Law>, Error> {
        match &self.code {
            Code::Law(make) => Ok(make()),
            _ => Ok(Box::new(self.instance(Kind::Law, parameters)?)),
        }
    }

    /// A new instance of the policy.
    pub fn policy(&self, parameters: &[(String, String)]) -> Result<Box<dyn Policy>, Error> {
        match &self.code {
            Code::Policy(make) => Ok(make()),
            _ => Ok(Box::new(self.instance(Kind::Policy, parameters)?)),
        }
    }

    fn instance(&self, wanted: Kind, parameters: &[(String, String)]) -> Result<Instance, Error> {
        let Description { name, kind, .. } = &self.description;
        match self.code {
            Code::Plugin(descriptor) if *kind == wanted => {
                let notes = (self.origin != Origin::BuiltIn).then(|| self.notes.clone());
                Instance::new(descriptor, name, &self.settings(parameters)?, notes)
                    .map_err(|cause| self.description.refusal(cause))
            }
            _ => Err(Error::WrongKind { name: name.clone(), found: *kind, wanted }),
        }
    }

    fn load(path: &Path) -> Result<Module, Error> {
        let origin = Origin::Library(path.into());
        library::open(path)
            .and_then(|(descriptor, bytes)| Self::new(descriptor, &[&bytes], origin))
            .map_err(|cause| Error::Library { path: path.into(), cause })
    }

    pub(crate) fn built_in(descriptor: Descriptor, sources: &[&[u8]]) -> Module {
        Self::new(descriptor, sources, Origin::BuiltIn).expect("stock descriptors are complete")
    }

    fn new(descriptor: Descriptor, files: &[&[u8]], origin: Origin) -> Result<Module, String> {
        Ok(Module {
            description: library::describe(&descriptor)?,
            code: Code::Plugin(descriptor),
            fingerprint: fingerprint(files),
            origin,
            notes: Notes::default(),
        })
    }
}

fn fingerprint(files: &[&[u8]]) -> String {
    let digest = files.iter().fold(Sha256::new(), Digest::chain_update).finalize();
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} `{}`, {}", self.description.kind, self.description.name, self.origin)
    }
}
