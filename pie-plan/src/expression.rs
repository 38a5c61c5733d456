//! Computed values in rules: SPARQL's deterministic expressions and aggregates.
//!
//! An expression's value depends on its variables alone, which is what lets retraction compute it
//! again and get the same term.

use crate::{Body, Constant, Term, Variable};
use std::collections::BTreeSet;

/// A tree of function calls. An error in it fails the one match that met it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expression {
    /// The variable's term.
    Variable(Variable),
    /// A fixed term.
    Constant(Constant),
    /// A function or an operator, with its arguments.
    Call(Function, Vec<Expression>),
}

/// Gives `target` the value of `expression`, or tests that it has that term if it is bound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    /// What to compute.
    pub expression: Expression,
    /// Where the value goes.
    pub target: Variable,
}

/// Has one match for each group of the matches of its body. An empty group has none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Aggregate {
    /// What is grouped. Its variables are local, but for those in `groups`.
    pub body: Body,
    /// The variables whose values name a group.
    pub groups: Vec<Variable>,
    /// What is computed for each group.
    pub measures: Vec<Measure>,
}

/// One value computed over a group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Measure {
    /// How the values are combined.
    pub function: AggregateFunction,
    /// Whether equal terms count once.
    pub distinct: bool,
    /// The value of each match, or `None` for `COUNT(*)`.
    pub expression: Option<Expression>,
    /// The plain text that `GROUP_CONCAT` puts between values, or `None` for one space.
    pub separator: Option<String>,
    /// Where the result goes.
    pub target: Variable,
}

impl Expression {
    /// The variables that the value depends on.
    pub fn variables(&self) -> BTreeSet<Variable> {
        match self {
            Self::Variable(variable) => BTreeSet::from([*variable]),
            Self::Constant(_) => BTreeSet::new(),
            Self::Call(_, arguments) => arguments.iter().flat_map(Self::variables).collect(),
        }
    }
}

impl From<Term> for Expression {
    fn from(term: Term) -> Self {
        match term {
            Term::Variable(variable) => Self::Variable(variable),
            Term::Constant(constant) => Self::Constant(constant),
        }
    }
}

impl Aggregate {
    /// The variables that it binds for the rest of the rule: the groups, then the measures.
    pub fn outputs(&self) -> impl Iterator<Item = Variable> + '_ {
        self.groups.iter().copied().chain(self.measures.iter().map(|measure| measure.target))
    }
}

/// Declares an enum whose variants are known by the names that SPARQL gives them.
macro_rules! named {
    ($(#[$doc:meta])* $type:ident { $($variant:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $type {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl $type {
            /// Every variant.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name or symbol as it is written.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The variant with this name, in any letter case.
            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|known| known.name().eq_ignore_ascii_case(name))
            }
        }
    };
}

named! {
    /// A way to combine the values of a group. None depends on their order: `SAMPLE` is the least
    /// value, and `GROUP_CONCAT` joins the sorted values with [`Measure::separator`].
    AggregateFunction {
        Count = "COUNT",
        Sum = "SUM",
        Average = "AVG",
        Minimum = "MIN",
        Maximum = "MAX",
        Sample = "SAMPLE",
        GroupConcat = "GROUP_CONCAT",
    }
}

named! {
    /// An operator or a function, with SPARQL's meaning, except that `<` also orders IRIs.
    ///
    /// `IN` takes the tested value first. `CAST` takes the value and then the datatype's IRI.
    /// `SKOLEM` gives one blank node for each list of arguments.
    Function {
        Or = "||",
        And = "&&",
        Not = "!",
        Equal = "=",
        Less = "<",
        LessOrEqual = "<=",
        Greater = ">",
        GreaterOrEqual = ">=",
        Add = "+",
        Subtract = "-",
        Multiply = "*",
        Divide = "/",
        UnaryPlus = "PLUS",
        UnaryMinus = "MINUS",
        In = "IN",
        If = "IF",
        Coalesce = "COALESCE",
        SameTerm = "sameTerm",
        Cast = "CAST",
        Skolem = "SKOLEM",
        Str = "STR",
        Lang = "LANG",
        LangMatches = "LANGMATCHES",
        Datatype = "DATATYPE",
        Iri = "IRI",
        Abs = "ABS",
        Ceil = "CEIL",
        Floor = "FLOOR",
        Round = "ROUND",
        Concat = "CONCAT",
        SubStr = "SUBSTR",
        StrLen = "STRLEN",
        Replace = "REPLACE",
        UCase = "UCASE",
        LCase = "LCASE",
        EncodeForUri = "ENCODE_FOR_URI",
        Contains = "CONTAINS",
        StrStarts = "STRSTARTS",
        StrEnds = "STRENDS",
        StrBefore = "STRBEFORE",
        StrAfter = "STRAFTER",
        Year = "YEAR",
        Month = "MONTH",
        Day = "DAY",
        Hours = "HOURS",
        Minutes = "MINUTES",
        Seconds = "SECONDS",
        Timezone = "TIMEZONE",
        Tz = "TZ",
        Md5 = "MD5",
        Sha1 = "SHA1",
        Sha256 = "SHA256",
        Sha384 = "SHA384",
        Sha512 = "SHA512",
        StrLang = "STRLANG",
        StrDt = "STRDT",
        IsIri = "isIRI",
        IsBlank = "isBLANK",
        IsLiteral = "isLITERAL",
        IsNumeric = "isNUMERIC",
        Regex = "REGEX",
    }
}
