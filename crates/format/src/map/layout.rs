//! The options that say how a file's numbers are laid out: row order, shape and channel.

use std::convert::Infallible;
use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::raw::point_count;
use crate::Error;
use crate::error::quoted;

/// Which edge of the sample, seen from above, a file's first row is. The wrong one mirrors it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum RowOrder {
    /// As in an image; for XYZ rows, y runs downwards
    TopFirst,
    /// As in a graph; for XYZ rows, y runs upwards
    BottomFirst,
}

impl fmt::Display for RowOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TopFirst => "top-first",
            Self::BottomFirst => "bottom-first",
        })
    }
}

/// A map's numbers of columns and rows, parsed from text such as `512x256`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "String", into = "String")]
#[schemars(with = "String", inline)]
pub struct Shape(pub(super) [usize; 2]);

impl FromStr for Shape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let count = |text: &str| text.trim().parse().ok().filter(|&count: &usize| count >= 2);
        let counts = text.split_once(['x', 'X', '×', ',']);
        let Some((Some(columns), Some(rows))) = counts.map(|(x, y)| (count(x), count(y))) else {
            return Err(Error::Options(format!(
                "{} is not a shape; give columns and rows, 2 or more of each, as in 512x256",
                quoted(text)
            )));
        };
        point_count(columns, rows).map_err(Error::Options)?;
        Ok(Self([columns, rows]))
    }
}

impl TryFrom<String> for Shape {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Shape> for String {
    fn from(Shape([columns, rows]): Shape) -> Self {
        format!("{columns}x{rows}")
    }
}

/// One of the images in a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a channel's name or number")]
#[schemars(inline)]
pub enum Channel {
    /// Its place in the file, counted from 0.
    Number(usize),
    /// Its name, in any case, with or without the unit in brackets after it.
    Name(String),
}

impl FromStr for Channel {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(text.parse().map_or_else(|_| Self::Name(text.into()), Self::Number))
    }
}

/// A channel that a file has.
#[derive(Clone, Debug)]
pub(super) struct Offer {
    pub name: String,
    /// Whether its values are, or may be, lengths.
    pub is_height: bool,
}

/// The channel asked for, or else the only one that holds heights.
pub(super) fn choose(offers: &[Offer], wanted: Option<&Channel>) -> Result<usize, String> {
    const MOST_LISTED: usize = 32;
    let matching = |test: &dyn Fn(&Offer) -> bool| -> Vec<usize> {
        (0..offers.len()).filter(|&index| test(&offers[index])).collect()
    };
    let (found, problem) = match wanted {
        None if offers.len() == 1 => return Ok(0),
        None => (matching(&|offer| offer.is_height), format!("it has {} channels", offers.len())),
        Some(&Channel::Number(number)) => (
            Vec::from_iter((number < offers.len()).then_some(number)),
            format!("it has no channel {number}"),
        ),
        Some(Channel::Name(name)) => {
            let plain = |name: &str| name.replace('_', " ").trim().to_lowercase();
            let stem = |name: &str| plain(name.split(['(', '[']).next().unwrap_or_default());
            let mut found = matching(&|offer| plain(&offer.name) == plain(name));
            if found.is_empty() {
                found = matching(&|offer| stem(&offer.name) == plain(name));
            }
            let count = if found.is_empty() { "no" } else { "more than one" };
            (found, format!("it has {count} channel named {}", quoted(name)))
        }
    };
    if let [only] = found[..] {
        return Ok(only);
    }
    let listed = offers.iter().take(MOST_LISTED).enumerate();
    let listed: Vec<_> =
        listed.map(|(index, offer)| format!("{index} {}", quoted(&offer.name))).collect();
    let more = if offers.len() > MOST_LISTED { ", ..." } else { "" };
    Err(format!(
        "{problem}; choose one by name or number with --channel: {}{more}",
        listed.join(", ")
    ))
}
