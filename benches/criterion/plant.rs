//! Generated data: machines in a tree of parts, under a tree of classes.

const SCHEMA: &str = "
@prefix : <http://example.org/plant/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:partOf a owl:TransitiveProperty .
:feeds owl:inverseOf :fedBy ; rdfs:subPropertyOf :connectedTo ; rdfs:domain :Source .
:connectedTo a owl:SymmetricProperty .
";
const CLASSES: usize = 200;

/// Five statements for each machine, and the schema.
pub fn turtle(machines: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let classes = (1..CLASSES).map(|n| format!(":Kind{n} rdfs:subClassOf :Kind{} .\n", n / 3));
    let described = (1..=machines).map(|n| {
        let (kind, fed, whole) = (random.usize(..CLASSES), random.usize(..machines), n / 10);
        format!(":m{n} a :Kind{kind} ; rdfs:label \"Machine {n}\"@en ; :power {n}.5 ; :feeds :m{fed} ; :partOf :m{whole} .\n")
    });
    [SCHEMA.to_owned()].into_iter().chain(classes).chain(described).collect()
}

/// Each machine is a part of the next.
pub fn chain(links: usize) -> String {
    (0..links).fold(SCHEMA.to_owned(), |text, n| text + &format!(":m{n} :partOf :m{} .\n", n + 1))
}
