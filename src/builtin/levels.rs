//! IndentiaDB's inference levels, which are other names for built-in rulesets.
//!
//! Generated code calls the function of its file's level, so a missing feature fails the build.

use super::Builtin;
use super::table::{EQUALITY, OWL2_RL, RDFSPLUS};

pub(super) static LEVELS: [Builtin; 2] = [
    Builtin { name: "owl_rl", defaults: EQUALITY, ..RDFSPLUS },
    Builtin { name: "owl_rl_full", ..OWL2_RL },
];

macro_rules! level {
    ($name:ident, $feature:literal) => {
        #[doc(hidden)]
        #[cfg(feature = $feature)]
        pub fn $name() -> crate::Ruleset {
            Builtin::named(stringify!($name)).expect("its feature is on").into()
        }
    };
}

level!(rdfs, "rdfs");
level!(owl_rl, "rdfsplus");
level!(owl_rl_full, "owl2-rl");
