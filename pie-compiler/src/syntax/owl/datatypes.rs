//! Data ranges as tests on a term.
//!
//! A test that passes is always right. One that fails is right only if it is *complete*, which a
//! check and a complement need.

use super::model::Range;
use super::translate::{Gap, Translator};
use crate::syntax::lowering::{balanced, boolean, call, not};
use crate::syntax::text::{literal, number, text_of};
use crate::syntax::vocabulary::{OWL, RDF, RDFS, XSD, iri, local};
use pie_plan::{Constant, Expression, Function as F, Term};

/// The parts that one data range may have, with the datatypes that it names spelled out.
const MAX_PARTS: usize = 48;

const STRINGS: &[&str] =
    &["string", "normalizedString", "token", "language", "Name", "NCName", "NMTOKEN"];

/// The integer datatypes with their bounds.
const INTEGERS: &[(&str, Option<i128>, Option<i128>)] = &[
    ("integer", None, None),
    ("nonNegativeInteger", Some(0), None),
    ("positiveInteger", Some(1), None),
    ("nonPositiveInteger", None, Some(0)),
    ("negativeInteger", None, Some(-1)),
    ("long", Some(i64::MIN as i128), Some(i64::MAX as i128)),
    ("int", Some(i32::MIN as i128), Some(i32::MAX as i128)),
    ("short", Some(i16::MIN as i128), Some(i16::MAX as i128)),
    ("byte", Some(i8::MIN as i128), Some(i8::MAX as i128)),
    ("unsignedLong", Some(0), Some(u64::MAX as i128)),
    ("unsignedInt", Some(0), Some(u32::MAX as i128)),
    ("unsignedShort", Some(0), Some(u16::MAX as i128)),
    ("unsignedByte", Some(0), Some(u8::MAX as i128)),
];

struct Tester<'a, 'b, 'c> {
    translator: &'a Translator<'b, 'c>,
    value: Expression,
    parts: usize,
}

impl Translator<'_, '_> {
    /// An expression that is true if `x` is in the range.
    pub fn test(&self, range: &Range, x: &Term, complete: bool) -> Result<Expression, Gap> {
        let value = Expression::from(x.clone());
        let mut tester = Tester { translator: self, value: value.clone(), parts: 0 };
        Ok(call(F::And, [call(F::IsLiteral, [value]), tester.range(range, complete)?]))
    }
}

impl Tester<'_, '_, '_> {
    fn range(&mut self, range: &Range, complete: bool) -> Result<Expression, Gap> {
        self.parts += 1;
        if self.parts > MAX_PARTS {
            return Err("a data range in it is too large, or defined by itself");
        }
        let mut each = |parts: &[Range]| -> Result<Vec<_>, Gap> {
            parts.iter().map(|part| self.range(part, complete)).collect()
        };
        Ok(match range {
            Range::And(parts) => balanced(F::And, each(parts)?),
            Range::Or(parts) => balanced(F::Or, each(parts)?),
            Range::Not(inner) => not(self.range(inner, true)?),
            Range::OneOf(members) => {
                let members = members.iter().cloned().map(Expression::Constant);
                let found = Expression::Call(
                    F::In,
                    [self.value.clone()].into_iter().chain(members).collect(),
                );
                call(F::Coalesce, [found, boolean(false)])
            }
            Range::Named(name) => self.datatype(name, complete)?,
            Range::Restricted(name, facets) => {
                let mut tests = vec![self.datatype(name, complete)?];
                for (facet, bound) in facets {
                    tests.push(self.facet(facet, bound).ok_or("a facet in it is not supported")?);
                }
                balanced(F::And, tests)
            }
        })
    }

    fn datatype(&mut self, name: &Constant, complete: bool) -> Result<Expression, Gap> {
        if let Some(definition) = self.translator.datatypes.get(name) {
            return self.range(definition, complete);
        }
        let xsd = |names: &[&str]| names.iter().map(|name| iri(XSD, name)).collect::<Vec<_>>();
        let numeric = call(F::IsNumeric, [self.value.clone()]);
        let decimal = call(F::And, [numeric, not(self.has_datatype(xsd(&["float", "double"])))]);
        let known = [XSD, RDF, RDFS, OWL].into_iter().find_map(|namespace| local(name, namespace));
        if let Some((_, least, most)) = INTEGERS.iter().find(|(name, ..)| known == Some(name)) {
            let whole = call(F::Equal, [self.value.clone(), call(F::Floor, [self.value.clone()])]);
            let bounds = [(F::GreaterOrEqual, least), (F::LessOrEqual, most)].into_iter();
            let bounds = bounds.filter_map(|(order, bound)| {
                Some(call(
                    order,
                    [
                        self.value.clone(),
                        Expression::Constant(number(&bound.as_ref()?.to_string())),
                    ],
                ))
            });
            return Ok(balanced(F::And, [decimal, whole].into_iter().chain(bounds).collect()));
        }
        Ok(match known {
            Some("Literal" | "anySimpleType" | "anyType") => boolean(true),
            Some("decimal") => decimal,
            Some("real" | "rational") => {
                call(F::Or, [decimal, self.has_datatype(vec![iri(OWL, "rational")])])
            }
            Some("string") => self.has_datatype(xsd(STRINGS)),
            Some("PlainLiteral") => self
                .has_datatype([xsd(STRINGS), vec![iri(RDF, "langString"), name.clone()]].concat()),
            Some("dateTime") => self.has_datatype(xsd(&["dateTime", "dateTimeStamp"])),
            Some("duration") => {
                self.has_datatype(xsd(&["duration", "dayTimeDuration", "yearMonthDuration"]))
            }
            _ if complete && known.is_none_or(shares_values) => {
                return Err("the values of a datatype in it cannot be told from others");
            }
            _ => self.has_datatype(vec![name.clone()]),
        })
    }

    fn has_datatype(&self, datatypes: Vec<Constant>) -> Expression {
        let own = call(F::Datatype, [self.value.clone()]);
        let listed = datatypes.into_iter().map(Expression::Constant);
        Expression::Call(F::In, [own].into_iter().chain(listed).collect())
    }

    fn facet(&self, facet: &Constant, bound: &Constant) -> Option<Expression> {
        let (value, limit) = (self.value.clone(), Expression::Constant(bound.clone()));
        let text = call(F::Str, [value.clone()]);
        let length = call(F::StrLen, [text.clone()]);
        Some(match local(facet, XSD).or(local(facet, RDF))? {
            "minInclusive" => call(F::GreaterOrEqual, [value, limit]),
            "minExclusive" => call(F::Greater, [value, limit]),
            "maxInclusive" => call(F::LessOrEqual, [value, limit]),
            "maxExclusive" => call(F::Less, [value, limit]),
            "length" => call(F::Equal, [length, limit]),
            "minLength" => call(F::GreaterOrEqual, [length, limit]),
            "maxLength" => call(F::LessOrEqual, [length, limit]),
            "langRange" => call(F::LangMatches, [call(F::Lang, [value]), limit]),
            "pattern" => {
                let whole = literal(&format!("^({})$", text_of(bound)?), "string");
                call(F::Regex, [text, Expression::Constant(whole)])
            }
            _ => return None,
        })
    }
}

/// Whether a literal of another datatype may have one of this datatype's values.
fn shares_values(name: &str) -> bool {
    STRINGS.contains(&name)
        || matches!(name, "dateTimeStamp" | "dayTimeDuration" | "yearMonthDuration")
}
