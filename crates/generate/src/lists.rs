//! Option values that can be written as one string or, in a pipeline, as a list.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Deserializer, SeqAccess, Visitor, value::SeqAccessDeserializer};
use serde::{Deserialize, Serialize};

use crate::error::{Error, invalid};

/// Gradients (∂h/∂x, ∂h/∂y), written `"1,0;0,1;-1,-1"` or `[[1, 0], [0, 1], [-1, -1]]`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Gradients(pub Vec<[f64; 2]>);

/// Miller families, written `"111;001"`, `"{111} {001}"` or `["111", "001"]`. A name in round
/// brackets is that one plane.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Families(pub Vec<String>);

impl FromStr for Gradients {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.replace('\u{2212}', "-");
        let pairs = text.split(';').map(str::trim).filter(|pair| !pair.is_empty());
        let parse = |(index, pair): (usize, &str)| {
            let numbers = pair.trim_matches(['(', ')']).split(',').map(|x| x.trim().parse().ok());
            match numbers.collect::<Option<Vec<f64>>>().as_deref() {
                Some(&[x, y]) => Ok([x, y]),
                _ => invalid(format!(
                    "gradient {}, {pair:?}, is not two numbers; write gradients like \
                     \"1,0;-0.5,0.8;-0.5,-0.8\", with decimal points",
                    index + 1
                )),
            }
        };
        pairs.enumerate().map(parse).collect::<Result<_, _>>().map(Gradients)
    }
}

impl FromStr for Families {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut families = Vec::new();
        const MARKS: [char; 5] = [';', '{', '}', '(', ')'];
        for part in text.split_inclusive(MARKS) {
            let is_plane = part.ends_with(')');
            let name = |bare: &str| if is_plane { format!("({bare})") } else { bare.to_owned() };
            let part = part.trim_end_matches(MARKS);
            let words: Vec<_> = part.split([',', ' ']).filter(|word| !word.is_empty()).collect();
            // No single index has three digits, so "111,001" is two families and "1,1,1" is one.
            if words.iter().all(|word| word.matches(char::is_numeric).count() >= 3) {
                families.extend(words.into_iter().map(name));
            } else {
                families.push(name(&words.join(" ")));
            }
        }
        Ok(Families(families))
    }
}

struct TextOrList<T, Item>(&'static str, fn(Vec<Item>) -> Result<T, String>);

impl<'de, T: FromStr<Err = Error>, Item: Deserialize<'de>> Visitor<'de> for TextOrList<T, Item> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<T, A::Error> {
        self.1(Vec::deserialize(SeqAccessDeserializer::new(list))?).map_err(de::Error::custom)
    }
}

impl<'de> Deserialize<'de> for Gradients {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Some formats would silently drop a third number if asked for a pair.
        let pairs = |lists: Vec<Vec<f64>>| {
            let pair = |list| {
                <[f64; 2]>::try_from(list)
                    .map_err(|list| format!("the gradient {list:?} is not two numbers"))
            };
            lists.into_iter().map(pair).collect::<Result<_, _>>().map(Gradients)
        };
        let expected = "gradients such as \"1,0;0,1;-1,-1\" or [[1, 0], [0, 1], [-1, -1]]";
        deserializer.deserialize_any(TextOrList(expected, pairs))
    }
}

impl<'de> Deserialize<'de> for Families {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let expected = "Miller families in quotes, such as \"111\" or [\"111\", \"001\"]";
        deserializer.deserialize_any(TextOrList(expected, |list| Ok(Families(list))))
    }
}

impl JsonSchema for Gradients {
    fn schema_name() -> Cow<'static, str> {
        "Gradients".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "anyOf": [{ "type": "string" }, generator.subschema_for::<Vec<[f64; 2]>>()] })
    }
}

impl JsonSchema for Families {
    fn schema_name() -> Cow<'static, str> {
        "Families".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "anyOf": [{ "type": "string" }, generator.subschema_for::<Vec<String>>()] })
    }
}
