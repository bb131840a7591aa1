use std::fmt;
use std::path::{Path, PathBuf};

use facetflow_plugin::abi::Descriptor;
use facetflow_plugin::{Law, Policy};
use sha2::{Digest, Sha256};

use crate::instance::Instance;
use crate::{Description, Error, Kind, library, search, stock};

/// A plugin's code, from which any number of instances can be made.
#[derive(Clone)]
pub struct Module {
    descriptor: Descriptor,
    description: Description,
    fingerprint: String,
    origin: Origin,
}

/// Where a plugin's code came from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// It is part of the program.
    BuiltIn,
    /// It was loaded from this file.
    Library(PathBuf),
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Origin::BuiltIn => f.write_str("built in"),
            Origin::Library(path) => write!(f, "loaded from {}", path.display()),
        }
    }
}

impl Module {
    /// Finds a plugin by stock name, by `lib:NAME` or by path. A library stays loaded for good.
    ///
    /// `lib:NAME` gives the built-in plugin of that name when there is no such library.
    pub fn open(spec: &str) -> Result<Module, Error> {
        if search::is_path(spec) {
            return Self::load(&search::at_path(Path::new(spec)));
        }
        let Some(name) = spec.strip_prefix("lib:") else {
            return stock::find(spec).ok_or_else(|| stock::unknown(spec));
        };
        if let Some(path) = search::by_name(name) {
            return Self::load(&path);
        }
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

    /// Every parameter in the order declared, with the given value or else its default.
    pub fn settings(&self, given: &[(String, String)]) -> Result<Vec<(String, String)>, Error> {
        self.description.fill(given).map_err(|cause| self.description.refusal(cause))
    }

    /// A new instance of the law.
    pub fn law(&self, parameters: &[(String, String)]) -> Result<Box<dyn Law>, Error> {
        Ok(Box::new(self.instance(Kind::Law, parameters)?))
    }

    /// A new instance of the policy.
    pub fn policy(&self, parameters: &[(String, String)]) -> Result<Box<dyn Policy>, Error> {
        Ok(Box::new(self.instance(Kind::Policy, parameters)?))
    }

    fn instance(&self, wanted: Kind, parameters: &[(String, String)]) -> Result<Instance, Error> {
        let Description { name, kind, .. } = &self.description;
        if *kind != wanted {
            return Err(Error::WrongKind { name: name.clone(), found: *kind, wanted });
        }
        Instance::new(self.descriptor, name, &self.settings(parameters)?)
            .map_err(|cause| self.description.refusal(cause))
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
        let digest = files.iter().fold(Sha256::new(), Digest::chain_update).finalize();
        let fingerprint = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Module { description: library::describe(&descriptor)?, descriptor, fingerprint, origin })
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} `{}`, {}", self.description.kind, self.description.name, self.origin)
    }
}
