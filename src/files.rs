//! RDF files into a transaction, and out of a snapshot.

use crate::{Error, Pattern, Snapshot, Transaction};
use pie_runtime::io::{self, Input, Loaded, Loader};
use pie_runtime::store::{self, View};
use pie_runtime::terms::{DEFAULT_GRAPH, Id};
use std::io::{Read, Write};
use std::path::Path;

/// A syntax for RDF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// N-Triples.
    NTriples,
    /// N-Quads.
    NQuads,
    /// Turtle.
    Turtle,
    /// TriG.
    TriG,
    /// RDF/XML.
    RdfXml,
    /// JSON-LD.
    JsonLd,
}

impl Format {
    pub(crate) fn inner(self) -> io::Format {
        match self {
            Self::NTriples => io::Format::NTriples,
            Self::NQuads => io::Format::NQuads,
            Self::Turtle => io::Format::Turtle,
            Self::TriG => io::Format::TriG,
            Self::RdfXml => io::Format::RdfXml,
            Self::JsonLd => io::Format::JsonLd,
        }
    }
}

impl Transaction {
    /// Inserts the statements of a file, in any [`Format`], compression and encoding. Its blank
    /// nodes are its own.
    ///
    /// ```
    /// use pie_reasoner::{Ruleset, Store};
    ///
    /// let store = Store::new(Ruleset::empty())?;
    /// let mut transaction = store.begin();
    /// transaction.load_file("examples/family.ttl")?;
    /// assert_eq!(transaction.commit()?.snapshot().len(), 3);
    /// # Ok::<(), pie_reasoner::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound), [`Data`](crate::ErrorKind::Data) or
    /// [`Io`](crate::ErrorKind::Io). Nothing of the file is inserted then.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.load_input(Input::path(path.as_ref()))
    }

    /// Inserts the statements that `reader` gives, which may be compressed.
    ///
    /// # Errors
    ///
    /// As for [`load_file`](Self::load_file).
    pub fn load(&mut self, format: Format, reader: impl Read + Send) -> Result<(), Error> {
        self.load_input(Input::reader("<input>", reader).with_format(format.inner()))
    }

    /// Replaces the rows of the table that the store's rules know as `name` with those of a CSV or
    /// TSV file. The options are those of `pie infer --table`, such as `("1.datatype", "string")`.
    ///
    /// ```
    /// # #[cfg(all(feature = "compiler", feature = "languages"))] {
    /// use pie_reasoner::{Compiler, Engine, Store, oxrdf::NamedNodeRef};
    ///
    /// let compiler = Compiler::new().engine(Engine::Interpreted);
    /// let mut transaction = Store::new(compiler.compile_file("examples/staff/staff.dlog")?)?.begin();
    /// let name = NamedNodeRef::new("http://example.org/staff")?;
    /// transaction.load_table(name, "examples/staff/staff.csv", &[("1", "urn:badge:{badge}")])?;
    /// assert_eq!(transaction.commit()?.snapshot().len(), 3);
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`load_file`](Self::load_file), and [`Data`](crate::ErrorKind::Data) for an unknown
    /// option, or if no rule reads such a table.
    pub fn load_table<'a>(
        &mut self,
        name: impl Into<oxrdf::NamedNodeRef<'a>>,
        path: impl AsRef<Path>,
        options: &[(&str, &str)],
    ) -> Result<(), Error> {
        let (inner, mut chosen) = (self.inner(), io::TableOptions::default());
        for (key, value) in options {
            chosen.set(key, value).map_err(|error| Error::new(crate::ErrorKind::Data, error))?;
        }
        let mut table =
            io::Table::new(inner.dictionary(), name.into(), inner.rulesets().default_ruleset());
        table.read(Input::path(path.as_ref()), &chosen)?;
        Ok(table
            .finish()
            .into_iter()
            .try_for_each(|(context, rows)| inner.set_table(context, rows))?)
    }

    fn load_input(&mut self, input: Input<'_>) -> Result<(), Error> {
        let inner = self.inner();
        let mut loader = Loader::new(inner.dictionary());
        inner.store().install(|| loader.read(input))?;
        let loaded = loader.finish();
        insert_loaded(inner, loaded);
        Ok(())
    }
}

impl Snapshot {
    /// Writes the matching statements, with their graphs if the format has any, and gives their
    /// number. `writer` should be buffered.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if writing fails, or RDF/XML cannot express a statement.
    pub fn write(
        &self,
        pattern: Pattern,
        format: Format,
        writer: impl Write + Send,
    ) -> Result<u64, Error> {
        let selection = pattern.resolve(&self.inner.dictionary().read());
        Ok(write(&self.inner, selection, format.inner(), writer)?)
    }
}

/// Inserts what a loader read, and binds the prefixes that are still free.
pub fn insert_loaded(transaction: &mut store::Transaction, loaded: Loaded) {
    transaction.insert(loaded.batch);
    transaction.bind_prefixes(&loaded.prefixes);
}

/// Writes a selection of statements, with the prefixes of the data and then of the rules.
pub fn write(
    snapshot: &store::Snapshot,
    selection: Option<(View, [Id; 3])>,
    format: io::Format,
    out: impl Write + Send,
) -> std::io::Result<u64> {
    let prefixes = snapshot.prefixes();
    let dictionary = snapshot.dictionary();
    match selection {
        None => io::write(dictionary, std::iter::empty(), format, &prefixes, out),
        Some((view, ids)) if format.has_graphs() => {
            io::write(dictionary, snapshot.quads(view, ids), format, &prefixes, out)
        }
        Some((view, ids)) => {
            let quads = snapshot.triples(view, ids).map(|[s, p, o]| [s, p, o, DEFAULT_GRAPH]);
            io::write(dictionary, quads, format, &prefixes, out)
        }
    }
}
