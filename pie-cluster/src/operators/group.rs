//! Aggregates. All matches of a group go to one worker, who keeps only its running results.

use super::compute::Guard;
use super::{Builder, merge};
use crate::flow::{Flow, Operator, Packet, Packets};
use crate::rules::{Computation, Grouping};
use crate::terms::{Id, TextSet};
use foldhash::{HashMap, HashSet};
use pie_plan::Measure;
use pie_runtime::values::Accumulator;

/// One measure of one group, with the values that it has seen if it is `DISTINCT`.
type Running = (Accumulator, HashSet<String>);

struct Group {
    keys: Vec<usize>,
    measures: Vec<(Measure, Option<Computation>)>,
    guard: Guard,
    groups: HashMap<Vec<Id>, Vec<Running>>,
}

impl<'scope> Builder<'_, 'scope> {
    /// A row for each group of `matches`, with one column for each of the grouping's outputs.
    pub(super) fn group(&self, matches: Flow<'scope>, grouping: &Grouping) -> Flow<'scope> {
        let (dictionary, peers) = (&self.round.dictionary, self.round.sizes.layout.peers);
        let (keys, measures) = (grouping.groups.clone(), grouping.measures.clone());
        let computed = measures.iter().filter_map(|(_, computation)| computation.as_ref());
        let inputs = computed.flat_map(|computation| computation.inputs.clone()).collect();
        let results = Vec::from_iter(keys.len()..grouping.outputs.len());
        let matches = merge::partition(matches, keys.clone(), peers).spell(dictionary, inputs);
        let group = Group { keys, measures, guard: self.guard(), groups: HashMap::default() };
        let groups = matches.apply(Box::new(group));
        if results.is_empty() { groups } else { self.intern(groups, results) }
    }
}

impl Operator for Group {
    fn receive(&mut self, packet: Packet) -> Packets {
        let start = |(measure, _): &_| (Accumulator::for_measure(measure), HashSet::default());
        for row in packet.rows() {
            let key = self.keys.iter().map(|&column| row[column]).collect();
            let running = self.groups.entry(key);
            let running = running.or_insert_with(|| self.measures.iter().map(start).collect());
            for ((measure, computation), (accumulator, seen)) in self.measures.iter().zip(running) {
                let Some(computation) = computation else {
                    accumulator.add(Some(""));
                    continue;
                };
                let value = self.guard.evaluate(computation, &packet, row);
                let value = value.filter(|value| !measure.distinct || seen.insert(value.clone()));
                accumulator.add(value.as_deref());
            }
        }
        Box::new(std::iter::empty())
    }

    fn finish(&mut self) -> Packets {
        let width = (self.keys.len() + self.measures.len()).max(1);
        let mut groups = std::mem::take(&mut self.groups).into_iter();
        Box::new(std::iter::from_fn(move || {
            let (mut packet, mut texts) = (Packet::new(width), TextSet::default());
            while !packet.is_full()
                && let Some((mut row, running)) = groups.next()
            {
                let results = running.into_iter().map(|(accumulator, _)| accumulator.finish());
                if let Some(results) = results.collect::<Option<Vec<_>>>() {
                    row.extend(results.iter().map(|result| texts.insert(result)));
                    row.resize(width, 0);
                    packet.push(&row);
                }
            }
            (!packet.is_empty()).then(|| Packet { texts: texts.into_texts(), ..packet })
        }))
    }
}
