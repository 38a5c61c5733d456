//! An RDF reasoner that compiles rules to Rust.
//!
//! A [`Store`] holds statements and everything that its [`Ruleset`] infers from them. A
//! [`Transaction`] changes it, and a [`Snapshot`] reads it. Terms are those of [`oxrdf`].
//!
//! ```
//! use pie_reasoner::Store;
//! use pie_reasoner::oxrdf::{NamedNode, Triple};
//!
//! // The path starts at the folder of Cargo.toml.
//! pie_reasoner::include_ruleset!(pub Family = "examples/family.pie");
//!
//! let ex = |name| NamedNode::new_unchecked(format!("http://example.org/{name}"));
//! let store = Store::new(Family)?;
//!
//! let mut transaction = store.begin();
//! transaction.insert(&Triple::new(ex("ada"), ex("parent"), ex("cleo")))?;
//! transaction.insert(&Triple::new(ex("cleo"), ex("parent"), ex("dora")))?;
//! transaction.commit()?;
//!
//! assert!(store.snapshot().contains(&Triple::new(ex("ada"), ex("ancestor"), ex("dora"))));
//! # Ok::<(), pie_reasoner::Error>(())
//! ```
//!
//! # Features
//!
//! All but `https` are on by default. With `default-features = false` there are only the macro and
//! the store.
//!
//! | Feature | Gives |
//! |---|---|
//! | `rdfs`, `rdfsplus`, `owl-horst`, `owl-max`, `owl2-rl`, `owl2-ql` | That [`Builtin`] and its optimized form |
//! | `rulesets` | All of those |
//! | `formats` | Reading and writing RDF files |
//! | `compiler` | Rules read at run time, and plugins |
//! | `languages` | The rule languages other than `.pie`, and ontologies as rules |
//! | `sparql` | Queries and updates |
//! | `storage` | Stores that last on disk |
//! | `cli` | The `pie` command |
//! | `server`, `cluster` | `pie serve` and `pie cluster` |
//! | `https` | Lets the server fetch `https` URLs |

// Generated code names this crate as a user's would.
extern crate self as pie_reasoner;

mod builtin;
mod catalog;
#[cfg(feature = "compiler")]
mod compiler;
mod demand;
#[cfg(feature = "storage")]
mod durable;
mod error;
mod explanation;
#[cfg(feature = "formats")]
mod files;
#[cfg(all(feature = "compiler", feature = "languages"))]
mod languages;
mod named;
mod pattern;
mod read_only;
mod ruleset;
mod snapshot;
#[cfg(feature = "sparql")]
mod sparql;
mod statistics;
mod store;
mod transaction;
mod violations;

pub use builtin::Builtin;
#[cfg(feature = "compiler")]
pub use compiler::{Compiler, Engine};
pub use error::{Error, ErrorKind};
pub use explanation::{Explanation, ProofStep};
#[cfg(feature = "formats")]
pub use files::Format;
#[cfg(all(feature = "compiler", feature = "languages"))]
pub use languages::OwlProfile;
pub use oxrdf;
pub use pattern::Pattern;
pub use pie_macro::include_ruleset;
pub use ruleset::Ruleset;
pub use snapshot::Snapshot;
#[cfg(feature = "sparql")]
pub use sparql::{Answers, ResultsFormat, Solution, Solutions, SparqlOptions, Triples};
pub use statistics::Statistics;
pub use store::{Store, StoreBuilder};
pub use transaction::{Commit, Transaction};
pub use violations::{ViolatedRule, Violation, Violations};

/// What generated code and the `pie` command call. It may change in any release.
#[doc(hidden)]
pub mod __private {
    use pie_runtime::{ruleset, store};

    pub use crate::builtin::levels;
    pub use crate::catalog::Catalog;
    #[cfg(feature = "formats")]
    pub use crate::files::{insert_loaded, write};
    pub use crate::named::text_of;
    #[cfg(feature = "compiler")]
    pub use crate::ruleset::check_combination;
    pub use crate::store::name_of;
    pub use pie_plan::kernel;

    pub fn linked(code: &'static kernel::Code) -> crate::Ruleset {
        crate::Ruleset { inner: ruleset::Ruleset::linked(code) }
    }

    pub fn into_inner(ruleset: crate::Ruleset) -> ruleset::Ruleset {
        ruleset.inner
    }

    pub fn wrap_snapshot(inner: store::Snapshot) -> crate::Snapshot {
        crate::Snapshot { inner }
    }
}

#[cfg(all(doctest, feature = "compiler", feature = "formats"))]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../README.md")]
struct Manual;
