//! A catalogue's `Plural-Forms`: a C expression in `n` that picks a translation's form.

/// The longest real rules take about 200 characters. This also bounds the depth of evaluation.
const MAX_LENGTH: usize = 512;
const MAX_DEPTH: usize = 24;

type Operation = fn(u64, u64) -> Option<u64>;

/// Symbol, precedence and meaning. A symbol comes before any that it starts with.
const OPERATORS: [(&str, u8, Operation); 13] = [
    ("||", 1, |a, b| Some((a != 0 || b != 0).into())),
    ("&&", 2, |a, b| Some((a != 0 && b != 0).into())),
    ("==", 3, |a, b| Some((a == b).into())),
    ("!=", 3, |a, b| Some((a != b).into())),
    ("<=", 4, |a, b| Some((a <= b).into())),
    (">=", 4, |a, b| Some((a >= b).into())),
    ("<", 4, |a, b| Some((a < b).into())),
    (">", 4, |a, b| Some((a > b).into())),
    ("+", 5, |a, b| Some(a.wrapping_add(b))),
    ("-", 5, |a, b| Some(a.wrapping_sub(b))),
    ("*", 6, |a, b| Some(a.wrapping_mul(b))),
    ("/", 6, u64::checked_div),
    ("%", 6, u64::checked_rem),
];

#[derive(Debug)]
pub(crate) struct PluralRule {
    pub(crate) forms: usize,
    expression: Expression,
}

impl PluralRule {
    pub(crate) const ENGLISH: &str = "nplurals=2; plural=(n != 1);";

    pub(crate) fn parse(header: &str) -> Option<Self> {
        let header = header.replace(char::is_whitespace, "");
        let field = |name| header.split(';').find_map(|field| field.strip_prefix(name));
        let forms = field("nplurals=")?.parse().ok().filter(|forms| (1..=10).contains(forms))?;
        let mut parser = Parser(field("plural=").filter(|text| text.len() <= MAX_LENGTH)?);
        let rule = Self { forms, expression: parser.conditional(0)? };
        (parser.0.is_empty() && (0..=20).all(|n| rule.form(n).is_some())).then_some(rule)
    }

    /// `None` if the rule divides by zero or picks a form that the language does not have.
    pub(crate) fn form(&self, n: u64) -> Option<usize> {
        usize::try_from(self.expression.evaluate(n)?).ok().filter(|&form| form < self.forms)
    }
}

#[derive(Debug)]
enum Expression {
    N,
    Number(u64),
    Not(Box<Self>),
    Binary(Operation, Box<[Self; 2]>),
    Conditional(Box<[Self; 3]>),
}

impl Expression {
    fn evaluate(&self, n: u64) -> Option<u64> {
        match self {
            Self::N => Some(n),
            Self::Number(number) => Some(*number),
            Self::Not(operand) => Some((operand.evaluate(n)? == 0).into()),
            Self::Binary(operation, operands) => {
                let [left, right] = &**operands;
                operation(left.evaluate(n)?, right.evaluate(n)?)
            }
            Self::Conditional(parts) => {
                let [condition, yes, no] = &**parts;
                if condition.evaluate(n)? == 0 { no.evaluate(n) } else { yes.evaluate(n) }
            }
        }
    }
}

/// Holds the text that is still unread.
struct Parser<'a>(&'a str);

impl Parser<'_> {
    fn conditional(&mut self, depth: usize) -> Option<Expression> {
        let condition = self.binary(0, depth)?;
        if self.take("?").is_none() {
            return Some(condition);
        }
        let yes = self.conditional(depth + 1)?;
        self.take(":")?;
        Some(Expression::Conditional(Box::new([condition, yes, self.conditional(depth + 1)?])))
    }

    fn binary(&mut self, above: u8, depth: usize) -> Option<Expression> {
        let mut left = self.operand(depth)?;
        while let Some(&(symbol, precedence, operation)) =
            OPERATORS.iter().find(|(symbol, ..)| self.0.starts_with(symbol))
            && precedence > above
        {
            self.take(symbol)?;
            left = Expression::Binary(operation, Box::new([left, self.binary(precedence, depth)?]));
        }
        Some(left)
    }

    fn operand(&mut self, depth: usize) -> Option<Expression> {
        if depth > MAX_DEPTH {
            None
        } else if self.take("n").is_some() {
            Some(Expression::N)
        } else if self.take("!").is_some() {
            Some(Expression::Not(Box::new(self.operand(depth + 1)?)))
        } else if self.take("(").is_some() {
            let inner = self.conditional(depth + 1)?;
            self.take(")").map(|()| inner)
        } else {
            let digits = self.0.split(|c: char| !c.is_ascii_digit()).next()?;
            self.take(digits)?;
            digits.parse().ok().map(Expression::Number)
        }
    }

    fn take(&mut self, text: &str) -> Option<()> {
        self.0 = self.0.strip_prefix(text)?;
        Some(())
    }
}
