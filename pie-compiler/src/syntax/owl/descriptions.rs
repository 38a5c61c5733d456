//! Reads class expressions and data ranges out of RDF statements.

use super::Form;
use super::triples::{CONSTRUCTORS, Reader, is_blank, malformed, name};
use crate::syntax::lowering::Lowered;
use crate::syntax::rdf::short;
use crate::syntax::vocabulary::{RDF, XSD, iri};
use pie_plan::Constant;

/// The datatypes outside `xsd:`.
const DATATYPES: &[&str] = &[
    "rdfs:Literal",
    "rdf:PlainLiteral",
    "rdf:langString",
    "rdf:XMLLiteral",
    "rdf:HTML",
    "rdf:JSON",
    "owl:real",
    "owl:rational",
];

const FACETS: &[&str] = &[
    "xsd:minInclusive",
    "xsd:minExclusive",
    "xsd:maxInclusive",
    "xsd:maxExclusive",
    "xsd:length",
    "xsd:minLength",
    "xsd:maxLength",
    "xsd:pattern",
    "rdf:langRange",
];

const CARDINALITIES: &[(&str, &str)] = &[
    ("owl:minCardinality", "MinCardinality"),
    ("owl:maxCardinality", "MaxCardinality"),
    ("owl:cardinality", "ExactCardinality"),
    ("owl:minQualifiedCardinality", "MinCardinality"),
    ("owl:maxQualifiedCardinality", "MaxCardinality"),
    ("owl:qualifiedCardinality", "ExactCardinality"),
];

impl<'a> Reader<'a, '_> {
    pub fn is_datatype(&self, node: &'a Constant) -> bool {
        let is_named = |node| {
            let name = short(node);
            name.starts_with("xsd:")
                || DATATYPES.contains(&name.as_str())
                || name.is_empty() && node.0.starts_with('"')
        };
        let first_member = ["owl:oneOf", "owl:unionOf", "owl:intersectionOf"]
            .into_iter()
            .find_map(|key| self.graph.get(self.graph.get(node, key)?, "rdf:first"));
        is_named(node)
            || first_member.is_some_and(is_named)
            || ["rdfs:Datatype", "owl:DataRange"].iter().any(|class| self.graph.is_a(node, class))
            || ["owl:onDatatype", "owl:datatypeComplementOf"]
                .iter()
                .any(|key| self.graph.get(node, key).is_some())
    }

    /// A class or a data range. A blank node that nothing describes is a class without a name.
    pub fn class(&mut self, node: &'a Constant) -> Lowered<Form> {
        if !is_blank(node) {
            return Ok(name(node));
        }
        match CONSTRUCTORS.iter().find_map(|key| Some((key, self.graph.get(node, key)?))) {
            Some((key, object)) => {
                self.graph.claim(node);
                self.description(node, key, object)
            }
            None if self.graph.is_a(node, "owl:Restriction") => Ok(malformed()),
            None => Ok(name(node)),
        }
    }

    /// What the statement `node key object` describes, where `key` is one of the constructors.
    pub fn description(
        &mut self,
        node: &'a Constant,
        key: &str,
        object: &'a Constant,
    ) -> Lowered<Form> {
        let kind = if self.is_datatype(node) { "Data" } else { "Object" };
        let (constructor, arguments) = match key {
            "owl:onProperty" => return self.restriction(node, object),
            "owl:intersectionOf" => ("IntersectionOf", self.each(object, Self::class)?),
            "owl:unionOf" => ("UnionOf", self.each(object, Self::class)?),
            "owl:oneOf" => ("OneOf", self.each(object, Self::individual)?),
            "owl:onDatatype" => {
                let facets = self
                    .graph
                    .get(node, "owl:withRestrictions")
                    .map(|list| self.each(list, Self::facet));
                let facets = facets.transpose()?.unwrap_or_default();
                let flat = facets.iter().flat_map(|facet| facet.parts().1.iter().cloned());
                return Ok(Form::call(
                    "DatatypeRestriction",
                    [name(object)].into_iter().chain(flat),
                ));
            }
            _ => ("ComplementOf", vec![self.nested(object, Self::class)?]),
        };
        Ok(Form::call(format!("{kind}{constructor}"), arguments))
    }

    fn facet(&mut self, node: &'a Constant) -> Lowered<Form> {
        self.graph.claim(node);
        let mut pairs = Vec::new();
        for key in FACETS {
            let facet = iri(if key.starts_with("xsd:") { XSD } else { RDF }, &key[4..]);
            pairs.extend(
                self.graph.get(node, key).into_iter().flat_map(|value| [name(&facet), name(value)]),
            );
        }
        // An unknown facet must not pass for no restriction.
        Ok(Form::call("", if pairs.is_empty() { vec![name(node), name(node)] } else { pairs }))
    }

    /// Older tools put a minimum and a maximum on one node, which then means both.
    fn restriction(&mut self, node: &'a Constant, on: &'a Constant) -> Lowered<Form> {
        let property = self.nested(on, Self::property)?;
        let mut found = Vec::new();
        for (key, constructor) in
            [("owl:someValuesFrom", "SomeValuesFrom"), ("owl:allValuesFrom", "AllValuesFrom")]
        {
            if let Some(filler) = self.graph.get(node, key) {
                let kind = if self.is_datatype(filler) { "Data" } else { "Object" };
                let arguments = [property.clone(), self.nested(filler, Self::class)?];
                found.push(Form::call(format!("{kind}{constructor}"), arguments));
            }
        }
        if let Some(value) = self.graph.get(node, "owl:hasValue") {
            let kind = if value.0.starts_with('"') { "Data" } else { "Object" };
            found.push(Form::call(format!("{kind}HasValue"), [property.clone(), name(value)]));
        }
        if self
            .graph
            .get(node, "owl:hasSelf")
            .is_some_and(|is| is.0.starts_with("\"true\"") || is.0.starts_with("\"1\""))
        {
            found.push(Form::call("ObjectHasSelf", [property.clone()]));
        }
        for (key, constructor) in CARDINALITIES {
            let Some(count) = self.graph.get(node, key) else { continue };
            let filler =
                self.graph.get(node, "owl:onClass").or(self.graph.get(node, "owl:onDataRange"));
            let kind = if filler.is_some_and(|filler| self.is_datatype(filler)) {
                "Data"
            } else {
                self.kind(on)
            };
            let mut arguments = vec![name(count), property.clone()];
            arguments.extend(filler.map(|filler| self.nested(filler, Self::class)).transpose()?);
            found.push(Form::call(format!("{kind}{constructor}"), arguments));
        }
        Ok(match found.len() {
            0 | 1 => found.pop().unwrap_or_else(malformed),
            _ => Form::call("ObjectIntersectionOf", found),
        })
    }
}
