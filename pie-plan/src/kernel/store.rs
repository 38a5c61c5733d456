//! A variant's view of the store: where its cursors come from, and where its conclusions go.

use super::{Cursor, Host, NONE, Order, Question, pack};

/// The host wants no more matches: a limit was met, or it has enough.
#[derive(Clone, Copy, Debug)]
pub struct Stop;

/// What a variant, and each step of it that can be stopped, returns.
pub type Flow<T = ()> = Result<T, Stop>;

/// Whether the id is a blank node's.
#[inline]
pub const fn is_blank(term: u32) -> bool {
    term >> 30 == 2
}

/// The store during one call of a variant.
#[derive(Clone, Copy)]
pub struct Store<'h, 'a> {
    host: &'h Host<'a>,
}

impl<'h, 'a> Store<'h, 'a> {
    pub(super) fn new(host: &'h Host<'a>) -> Self {
        Self { host }
    }

    /// The ids of the variant's constants and contexts, in the order of its plan.
    #[inline]
    pub fn constants<const N: usize>(self) -> [u32; N] {
        let constants = self.host.constants.get();
        std::array::from_fn(|slot| constants[slot])
    }

    /// The new statements that the leading premise reads. They share one predicate.
    #[inline]
    pub fn new_statements(self, order: Order) -> Cursor<'h, 'a> {
        Cursor::over_new(self.host, order)
    }

    /// A cursor over all statements in `context`.
    #[inline]
    pub fn cursor(self, context: u32, order: Order) -> Cursor<'h, 'a> {
        Cursor::new(self.host, context, order)
    }

    /// The predicates in `context` that may link `subject` to `object`. Either may be [`NONE`].
    #[inline]
    pub fn predicates(self, context: u32, subject: u32, object: u32) -> impl Iterator<Item = u32> {
        let mut from = 0;
        std::iter::from_fn(move || {
            let predicate = self.host.next_predicate(context, subject, object, from);
            from = predicate.checked_add(1)?;
            Some(predicate)
        })
    }

    /// A buffer for conclusions in `context`.
    #[inline(never)]
    pub fn output(self, context: u32) -> Output<'h, 'a> {
        Output {
            host: self.host,
            context,
            predicate: NONE,
            last: NO_ROW,
            len: 0,
            matches: 0,
            rows: [0; BUFFER],
        }
    }

    /// Whether the two can stand for different terms: they do, or their class has several.
    #[inline]
    pub fn differ(self, left: u32, right: u32) -> bool {
        left != right
            || self.host.has_classes && self.host.ask(Question::Shared, 0, &[left]) == Some(1)
    }

    /// Whether one choice of members meets all constraints of a set, given that each can be met.
    #[inline]
    pub fn choose(self, set: u32, terms: &[u32]) -> bool {
        !self.host.has_classes || self.host.ask(Question::Choose, set, terms) == Some(1)
    }

    /// Whether an expression is true, given the terms of its variables.
    pub fn test(self, expression: u32, terms: &[u32]) -> bool {
        self.host.ask(Question::Test, expression, terms) == Some(1)
    }

    /// The value of an expression, given the terms of its variables, or `None` on an error.
    pub fn evaluate(self, expression: u32, terms: &[u32]) -> Flow<Option<u32>> {
        let value = self.host.ask(Question::Evaluate, expression, terms).ok_or(Stop)?;
        Ok((value != NONE).then_some(value))
    }

    /// The term's value, if it is an integer that fits.
    #[inline]
    pub fn integer(self, term: u32) -> Option<i64> {
        self.host.integer(term)
    }

    /// SPARQL's `=`, if the two are both resources or both integers.
    #[inline]
    pub fn equal(self, left: u32, right: u32) -> Option<bool> {
        // IRIs and blank nodes are the kinds 0 and 2.
        if (left | right) >> 30 & 1 == 0 {
            return Some(left == right);
        }
        Some(self.integer(left)? == self.integer(right)?)
    }

    /// The `xsd:integer` with this value.
    pub fn integer_term(self, value: i64) -> Flow<u32> {
        self.host.ask(Question::Integer, 0, &[(value >> 32) as u32, value as u32]).ok_or(Stop)
    }

    /// The node that the free `variable` stands for in this match.
    pub fn invent(self, variable: u32, terms: &[u32]) -> Flow<u32> {
        self.host.ask(Question::Invent, variable, terms).ok_or(Stop)
    }

    /// Reports a match of a check.
    pub fn report(self, terms: &[u32]) -> Flow {
        self.host.ask(Question::Report, 0, terms).map(drop).ok_or(Stop)
    }

    /// The rows of an aggregate that agree with `pattern`, in which [`NONE`] is any term.
    pub fn groups<Row>(self, aggregate: u32, pattern: Row) -> impl Iterator<Item = Row>
    where
        Row: AsMut<[u32]> + Clone,
    {
        (0..).map_while(move |nth| {
            let mut row = pattern.clone();
            self.host.group(aggregate, nth, row.as_mut()).then_some(row)
        })
    }
}

const BUFFER: usize = 256;
const NO_ROW: u64 = pack(NONE, NONE);

/// Conclusions on their way to the host, which sorts them and drops those that it has.
pub struct Output<'h, 'a> {
    host: &'h Host<'a>,
    context: u32,
    predicate: u32,
    last: u64,
    len: usize,
    matches: u64,
    rows: [u64; BUFFER],
}

impl Output<'_, '_> {
    /// Concludes a statement.
    #[inline]
    pub fn push(&mut self, subject: u32, predicate: u32, object: u32) -> Flow {
        if self.len >= BUFFER || predicate != self.predicate {
            self.flush()?;
            self.predicate = predicate;
        }
        // A loop whose variable the conclusion does not use repeats it, which ends here.
        let row = pack(subject, object);
        self.rows[self.len % BUFFER] = row;
        self.len += usize::from(row != self.last);
        (self.last, self.matches) = (row, self.matches + 1);
        Ok(())
    }

    /// Hands over what is buffered.
    #[inline(never)]
    pub fn flush(&mut self) -> Flow {
        let rows = &self.rows[..std::mem::take(&mut self.len)];
        let matches = std::mem::take(&mut self.matches);
        self.last = NO_ROW;
        let go_on = rows.is_empty() || self.host.emit(self.context, self.predicate, rows, matches);
        if go_on { Ok(()) } else { Err(Stop) }
    }
}
