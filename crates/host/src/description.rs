use std::fmt;

use serde::Serialize;

use crate::Error;
use crate::error::did_you_mean;

/// What a plugin is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// It gives facets their velocities.
    Law,
    /// It settles ambiguous events.
    Policy,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Kind::Law => "law",
            Kind::Policy => "policy",
        })
    }
}

/// What a plugin says about itself. It displays as the text of `plugin info`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Description {
    /// Its own name.
    pub name: String,
    /// Law or policy.
    pub kind: Kind,
    /// What it does.
    pub help: String,
    /// Its parameters, in the order declared.
    pub parameters: Vec<ParameterDescription>,
}

/// A parameter that a plugin declares.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ParameterDescription {
    /// The key.
    pub name: String,
    /// None if the user must give a value.
    pub default: Option<String>,
    /// What it sets.
    pub help: String,
}

impl Description {
    /// The first line of the help.
    pub fn summary(&self) -> &str {
        self.help.lines().next().unwrap_or_default()
    }

    pub(crate) fn refusal(&self, cause: String) -> Error {
        Error::Parameter { kind: self.kind, name: self.name.clone(), cause }
    }

    /// Every parameter in the order declared, with the given value or else its default.
    pub(crate) fn fill(&self, given: &[(String, String)]) -> Result<Vec<(String, String)>, String> {
        let names: Vec<_> = self.parameters.iter().map(|parameter| &*parameter.name).collect();
        for (index, (key, _)) in given.iter().enumerate() {
            if !names.contains(&key.as_str()) {
                let hint = did_you_mean(key, names.iter().copied());
                let known = if names.is_empty() { "none".into() } else { names.join(", ") };
                return Err(format!("unknown parameter `{key}`{hint}; it takes {known}"));
            }
            if given[..index].iter().any(|(earlier, _)| earlier == key) {
                return Err(format!("parameter `{key}` is given twice"));
            }
        }
        let value = |ParameterDescription { name, default, help }: &ParameterDescription| {
            let value = given.iter().find(|(key, _)| key == name).map(|(_, value)| value);
            match value.or(default.as_ref()) {
                Some(value) => Ok((name.clone(), value.clone())),
                None => Err(format!("parameter `{name}` is required. {help}")),
            }
        };
        self.parameters.iter().map(value).collect()
    }
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name, self.kind)?;
        write_wrapped(f, 2, &self.help)?;
        f.write_str(if self.parameters.is_empty() {
            "\n\nNo parameters."
        } else {
            "\n\nParameters:"
        })?;
        for ParameterDescription { name, default, help } in &self.parameters {
            match default.as_deref() {
                None => write!(f, "\n  {name} (required)")?,
                Some("") => write!(f, "\n  {name}")?,
                Some(default) => write!(f, "\n  {name} = {default}")?,
            }
            write_wrapped(f, 6, help)?;
        }
        Ok(())
    }
}

/// Starts each line of `text` on a new line, and breaks it to fit a terminal.
fn write_wrapped(f: &mut fmt::Formatter<'_>, indent: usize, text: &str) -> fmt::Result {
    const WIDTH: usize = 80;
    for line in text.lines() {
        let mut column = WIDTH;
        for word in line.split_whitespace() {
            let width = word.chars().count();
            if column + 1 + width > WIDTH {
                write!(f, "\n{:indent$}{word}", "")?;
                column = indent + width;
            } else {
                write!(f, " {word}")?;
                column += 1 + width;
            }
        }
    }
    Ok(())
}
