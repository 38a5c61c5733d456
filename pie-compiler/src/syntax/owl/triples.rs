//! Finds the axioms and SWRL rules among RDF statements.
//!
//! Nothing needs a declaration: a property is a data property if it is declared one or has a
//! datatype as its range, and an object property otherwise.

use super::Form;
use crate::Diagnostic;
use crate::limits::MAX_NESTING;
use crate::syntax::lowering::Lowered;
use crate::syntax::rdf::{Graph, Statement, short};
use crate::syntax::text::literal;
use crate::syntax::vocabulary::{RDFS, SWRLA, iri, is_rdfox};
use pie_plan::Constant;
use std::collections::HashSet;

/// The predicates that make their subject a class expression or a data range.
pub(super) const CONSTRUCTORS: &[&str] = &[
    "owl:intersectionOf",
    "owl:unionOf",
    "owl:complementOf",
    "owl:oneOf",
    "owl:onProperty",
    "owl:onDatatype",
    "owl:datatypeComplementOf",
];

/// The classes of nodes that only carry annotations, or are read when something refers to them.
const AUXILIARY: &[&str] = &["owl:Ontology", "owl:Axiom", "owl:Annotation", "swrl:Variable"];

pub(super) struct Reader<'a, 'b> {
    pub graph: &'b mut Graph<'a>,
    data_properties: HashSet<&'a Constant>,
    depth: usize,
}

/// The axioms, and the statements that start none.
pub(in crate::syntax) fn forms<'a>(
    graph: &mut Graph<'a>,
) -> Lowered<(Vec<Form>, Vec<&'a Statement>)> {
    let statements = graph.statements;
    let data_properties = graph.instances("owl:DatatypeProperty").into_iter().collect();
    let mut reader = Reader { graph, data_properties, depth: 0 };
    for Statement { terms: [property, _, range], key } in statements {
        if key == "rdfs:range" && reader.is_datatype(range) {
            reader.data_properties.insert(property);
        }
    }
    let (mut forms, mut rest) = (Vec::new(), Vec::new());
    for statement in statements {
        let key = statement.key.as_str();
        let is_vocabulary = key.starts_with("owl:") || key.starts_with("swrl:");
        match reader.axiom(statement)? {
            Some(form) => forms.push(form),
            None if key == "owl:sameAs" => rest.push(statement),
            None if is_vocabulary || declares(statement) => {}
            None => rest.push(statement),
        }
    }
    Ok((forms, rest))
}

fn declares(statement: &Statement) -> bool {
    let class = short(&statement.terms[2]);
    let is_vocabulary = ["owl:", "swrl:"].iter().any(|prefix| class.starts_with(prefix));
    statement.key == "rdf:type"
        && (is_vocabulary || ["rdfs:Datatype", "rdf:Property"].contains(&&*class))
}

pub(super) fn is_blank(node: &Constant) -> bool {
    node.0.starts_with("_:")
}

pub(super) fn name(node: &Constant) -> Form {
    Form::Term(node.clone())
}

pub(super) fn malformed() -> Form {
    Form::call("Malformed", [])
}

impl<'a> Reader<'a, '_> {
    fn axiom(&mut self, statement: &'a Statement) -> Lowered<Option<Form>> {
        let [s, predicate, o] = &statement.terms;
        let kind = self.kind(s);
        let (constructor, arguments) = match statement.key.as_str() {
            "rdf:type" => return self.typed(s, o),
            "owl:equivalentClass" if !is_blank(s) && self.is_datatype(o) => {
                ("DatatypeDefinition".into(), vec![name(s), self.class(o)?])
            }
            key if CONSTRUCTORS.contains(&key) && !is_blank(s) => {
                let is_datatype = self.is_datatype(s);
                let constructor =
                    if is_datatype { "DatatypeDefinition" } else { "EquivalentClasses" };
                (constructor.into(), vec![name(s), self.description(s, key, o)?])
            }
            "rdfs:subClassOf" => ("SubClassOf".into(), vec![self.class(s)?, self.class(o)?]),
            "owl:equivalentClass" => {
                ("EquivalentClasses".into(), vec![self.class(s)?, self.class(o)?])
            }
            "owl:disjointWith" => ("DisjointClasses".into(), vec![self.class(s)?, self.class(o)?]),
            "owl:disjointUnionOf" => (
                "DisjointUnion".into(),
                [vec![self.class(s)?], self.each(o, Self::class)?].concat(),
            ),
            "owl:hasKey" => (
                "HasKey".into(),
                vec![self.class(s)?, Form::call("", self.each(o, Self::property)?)],
            ),
            "rdfs:subPropertyOf" => (format!("Sub{kind}PropertyOf"), self.properties(s, o)?),
            "owl:equivalentProperty" => {
                (format!("Equivalent{kind}Properties"), self.properties(s, o)?)
            }
            "owl:propertyDisjointWith" => {
                (format!("Disjoint{kind}Properties"), self.properties(s, o)?)
            }
            "owl:inverseOf" if !is_blank(s) => {
                ("InverseObjectProperties".into(), self.properties(s, o)?)
            }
            "owl:propertyChainAxiom" => {
                let chain = Form::call("ObjectPropertyChain", self.each(o, Self::property)?);
                ("SubObjectPropertyOf".into(), vec![chain, self.property(s)?])
            }
            "rdfs:domain" => {
                (format!("{kind}PropertyDomain"), vec![self.property(s)?, self.class(o)?])
            }
            "rdfs:range" => {
                let kind = if self.is_datatype(o) { "Data" } else { "Object" };
                (format!("{kind}PropertyRange"), vec![self.property(s)?, self.class(o)?])
            }
            "owl:differentFrom" => ("DifferentIndividuals".into(), vec![name(s), name(o)]),
            "owl:sourceIndividual" => {
                self.graph.claim(s);
                let target = self
                    .graph
                    .get(s, "owl:targetIndividual")
                    .or(self.graph.get(s, "owl:targetValue"));
                let property = self.part(s, "owl:assertionProperty", Self::property)?;
                (
                    "NegativeObjectPropertyAssertion".into(),
                    vec![property, name(o), target.map_or_else(malformed, name)],
                )
            }
            "owl:imports" => ("Import".into(), vec![name(o)]),
            _ if is_rdfox(predicate, "NamedGraph") => {
                ("Annotation".into(), vec![name(predicate), name(o)])
            }
            _ => return Ok(None),
        };
        Ok(Some(Form::Call(constructor, arguments)))
    }

    /// What `s rdf:type class` says, unless it is a plain fact.
    fn typed(&mut self, s: &'a Constant, class: &'a Constant) -> Lowered<Option<Form>> {
        let declared = |entity| {
            (!is_blank(s)).then(|| Form::call("Declaration", [Form::call(entity, [name(s)])]))
        };
        let kind = short(class);
        let form = match kind.as_str() {
            "owl:Class" | "rdfs:Class" => return Ok(declared("Class")),
            "owl:ObjectProperty" => return Ok(declared("ObjectProperty")),
            "owl:DatatypeProperty" => return Ok(declared("DataProperty")),
            "owl:NamedIndividual" | "owl:Thing" => return Ok(declared("NamedIndividual")),
            "owl:FunctionalProperty" => {
                Form::call(format!("Functional{}Property", self.kind(s)), [self.property(s)?])
            }
            "owl:InverseFunctionalProperty"
            | "owl:TransitiveProperty"
            | "owl:SymmetricProperty"
            | "owl:AsymmetricProperty"
            | "owl:ReflexiveProperty"
            | "owl:IrreflexiveProperty" => {
                let constructor = kind["owl:".len()..].replace("Property", "ObjectProperty");
                Form::call(constructor, [self.property(s)?])
            }
            "owl:AllDisjointClasses" => {
                Form::call("DisjointClasses", self.members(s, Self::class)?)
            }
            "owl:AllDisjointProperties" => {
                Form::call("DisjointObjectProperties", self.members(s, Self::property)?)
            }
            "owl:AllDifferent" => {
                Form::call("DifferentIndividuals", self.members(s, Self::individual)?)
            }
            "swrl:Imp" => self.rule(s)?,
            _ if is_blank(class) || kind == "owl:Nothing" => {
                Form::call("ClassAssertion", [self.class(class)?, name(s)])
            }
            _ => {
                if AUXILIARY.contains(&kind.as_str()) {
                    self.graph.claim(s);
                }
                return Ok(None);
            }
        };
        Ok(Some(form))
    }

    fn rule(&mut self, rule: &'a Constant) -> Lowered<Form> {
        self.graph.claim(rule);
        let own = rule.as_iri().and_then(|iri| iri.rsplit(['#', '/', ':']).next());
        let label =
            self.graph.get(rule, "rdfs:label").cloned().or(own.map(|own| literal(own, "string")));
        let enabled = self.graph.get(rule, "swrla:isRuleEnabled").cloned();
        let annotations = [(iri(RDFS, "label"), label), (iri(SWRLA, "isRuleEnabled"), enabled)];
        let annotation = |(key, value): (_, Option<_>)| {
            Some(Form::call("Annotation", [key, value?].map(Form::Term)))
        };
        let mut parts: Vec<_> = annotations.into_iter().filter_map(annotation).collect();
        for (constructor, key) in [("Body", "swrl:body"), ("Head", "swrl:head")] {
            let atoms = self.graph.get(rule, key).map(|list| self.each(list, Self::atom));
            parts.push(Form::call(
                constructor,
                atoms.transpose()?.unwrap_or_else(|| vec![malformed()]),
            ));
        }
        Ok(Form::call("DLSafeRule", parts))
    }

    fn atom(&mut self, atom: &'a Constant) -> Lowered<Form> {
        self.graph.claim(atom);
        let mut arguments = Vec::new();
        let constructor = if let Some(class) = self.graph.get(atom, "swrl:classPredicate") {
            arguments.push(self.class(class)?);
            "ClassAtom"
        } else if let Some(range) = self.graph.get(atom, "swrl:dataRange") {
            arguments.push(self.class(range)?);
            "DataRangeAtom"
        } else if let Some(property) = self.graph.get(atom, "swrl:propertyPredicate") {
            arguments.push(self.property(property)?);
            if self.kind(property) == "Data" { "DataPropertyAtom" } else { "ObjectPropertyAtom" }
        } else if let Some(builtin) = self.graph.get(atom, "swrl:builtin") {
            arguments.push(name(builtin));
            "BuiltInAtom"
        } else {
            let kinds = ["SameIndividualAtom", "DifferentIndividualsAtom"].into_iter();
            kinds
                .into_iter()
                .find(|kind| self.graph.is_a(atom, &format!("swrl:{kind}")))
                .unwrap_or("Malformed")
        };
        for key in ["swrl:argument1", "swrl:argument2"] {
            arguments
                .extend(self.graph.get(atom, key).map(|node| self.argument(node)).transpose()?);
        }
        if let Some(list) = self.graph.get(atom, "swrl:arguments") {
            arguments.extend(self.each(list, Self::argument)?);
        }
        Ok(Form::call(constructor, arguments))
    }

    fn argument(&mut self, node: &'a Constant) -> Lowered<Form> {
        // Editors put variables in this namespace, and files cut from theirs lose the declarations.
        let is_variable = self.graph.is_a(node, "swrl:Variable") || node.0.starts_with("<urn:swrl");
        Ok(if is_variable { Form::call("Variable", [name(node)]) } else { name(node) })
    }

    pub fn kind(&self, property: &'a Constant) -> &'static str {
        if self.data_properties.contains(property) { "Data" } else { "Object" }
    }

    pub fn individual(&mut self, node: &'a Constant) -> Lowered<Form> {
        Ok(name(node))
    }

    pub fn property(&mut self, node: &'a Constant) -> Lowered<Form> {
        match self.graph.get(node, "owl:inverseOf").filter(|_| is_blank(node)) {
            Some(inner) => Ok(Form::call("ObjectInverseOf", [self.nested(inner, Self::property)?])),
            None => Ok(name(node)),
        }
    }

    fn properties(&mut self, first: &'a Constant, second: &'a Constant) -> Lowered<Vec<Form>> {
        Ok(vec![self.property(first)?, self.property(second)?])
    }

    fn members(&mut self, node: &'a Constant, read: Read<'a, Self>) -> Lowered<Vec<Form>> {
        self.graph.claim(node);
        let list =
            self.graph.get(node, "owl:members").or(self.graph.get(node, "owl:distinctMembers"));
        list.map_or_else(|| Ok(vec![malformed()]), |list| self.each(list, read))
    }

    /// Reads the object of the node's statement with this predicate.
    pub fn part(
        &mut self,
        node: &'a Constant,
        key: &'static str,
        read: Read<'a, Self>,
    ) -> Lowered<Form> {
        self.graph.get(node, key).map_or_else(|| Ok(malformed()), |part| self.nested(part, read))
    }

    /// Reads the members of a list.
    pub fn each(&mut self, list: &'a Constant, read: Read<'a, Self>) -> Lowered<Vec<Form>> {
        let Some(members) = self.graph.list(list)? else { return Ok(vec![malformed()]) };
        members.into_iter().map(|member| self.nested(member, read)).collect()
    }

    pub fn nested(&mut self, node: &'a Constant, read: Read<'a, Self>) -> Lowered<Form> {
        self.graph.visit()?;
        if self.depth == MAX_NESTING {
            let message =
                format!("a description contains itself, or nests more than {MAX_NESTING} deep");
            return Err(Diagnostic::error("limit", message).into());
        }
        self.depth += 1;
        let form = read(self, node);
        self.depth -= 1;
        form
    }
}

/// A way to read the form that a node stands for.
pub(super) type Read<'a, R> = fn(&mut R, &'a Constant) -> Lowered<Form>;
