//! A parameter that depends on two orientations, such as the energy of the edge between them.

use facetflow_miller::Wafer;
use facetflow_plugin::{Parameters, Result};

use crate::{
    TOLERANCE, entries, gradient_key, gradients, key_and_value, normal, squared_distance, wafer,
};

type Normal = [f64; 3];

/// A value for each unordered pair of orientations.
///
/// A key is `A|B`, where each is a key of a [`Table`](crate::Table); or `opposite`, for two facets
/// whose gradients are each other's negative; or `*`. The most particular key that fits is taken.
#[derive(Clone, Debug)]
pub struct PairTable {
    name: &'static str,
    /// The most particular first.
    entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
struct Entry {
    key: String,
    pairs: Pairs,
    value: f64,
}

#[derive(Clone, Debug)]
enum Pairs {
    Between(Vec<Normal>, Vec<Normal>),
    Opposite,
    With(Vec<Normal>),
    All,
}

impl Pairs {
    fn parse(key: &str, wafer: &Wafer) -> Result<Self> {
        let normals = |key: &str| -> Result<Vec<Normal>> {
            Ok(gradients(key, wafer)?.into_iter().map(normal).collect())
        };
        Ok(match key.split('|').map(str::trim).collect::<Vec<_>>()[..] {
            ["*"] | ["*", "*"] => Self::All,
            ["opposite"] => Self::Opposite,
            [one, "*"] | ["*", one] => Self::With(normals(one)?),
            [one, other] => Self::Between(normals(one)?, normals(other)?),
            _ => {
                return Err(
                    "a key is a pair such as {111}|{100} or 1,0|*, or opposite, or *".into()
                );
            }
        })
    }

    /// The lower, the more particular.
    fn rank(&self) -> u8 {
        match self {
            Self::Between(..) => 0,
            Self::Opposite => 1,
            Self::With(_) => 2,
            Self::All => 3,
        }
    }

    #[inline]
    fn hold(&self, a: Normal, b: Normal) -> bool {
        let is_near = |a: Normal, b: Normal| squared_distance(a, b) < TOLERANCE * TOLERANCE;
        let has = |set: &[Normal], normal: Normal| set.iter().any(|&known| is_near(known, normal));
        match self {
            Self::Between(one, other) => {
                (has(one, a) && has(other, b)) || (has(one, b) && has(other, a))
            }
            Self::Opposite => is_near(a, [-b[0], -b[1], b[2]]),
            Self::With(one) => has(one, a) || has(one, b),
            Self::All => true,
        }
    }
}

impl PairTable {
    /// Reads `text`, the value of the parameter `name`, for the crystal that `given` describes.
    pub fn new(name: &'static str, text: &str, given: &Parameters) -> Result<Self> {
        let wafer = wafer(given)?;
        let parse = |entry: &str| -> Result<Entry> {
            let (key, value) = key_and_value(entry)?;
            Ok(Entry { key: key.into(), pairs: Pairs::parse(key, &wafer)?, value })
        };
        let parsed = entries(text).map(|entry| {
            parse(entry).map_err(|cause| format!("parameter `{name}`, at `{entry}`: {cause}"))
        });
        let mut entries = parsed.collect::<Result<Vec<Entry>>>()?;
        if entries.is_empty() {
            return Err(format!("parameter `{name}` gives no pair of orientations a value"));
        }
        entries.sort_by_key(|entry| entry.pairs.rank());
        Ok(Self { name, entries })
    }

    /// Every value in the table.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.entries.iter().map(|entry| entry.value)
    }

    /// The value for two facets with these unit normals.
    #[inline(always)]
    pub fn at(&self, a: Normal, b: Normal) -> Result<f64> {
        match self.entries[..] {
            [Entry { pairs: Pairs::All, value, .. }] => Ok(value),
            _ => self.look_up(a, b),
        }
    }

    fn look_up(&self, a: Normal, b: Normal) -> Result<f64> {
        let mut fitting = self.entries.iter().filter(|entry| entry.pairs.hold(a, b));
        let Some(best) = fitting.next() else { return Err(self.unsettled(a, b, "has no value")) };
        let is_rival =
            |entry: &&Entry| entry.pairs.rank() == best.pairs.rank() && entry.value != best.value;
        match fitting.find(is_rival) {
            None => Ok(best.value),
            Some(rival) => {
                let fault = format!("has two values, at `{}` and `{}`,", best.key, rival.key);
                Err(self.unsettled(a, b, &fault))
            }
        }
    }

    #[cold]
    fn unsettled(&self, a: Normal, b: Normal, fault: &str) -> String {
        let key = format!("{}|{}", gradient_key(a), gradient_key(b));
        format!(
            "parameter `{}` {fault} for the gradients {key}. Give that pair one entry, such as \
             `{key}=VALUE`; `*=VALUE` covers every pair that has no other",
            self.name
        )
    }
}
