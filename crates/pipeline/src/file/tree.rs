//! TOML as ordered entries that remember their lines.

use super::Fault;
use serde_json::Value;
use toml::de::{DeTable, DeValue};

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub key: String,
    pub line: usize,
    pub node: Node,
}

#[derive(Clone, Debug)]
pub(super) enum Node {
    Value(Value),
    Table(Vec<Entry>),
}

impl Entry {
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.line, message)
    }

    pub fn value(&self) -> Value {
        match &self.node {
            Node::Value(value) => value.clone(),
            Node::Table(entries) => entries.iter().map(|e| (e.key.clone(), e.value())).collect(),
        }
    }

    /// `example` shows how the table is written.
    pub fn table(&self, example: &str) -> Result<&[Entry], Fault> {
        match &self.node {
            Node::Table(entries) => Ok(entries),
            Node::Value(_) => {
                Err(self.fault(format!("`{}` must be a table, as in {example}", self.key)))
            }
        }
    }

    pub fn text(&self) -> Result<&str, Fault> {
        match &self.node {
            Node::Value(Value::String(text)) => Ok(text),
            _ => Err(self.fault(format!("`{}` must be text in quotes", self.key))),
        }
    }

    /// One text or a list of them.
    pub fn texts(&self) -> Result<Vec<String>, Fault> {
        let texts = items(self.value()).into_iter().map(|item| item.as_str().map(str::to_owned));
        texts.collect::<Option<_>>().ok_or_else(|| {
            self.fault(format!("`{}` must be text in quotes, or a list of such", self.key))
        })
    }
}

/// A list's items, or the value alone.
pub(super) fn items(value: Value) -> Vec<Value> {
    match value {
        Value::Array(items) => items,
        value => vec![value],
    }
}

pub(super) fn parse(text: &str) -> Result<Vec<Entry>, Fault> {
    let lines = Lines(text.match_indices('\n').map(|(at, _)| at).collect());
    match DeTable::parse(text) {
        Ok(table) => lines.entries(table.get_ref()),
        Err(error) => {
            let last = text.trim_end().len();
            let line = lines.of(error.span().map_or(0, |span| span.start).min(last));
            let shown = text.lines().nth(line - 1).unwrap_or_default().trim();
            let shown: String = shown.chars().take(200).collect();
            Err(Fault::new(line, format!("{}{}\n    {shown}", error.message(), hint(&shown))))
        }
    }
}

/// The usual causes of broken TOML, which the parser's own message does not name.
fn hint(line: &str) -> &'static str {
    let value = line.split_once('=').map_or("", |(_, value)| value);
    let value = value.split('#').next().unwrap_or_default().trim();
    let bare = !value.is_empty() && !value.starts_with(['"', '\'', '[', '{']);
    let numeric = bare && value.contains(|c: char| c.is_ascii_digit());
    if line.contains(['“', '”', '„', '‘', '’']) {
        "; use straight quotes, not typographic ones"
    } else if line.contains(['\u{a0}', '\u{202f}', '\u{200b}', '\u{feff}']) {
        "; the line holds a no-break or invisible space: retype it"
    } else if line.contains(['−', '–']) {
        "; use the plain hyphen -, not a typographic dash or minus"
    } else if value.contains('\\') {
        "; write paths with / or in 'single quotes'"
    } else if numeric && value.contains([',', ' ', '%', '\'']) {
        "; write numbers as 0.01 or 25000, with no comma, space, unit or percent sign"
    } else if numeric && (value.starts_with('.') || value.ends_with('.')) {
        "; a decimal point needs a digit on both sides"
    } else if bare && value.starts_with(char::is_alphabetic) {
        "; put text in quotes, and write true and false in lower case"
    } else {
        ""
    }
}

/// The offsets of the line ends.
struct Lines(Vec<usize>);

impl Lines {
    fn of(&self, offset: usize) -> usize {
        self.0.partition_point(|&end| end < offset) + 1
    }

    fn entries(&self, table: &DeTable<'_>) -> Result<Vec<Entry>, Fault> {
        let mut pairs: Vec<_> = table.iter().collect();
        pairs.sort_by_key(|(key, _)| key.span().start);
        let mut entries = Vec::new();
        for (key, value) in pairs {
            let (line, key) = (self.of(key.span().start), key.get_ref().to_string());
            let node = match value.get_ref() {
                DeValue::Table(table) => Node::Table(self.entries(table)?),
                value => Node::Value(
                    json(value).map_err(|why| Fault::new(line, format!("`{key}` {why}")))?,
                ),
            };
            entries.push(Entry { key, line, node });
        }
        Ok(entries)
    }
}

/// Whole numbers become integers however they were typed, so `25e3` is a count and `1.0` is `1`.
fn json(value: &DeValue<'_>) -> Result<Value, &'static str> {
    const EXACT: f64 = (1u64 << 53) as f64;
    Ok(match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Boolean(flag) => (*flag).into(),
        DeValue::Integer(n) => i128::from_str_radix(n.as_str(), n.radix())
            .ok()
            .and_then(serde_json::Number::from_i128)
            .ok_or("is too large")?
            .into(),
        DeValue::Float(x) => match x.as_str().parse::<f64>() {
            Ok(value) if may_group_thousands(x.as_str()) => value.into(),
            Ok(x) if x.fract() == 0.0 && x.abs() < EXACT => (x as i64).into(),
            Ok(x) if x.is_finite() => x.into(),
            _ => return Err("must be a finite number"),
        },
        DeValue::Datetime(_) => return Err("reads as a date or time; put it in quotes"),
        DeValue::Array(items) => {
            items.iter().map(|item| json(item.get_ref())).collect::<Result<_, _>>()?
        }
        DeValue::Table(table) => table
            .iter()
            .map(|(key, value)| Ok((key.get_ref().to_string(), json(value.get_ref())?)))
            .collect::<Result<_, &'static str>>()?,
    })
}

/// `25.000` is 25,000 to much of the world, so it must not pass for the count 25.
fn may_group_thousands(number: &str) -> bool {
    number.split_once('.').is_some_and(|(whole, rest)| rest == "000" && whole != "0")
}
