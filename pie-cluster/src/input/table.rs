//! Tables. One worker reads a file whole, since the type of a column depends on all its rows.

use super::source::fingerprint;
use crate::flow::{PACKET_ROWS, Packet};
use crate::job::{Job, TableFile};
use crate::rules::Vocabulary;
use crate::terms::TextSet;
use foldhash::HashMap;
use pie_formats::{Cause, Input, ReadError};
use pie_runtime::engine::context_id;
use pie_runtime::io::Table;
use pie_runtime::storage::triples_in;
use pie_runtime::terms::Dictionary;

impl TableFile {
    /// The same text for the same file, bound in the same way.
    pub(crate) fn describe(&self) -> Result<String, ReadError> {
        let refuse = |cause| ReadError::new(&self.path.display().to_string(), None, cause);
        if !self.path.is_file() {
            let cause = "is not a file that every process can read, as a table must be";
            return Err(refuse(Cause::Unsupported(cause.to_owned())));
        }
        let (size, hash) = fingerprint(&self.path).map_err(|error| refuse(error.into()))?;
        let hash = hash ^ xxhash_rust::xxh3::xxh3_64(format!("{:?}", self.options).as_bytes());
        Ok(format!("{size} bytes for {} (hash with its options {hash:016x})", self.name))
    }

    /// Its statements, whose terms are positions in their packet's texts.
    pub(crate) fn read(
        &self,
        job: &Job,
        vocabulary: &Vocabulary,
    ) -> Result<Vec<Packet>, ReadError> {
        let dictionary = Dictionary::new();
        let mut table = Table::new(&dictionary, self.name.as_ref(), &job.ruleset);
        let notes = table.read(Input::path(&self.path), &self.options)?;
        notes.iter().for_each(|note| (job.on_note)(note));
        let contexts = vocabulary.named_contexts();
        let contexts: HashMap<_, _> =
            contexts.map(|(context, number)| (context_id(&dictionary, context), number)).collect();

        let mut packets = Vec::new();
        for (context, rows) in table.finish() {
            // A check that is not run may be all that reads it.
            let Some(&context) = contexts.get(&context) else { continue };
            let (terms, mut triples) = (dictionary.read(), triples_in(&rows).peekable());
            while triples.peek().is_some() {
                let (mut packet, mut texts) = (Packet::new(4), TextSet::default());
                for (_, triple) in triples.by_ref().take(PACKET_ROWS) {
                    let [s, p, o] = triple.map(|term| texts.insert(terms.text(term)));
                    packet.push(&[context, s, p, o]);
                }
                packets.push(Packet { texts: texts.into_texts(), ..packet });
            }
        }
        Ok(packets)
    }
}
