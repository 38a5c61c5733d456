//! Which layers make each built-in ruleset.
//!
//! The build script reads this file too, so it names nothing else in the crate. A rule is in one
//! layer, and no ruleset lists a layer twice.

use pie_plan::Defaults;

/// A file of `rulesets/`, which is compiled once however many rulesets have it.
#[derive(Debug)]
pub(crate) struct Layer {
    /// The file's name without `.pie`.
    pub(crate) name: &'static str,
    pub(crate) text: &'static str,
}

/// A ruleset that comes with pie.
#[derive(Debug)]
pub struct Builtin {
    pub(crate) name: &'static str,
    pub(crate) description: &'static str,
    /// Groups of layers, so that a ruleset can name what it extends.
    pub(crate) groups: &'static [&'static [Layer]],
    pub(crate) defaults: Defaults,
    /// Whether the Cargo feature of its family is on.
    pub(crate) enabled: bool,
}

impl Builtin {
    pub(crate) fn layers(&self) -> impl Iterator<Item = &'static Layer> + use<> {
        self.groups.iter().copied().flatten()
    }
}

macro_rules! layers {
    ($($name:literal),*) => {
        &[$(Layer { name: $name, text: include_str!(concat!("../../rulesets/", $name, ".pie")) }),*]
    };
}

const RDFS: &[Layer] = layers!["rdfs", "hierarchies-rdfs"];
const PLUS: &[Layer] = layers!["inverses-equivalents", "transitive", "transitive-over"];
const HORST: &[Layer] =
    layers!["horst-axioms", "lists", "owl-common", "restrictions", "intersections"];
const MAX: &[Layer] = layers!["subsumption", "class-expressions", "all-different", "owl-max"];
const OWL2: &[Layer] = layers![
    "rdfs",
    "hierarchies-owl2",
    "inverses-equivalents",
    "lists",
    "owl-common",
    "subsumption",
    "all-different",
    "owl2-common",
    "owl2-disjoint-lists"
];
const RL: &[Layer] = layers![
    "transitive",
    "restrictions",
    "intersections",
    "class-expressions",
    "chains",
    "keys",
    "owl2-rl"
];
const QL: &[Layer] = layers!["owl2-ql"];

// What the optimized forms leave out.
const RDFS_TRIVIA: &[Layer] = layers!["rdfs-trivia"];
const HORST_TRIVIA: &[Layer] = layers!["rdfs-trivia", "owl-trivia", "horst-trivia"];
const OWL2_TRIVIA: &[Layer] = layers!["rdfs-trivia", "owl-trivia"];

const NO_OPTIONS: Defaults = Defaults { same_as: false, datatypes: false, container_axioms: false };
const CONTAINERS: Defaults = Defaults { container_axioms: true, ..NO_OPTIONS };
pub(crate) const EQUALITY: Defaults = Defaults { same_as: true, ..CONTAINERS };
const DATATYPES: Defaults = Defaults { datatypes: true, ..EQUALITY };

pub(crate) const RDFSPLUS: Builtin = Builtin {
    name: "rdfsplus",
    description: "rdfs with symmetric, inverse and transitive properties, and equivalence",
    groups: &[RDFS, PLUS, RDFS_TRIVIA],
    defaults: CONTAINERS,
    enabled: cfg!(feature = "rdfsplus"),
};

pub(crate) const OWL2_RL: Builtin = Builtin {
    name: "owl2-rl",
    description: "The OWL 2 RL profile, with datatypes",
    groups: &[OWL2, RL, OWL2_TRIVIA],
    defaults: DATATYPES,
    enabled: cfg!(feature = "owl2-rl"),
};

/// Every built-in ruleset, whether or not its feature is on.
pub(crate) static BUILTINS: [Builtin; 13] = [
    Builtin {
        name: "empty",
        description: "No axioms and no rules",
        groups: &[],
        defaults: NO_OPTIONS,
        enabled: true,
    },
    Builtin {
        name: "rdfs",
        description: "RDF Schema: subclasses, subproperties, domains and ranges",
        groups: &[RDFS, RDFS_TRIVIA],
        defaults: CONTAINERS,
        enabled: cfg!(feature = "rdfs"),
    },
    Builtin {
        name: "rdfs-optimized",
        description: "rdfs without the statements that hold of everything",
        groups: &[RDFS],
        defaults: CONTAINERS,
        enabled: cfg!(feature = "rdfs"),
    },
    RDFSPLUS,
    Builtin {
        name: "rdfsplus-optimized",
        description: "rdfsplus without the statements that hold of everything",
        groups: &[RDFS, PLUS],
        defaults: CONTAINERS,
        enabled: cfg!(feature = "rdfsplus"),
    },
    Builtin {
        name: "owl-horst",
        description: "rdfsplus with pD*: equality, value restrictions, and intersections too",
        groups: &[RDFS, PLUS, HORST, HORST_TRIVIA],
        defaults: EQUALITY,
        enabled: cfg!(feature = "owl-horst"),
    },
    Builtin {
        name: "owl-horst-optimized",
        description: "owl-horst without the statements that hold of everything",
        groups: &[RDFS, PLUS, HORST],
        defaults: EQUALITY,
        enabled: cfg!(feature = "owl-horst"),
    },
    Builtin {
        name: "owl-max",
        description: "owl-horst with unions, enumerations and cardinalities of one",
        groups: &[RDFS, PLUS, HORST, MAX, HORST_TRIVIA],
        defaults: EQUALITY,
        enabled: cfg!(feature = "owl-max"),
    },
    Builtin {
        name: "owl-max-optimized",
        description: "owl-max without the statements that hold of everything",
        groups: &[RDFS, PLUS, HORST, MAX],
        defaults: EQUALITY,
        enabled: cfg!(feature = "owl-max"),
    },
    OWL2_RL,
    Builtin {
        name: "owl2-rl-optimized",
        description: "owl2-rl without the statements that hold of everything, and without datatypes",
        groups: &[OWL2, RL],
        defaults: EQUALITY,
        enabled: cfg!(feature = "owl2-rl"),
    },
    Builtin {
        name: "owl2-ql",
        description: "The OWL 2 QL profile, with blank witnesses for existentials",
        groups: &[OWL2, QL, OWL2_TRIVIA],
        defaults: EQUALITY,
        enabled: cfg!(feature = "owl2-ql"),
    },
    Builtin {
        name: "owl2-ql-optimized",
        description: "owl2-ql without the statements that hold of everything",
        groups: &[OWL2, QL],
        defaults: EQUALITY,
        enabled: cfg!(feature = "owl2-ql"),
    },
];
