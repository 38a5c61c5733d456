//! Which variants a block of statements can lead, so that no other hears of it.

use super::form::Form;
use super::goal::Fixed;
use super::reasoner::{Variants, is_graph};
use super::world::World;
use crate::storage::Key;
use crate::terms::{Id, RDF_TYPE, UNION};
use hashbrown::{HashMap, HashSet};
use pie_plan::kernel::{NONE, lower_bound, pack, unpack};
use std::borrow::Cow;

/// Positions of forms, by what their leading premise asks for.
#[derive(Clone, Default)]
pub(super) struct Routes {
    /// By context, predicate and class, of which the last two may be [`NONE`].
    forms: HashMap<[Id; 3], Vec<usize>>,
    has_classes: bool,
    /// The constants that the table depends on.
    basis: HashSet<Fixed>,
}

impl Routes {
    pub(super) fn new(forms: &[Form], resolve: impl Fn(Fixed) -> Id) -> Self {
        let mut routes = Self::default();
        for (at, form) in forms.iter().enumerate() {
            let Some(lead) = &form.lead else { continue };
            let mut term = |side: usize| {
                let fixed = lead.terms[side].fixed();
                routes.basis.extend(fixed);
                fixed.map_or(NONE, &resolve)
            };
            let predicate = term(1);
            let class = if predicate == RDF_TYPE { term(2) } else { NONE };
            routes.has_classes |= class != NONE;
            // A conclusion about one graph also supports its copy in the union.
            let copied = form.entry.is_none() && is_graph(lead.context);
            for context in std::iter::once(lead.context).chain(copied.then_some(UNION)) {
                routes.forms.entry([context, predicate, class]).or_default().push(at);
            }
        }
        routes
    }

    /// Calls `visit` once with each form whose leading premise may match some of the sorted `rows`.
    pub(super) fn visit(&self, key: Key, rows: &[u64], mut visit: impl FnMut(usize)) {
        let mut visit_all = |predicate, class| {
            let forms = self.forms.get(&[key.context, predicate, class]);
            forms.into_iter().flatten().for_each(|&form| visit(form));
        };
        visit_all(NONE, NONE);
        visit_all(key.predicate, NONE);
        let mut at = if key.predicate == RDF_TYPE && self.has_classes { 0 } else { rows.len() };
        while let Some(&row) = rows.get(at) {
            let class = unpack(row).0;
            visit_all(RDF_TYPE, class);
            at = lower_bound(rows, at, pack(class, NONE));
        }
    }
}

impl Variants {
    /// The routes for the terms that stand for the constants in `world`.
    pub(super) fn routes_in(&self, world: World<'_>) -> Cow<'_, Routes> {
        let is_own = |&fixed: &Fixed| world.resolve(fixed) == fixed.id;
        if !world.moves_constants() || self.routes.basis.iter().all(is_own) {
            Cow::Borrowed(&self.routes)
        } else {
            Cow::Owned(Routes::new(&self.forms, |fixed| world.resolve(fixed)))
        }
    }
}
