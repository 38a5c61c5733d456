//! The code that the build script generated for the layers.

use super::Builtin;
use crate::Ruleset;

type Link = fn() -> Ruleset;

include!(concat!(env!("OUT_DIR"), "/layers.rs"));

impl From<&Builtin> for Ruleset {
    fn from(builtin: &Builtin) -> Self {
        let linked = builtin.layers().map(|layer| {
            let entry = LAYERS.iter().find(|(name, _)| *name == layer.name);
            entry.expect("the build script compiles each layer of an enabled ruleset").1()
        });
        let whole = linked.fold(Self::empty(), Self::union);
        Self { inner: whole.inner.into_builtin(builtin.name, builtin.defaults) }
    }
}
