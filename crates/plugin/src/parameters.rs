use crate::Result;

/// A named setting that a plugin declares, given as `--law-param NAME=VALUE` or in a pipeline.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) default: Option<&'static str>,
    pub(crate) help: &'static str,
}

impl Parameter {
    /// A parameter with a default, written as the user would write it.
    pub const fn new(name: &'static str, default: &'static str, help: &'static str) -> Self {
        Self { name, default: Some(default), help }
    }

    /// A parameter that the user must give.
    pub const fn required(name: &'static str, help: &'static str) -> Self {
        Self { name, default: None, help }
    }
}

/// The value of every declared parameter: the user's, or else its default.
#[derive(Clone, Debug)]
pub struct Parameters(pub(crate) Vec<(&'static str, String)>);

impl Parameters {
    /// The value as written.
    pub fn text(&self, name: &str) -> Result<&str> {
        let found = self.0.iter().find(|(declared, _)| *declared == name);
        let (_, text) = found.ok_or_else(|| format!("parameter `{name}` was never declared"))?;
        Ok(text)
    }

    /// The value as a finite number.
    pub fn number(&self, name: &str) -> Result<f64> {
        let text = self.text(name)?;
        let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| {
            format!("parameter `{name}` must be a number such as 0.5 or 1e-3, not `{text}`")
        })
    }

    /// The value as a finite number above zero.
    pub fn positive(&self, name: &str) -> Result<f64> {
        match self.number(name)? {
            number if number > 0.0 => Ok(number),
            number => Err(format!("parameter `{name}` must be above zero, not {number}")),
        }
    }

    /// The value as `true` or `false`.
    pub fn flag(&self, name: &str) -> Result<bool> {
        let text = self.text(name)?;
        let flag = text.trim().to_ascii_lowercase().parse();
        flag.map_err(|_| format!("parameter `{name}` must be true or false, not `{text}`"))
    }
}
