//! What an expectation says: a number, a range, a truth value or a constraint.
//!
//! One small grammar serves every language, so it takes the spellings of all: `&` and `&&`, `=` and `==`, `True`.

use std::cmp::Ordering;

use paramata_model::{BinaryOp, Expr, Rational, UnaryOp, Value};

/// Far more than any answer has, and little enough for the stack.
const MAX_BRACKETS: usize = 100;
const MAX_OPERATORS: usize = 20_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Expected {
    /// PRISM's `?`.
    Anything,
    /// PRISM's `Error`: the model or the property is refused.
    Refusal,
    /// The least and the greatest value over the initial states. For one number they are equal.
    Numbers { ends: [f64; 2], slack: f64 },
    /// A number that depends on parameters.
    Function,
    /// The valuations that make the property true. Without parameters it is `true` or `false`.
    Condition(Expr),
}

impl Expected {
    /// `meaning` gives each constant's value, and each parameter.
    pub fn read(text: &str, meaning: &dyn Fn(&str) -> Option<Expr>) -> Result<Expected, String> {
        match text {
            "?" => return Ok(Expected::Anything),
            _ if text == "Error" || text.starts_with("Error:") => return Ok(Expected::Refusal),
            _ => {}
        }
        let rounded = text.strip_prefix('~');
        let mut reader = Reader { rest: rounded.unwrap_or(text).trim(), meaning, brackets: 0, operators: 0 };
        let slack = rounded.map_or(0.0, half_of_last_digit);
        let expected = if reader.eat(&["["]) {
            let low = reader.sum()?.number()?;
            reader.expect(",")?;
            let high = reader.sum()?.number()?;
            reader.expect("]")?;
            numbers([low, high], slack)
        } else {
            match reader.disjunction()? {
                Part::Truth(condition) => Expected::Condition(condition),
                Part::Number(number) => numbers([number.clone(), number], slack),
            }
        };
        if reader.rest.is_empty() { Ok(expected) } else { Err(format!("`{}` is left over", reader.rest)) }
    }
}

fn numbers(ends: [Expr; 2], slack: f64) -> Expected {
    let number = |end: Expr| match &end.approximate_value()? {
        Value::NotFinite(Ordering::Equal) => Some(f64::NAN),
        Value::NotFinite(sign) => Some(f64::INFINITY * f64::from(*sign as i8)),
        finite => Some(finite.to_rational().ok()?.to_f64()),
    };
    match ends.map(number) {
        [Some(low), Some(high)] => Expected::Numbers { ends: [low, high], slack },
        _ => Expected::Function,
    }
}

/// How far a number may be from the decimal that it was rounded to.
fn half_of_last_digit(decimal: &str) -> f64 {
    let (digits, exponent) = decimal.trim().split_once(['e', 'E']).unwrap_or((decimal.trim(), "0"));
    let places = digits.split_once('.').map_or(0, |(_, places)| places.len());
    let unit = format!("0.{}5e{exponent}", "0".repeat(places));
    digits.parse::<f64>().and(unit.parse()).unwrap_or(0.0)
}

enum Part {
    Truth(Expr),
    Number(Expr),
}

impl Part {
    fn number(self) -> Result<Expr, String> {
        if let Part::Number(it) = self { Ok(it) } else { Err("a truth value stands for a number".to_owned()) }
    }

    fn truth(self) -> Result<Expr, String> {
        if let Part::Truth(it) = self { Ok(it) } else { Err("a number stands for a truth value".to_owned()) }
    }
}

type Read = Result<Part, String>;

struct Reader<'a> {
    /// It starts with no white space.
    rest: &'a str,
    meaning: &'a dyn Fn(&str) -> Option<Expr>,
    brackets: usize,
    operators: usize,
}

impl Reader<'_> {
    fn eat(&mut self, spellings: &[&str]) -> bool {
        let rest = spellings.iter().find_map(|it| self.rest.strip_prefix(it));
        rest.inspect(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(&[token]) { Ok(()) } else { Err(format!("`{token}` is missing")) }
    }

    fn operator(&mut self, table: &[(&str, BinaryOp)]) -> Result<Option<BinaryOp>, String> {
        let found = table.iter().find(|(spelling, _)| self.eat(&[spelling])).map(|it| it.1);
        self.operators += usize::from(found.is_some());
        if self.operators > MAX_OPERATORS {
            return Err(format!("it has more than {MAX_OPERATORS} operators"));
        }
        Ok(found)
    }

    fn junction(
        &mut self,
        joints: &[&str],
        operand: fn(&mut Self) -> Read,
        join: fn(Vec<Expr>) -> Expr,
    ) -> Read {
        let first = operand(self)?;
        if !self.eat(joints) {
            return Ok(first);
        }
        let mut all = vec![first.truth()?, operand(self)?.truth()?];
        while self.eat(joints) {
            all.push(operand(self)?.truth()?);
        }
        Ok(Part::Truth(join(all)))
    }

    fn disjunction(&mut self) -> Read {
        self.junction(&["||", "|", "OR ", "or "], Self::conjunction, Expr::any)
    }

    fn conjunction(&mut self) -> Read {
        self.junction(&["&&", "&", "and "], Self::comparison, Expr::all)
    }

    /// Comparisons may form a chain, as in `0.3 <= q <= 0.7`.
    fn comparison(&mut self) -> Read {
        use BinaryOp::*;
        const RELATIONS: [(&str, BinaryOp); 8] = [
            ("<=", LessOrEqual),
            (">=", GreaterOrEqual),
            ("!=", NotEqual),
            ("<>", NotEqual),
            ("==", Equal),
            ("=", Equal),
            ("<", Less),
            (">", Greater),
        ];
        if self.eat(&["!"]) {
            let negated = self.nested(Self::comparison)?.truth()?;
            return Ok(Part::Truth(Expr::unary(UnaryOp::Not, negated)));
        }
        let (mut left, mut links) = (self.sum()?, Vec::new());
        while let Some(relation) = self.operator(&RELATIONS)? {
            let right = self.sum()?.number()?;
            links.push(Expr::binary(relation, left.number()?, right.clone()));
            left = Part::Number(right);
        }
        Ok(if links.is_empty() { left } else { Part::Truth(Expr::all(links)) })
    }

    fn chain(&mut self, table: &[(&str, BinaryOp)], operand: fn(&mut Self) -> Read) -> Read {
        let mut left = operand(self)?;
        while let Some(op) = self.operator(table)? {
            left = Part::Number(Expr::binary(op, left.number()?, operand(self)?.number()?));
        }
        Ok(left)
    }

    fn sum(&mut self) -> Read {
        self.chain(&[("+", BinaryOp::Add), ("-", BinaryOp::Subtract)], Self::product)
    }

    fn product(&mut self) -> Read {
        self.chain(&[("*", BinaryOp::Multiply), ("/", BinaryOp::Divide)], Self::signed)
    }

    fn signed(&mut self) -> Read {
        if self.eat(&["-"]) {
            return Ok(Part::Number(Expr::unary(UnaryOp::Negate, self.nested(Self::signed)?.number()?)));
        }
        self.chain(&[("^", BinaryOp::Power)], Self::atom)
    }

    fn nested(&mut self, inner: fn(&mut Self) -> Read) -> Read {
        self.brackets += 1;
        if self.brackets > MAX_BRACKETS {
            return Err(format!("it is nested more than {MAX_BRACKETS} levels deep"));
        }
        inner(self).inspect(|_| self.brackets -= 1)
    }

    /// What follows the name of one of PRISM's functions and its bracket.
    fn call(&mut self, name: &str) -> Read {
        let mut arguments = vec![self.nested(Self::sum)?.number()?];
        while self.operator(&[(",", BinaryOp::Add)])?.is_some() {
            arguments.push(self.nested(Self::sum)?.number()?);
        }
        self.expect(")")?;
        let first = arguments.remove(0);
        let op = match (name, arguments.len()) {
            ("floor", 0) => return Ok(Part::Number(Expr::unary(UnaryOp::Floor, first))),
            ("ceil", 0) => return Ok(Part::Number(Expr::unary(UnaryOp::Ceil, first))),
            ("min", 1..) => BinaryOp::Min,
            ("max", 1..) => BinaryOp::Max,
            ("pow", 1) => BinaryOp::Power,
            ("log", 1) => BinaryOp::Log,
            (_, others) => return Err(format!("`{name}` is no function of {} numbers", others + 1)),
        };
        Ok(Part::Number(arguments.into_iter().fold(first, |all, next| Expr::binary(op, all, next))))
    }

    fn atom(&mut self) -> Read {
        if self.eat(&["("]) {
            let inner = self.nested(Self::disjunction)?;
            return self.expect(")").map(|()| inner);
        }
        let is_number = self.rest.starts_with(|it: char| it.is_ascii_digit() || it == '.');
        let continues = |(index, it): (usize, char)| {
            let is_sign = matches!(it, '+' | '-') && self.rest[..index].ends_with(['e', 'E']);
            it.is_ascii_alphanumeric() || it == '_' || is_number && (it == '.' || is_sign)
        };
        let end = self.rest.char_indices().find(|it| !continues(*it)).map_or(self.rest.len(), |it| it.0);
        let (word, rest) = self.rest.split_at(end);
        self.rest = rest.trim_start();
        let found = match word {
            "" => {
                return Err(
                    "expected a number, `true`, `false` or a constraint such as `p <= 0.5`".to_owned()
                );
            }
            _ if is_number => {
                Expr::Value(Value::Real(word.parse::<Rational>().map_err(|error| error.to_string())?))
            }
            "true" | "True" => Expr::TRUE,
            "false" | "False" => Expr::FALSE,
            "Infinity" => Expr::Value(Value::NotFinite(Ordering::Greater)),
            "NaN" => Expr::Value(Value::NotFinite(Ordering::Equal)),
            name if self.eat(&["("]) => return self.call(name),
            name => (self.meaning)(name)
                .ok_or_else(|| format!("`{name}` is no parameter, and no constant with a value"))?,
        };
        Ok(match &found.approximate_value() {
            Some(Value::Bool(_)) => Part::Truth(found),
            // As reals, constants are not bound to 32 bits.
            Some(_) => Part::Number(Expr::unary(UnaryOp::ToReal, found)),
            None => Part::Number(found),
        })
    }
}
