//! Reads an expression by recursive descent, with the precedence of written mathematics.
//!
//! ```text
//! comparison = sum [ ("<" | "<=" | ">" | ">=" | "==" | "!=") sum ]
//! sum        = product { ("+" | "-") product }
//! product    = signed { ("*" | "/") signed }
//! signed     = ("+" | "-") signed | atom [ ("^" | "**") signed ]
//! atom       = number | name | name "(" comparison { "," comparison } ")" | "(" comparison ")"
//! ```

use facetflow_plugin::Result;

use super::constants::{self, Constant};
use super::names::{FUNCTIONS, VARIABLES, unless_nan};
use super::program::{Program, Step};

/// Far above any real formula, and far below the end of the stack.
const DEEPEST: usize = 100;

type Operators = &'static [(&'static str, fn(f64, f64) -> f64)];

const COMPARISONS: Operators = &[
    ("<=", |a, b| unless_nan(a, b, a <= b)),
    (">=", |a, b| unless_nan(a, b, a >= b)),
    ("==", |a, b| unless_nan(a, b, a == b)),
    ("!=", |a, b| unless_nan(a, b, a != b)),
    ("<", |a, b| unless_nan(a, b, a < b)),
    (">", |a, b| unless_nan(a, b, a > b)),
];
const SUMS: Operators = &[("+", |a, b| a + b), ("-", |a, b| a - b)];
const PRODUCTS: Operators = &[("*", |a, b| a * b), ("/", |a, b| a / b)];
const POWERS: Operators = &[("^", power), ("**", power)];

fn power(base: f64, exponent: f64) -> f64 {
    unless_nan(base, exponent, base.powf(exponent))
}

pub(super) fn parse(text: &str, constants: &str) -> Result<Program> {
    // Formulas pasted from a paper come with its typography.
    let plain = |c: char| match c {
        '−' | '–' => '-',
        '·' | '×' => '*',
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    let text: String = text.chars().map(plain).collect();
    let constants = constants::parse(constants)?;
    let mut parser =
        Parser { text: &text, at: 0, depth: 0, constants, program: Program::default() };
    parser.comparison()?;
    match parser.rest().chars().next() {
        None => match parser.constants.iter().find(|constant| !constant.is_used) {
            // A sweep over it would give the same run again and again.
            Some(Constant { name, .. }) => {
                Err(format!("the expression does not use the constant `{name}`"))
            }
            None => Ok(parser.program),
        },
        Some(')') => parser.fail(1, "this `)` closes nothing"),
        Some(',') => parser.fail(1, "unexpected comma; write decimals with a point, as in 0.5"),
        Some(_) => parser.fail(1, "expected an operator such as * or +"),
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    constants: Vec<Constant<'a>>,
    program: Program,
}

impl<'a> Parser<'a> {
    /// What is left to read, after any spaces.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn take(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        self.at += if found { symbol.len() } else { 0 };
        found
    }

    fn operator(&mut self, operators: Operators) -> Option<Step> {
        operators.iter().find(|(symbol, _)| self.take(symbol)).map(|&(_, f)| Step::Binary(f))
    }

    /// An error that underlines the next `width` characters.
    fn fail<T>(&self, width: usize, cause: &str) -> Result<T> {
        let column = self.text[..self.at].chars().count();
        let skipped = column.saturating_sub(60);
        let shown: String = self.text.chars().skip(skipped).take(100).collect();
        let marks = " ".repeat(column - skipped) + &"^".repeat(width.min(40));
        Err(format!("at character {} of the expression: {cause}\n  {shown}\n  {marks}", column + 1))
    }

    fn comparison(&mut self) -> Result<()> {
        self.sum()?;
        if let Some(step) = self.operator(COMPARISONS) {
            self.sum()?;
            self.program.steps.push(step);
            if self.rest().starts_with(['<', '>', '=', '!']) {
                return self.fail(1, "comparisons do not chain; write (a < b)*(b < c)");
            }
        }
        Ok(())
    }

    fn sum(&mut self) -> Result<()> {
        self.chain(SUMS, |parser| parser.chain(PRODUCTS, Self::signed))
    }

    fn chain(&mut self, operators: Operators, operand: fn(&mut Self) -> Result<()>) -> Result<()> {
        operand(self)?;
        while let Some(step) = self.operator(operators) {
            operand(self)?;
            self.program.steps.push(step);
        }
        Ok(())
    }

    fn signed(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return self.fail(1, &format!("nested more than {DEEPEST} deep"));
        }
        if self.take("-") {
            self.signed()?;
            self.program.steps.push(Step::Unary(|a| -a));
        } else if self.take("+") {
            self.signed()?;
        } else {
            self.atom()?;
            if let Some(step) = self.operator(POWERS) {
                self.signed()?;
                self.program.steps.push(step);
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Result<()> {
        if self.take("(") {
            self.comparison()?;
            return self.close();
        }
        match self.rest().chars().next() {
            Some('0'..='9' | '.') => self.number(),
            Some(c) if c.is_alphabetic() || c == '_' => self.name(),
            _ => self.fail(1, "expected a number, a name or `(`"),
        }
    }

    fn close(&mut self) -> Result<()> {
        if self.take(")") { Ok(()) } else { self.fail(1, "expected an operator or `)`") }
    }

    fn number(&mut self) -> Result<()> {
        let rest = self.rest();
        let mut after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        if let Some(exponent) = after.strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if digits.starts_with(|c: char| c.is_ascii_digit()) {
                after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
            }
        }
        let written = &rest[..rest.len() - after.len()];
        let Some(number) = written.parse().ok().filter(|number: &f64| number.is_finite()) else {
            return self.fail(written.len(), "not a finite number");
        };
        self.at += written.len();
        self.program.steps.push(Step::Number(number));
        Ok(())
    }

    fn name(&mut self) -> Result<()> {
        let rest = self.rest();
        let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or(rest);
        if let Some(&(_, needs, read)) = VARIABLES.iter().find(|known| known.0 == name) {
            self.at += name.len();
            self.program.needs = self.program.needs | needs;
            self.program.steps.push(Step::Variable(read));
            return Ok(());
        }
        if let Some(&(_, step)) = FUNCTIONS.iter().find(|known| known.0 == name) {
            return self.call(name, step);
        }
        if let Some(constant) = self.constants.iter_mut().find(|constant| constant.name == name) {
            constant.is_used = true;
            self.at += name.len();
            self.program.steps.push(Step::Number(constant.value));
            return Ok(());
        }
        let variables: Vec<_> = VARIABLES.iter().map(|known| known.0).collect();
        let functions: Vec<_> = FUNCTIONS.iter().map(|known| known.0).collect();
        let (variables, functions) = (variables.join(", "), functions.join(", "));
        self.fail(name.chars().count(), &format!("unknown name `{name}`"))
            .map_err(|message| format!("{message}\nvariables: {variables}\nfunctions: {functions}\nyour own: set them in `constants`"))
    }

    fn call(&mut self, name: &str, function: Step) -> Result<()> {
        let start = self.at;
        self.at += name.len();
        let mut arguments = 0;
        while self.take(if arguments == 0 { "(" } else { "," }) {
            self.comparison()?;
            arguments += 1;
        }
        if arguments != function.arguments() {
            self.at = start;
            let form = ["a", "b", "c"][..function.arguments()].join(", ");
            return self.fail(name.len(), &format!("this function is written {name}({form})"));
        }
        self.program.steps.push(function);
        self.close()
    }
}
