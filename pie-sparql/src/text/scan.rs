//! One pass over a request before it is parsed.
//!
//! The parser recurses, and backtracks. So the pass refuses what would overflow its stack or take
//! it exponential time, and respells what it would misread. Each respelling is an [`Edit`], by
//! which a place in the parser's text leads back to the user's.

use super::tokens::{self, Token, tokens};
use crate::Error;
use crate::vocabulary::{REPLACE, RULESET_NAME};
use std::fmt::Write;
use std::ops::Range;

/// The deepest nesting of brackets of any kind.
pub const MAX_NESTING: usize = 128;
/// The most groups, calls and operators in a query, or in one operation of an update.
pub const MAX_OPERATORS: usize = 10_000;
/// The most tokens that the parser may read again as it backtracks.
const MAX_REREAD: u64 = 500_000;

/// Text that the parser sees in place of a range of the user's.
pub(super) struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

/// One operation of an update, with the declarations before it. The parser takes those only at the
/// start of its text, so each is parsed alone.
#[derive(Default)]
pub(super) struct Segment {
    pub range: Range<usize>,
    /// Each prefix, or `None` for the base, with its IRI.
    pub declarations: Vec<(Option<Range<usize>>, Range<usize>)>,
    /// Whether it is an `ADD`, a `COPY` or a `MOVE`.
    pub is_transfer: bool,
}

#[derive(Default)]
pub(super) struct Scan {
    pub segments: Vec<Segment>,
    /// In order, and not overlapping.
    pub edits: Vec<Edit>,
    /// A bound on the depth of the syntax tree.
    pub depth: usize,
}

#[derive(Clone, Copy)]
struct Bracket {
    mark: u8,
    /// Whether it is within `VALUES`, `INSERT DATA` or `DELETE DATA`, which are flat lists.
    is_data: bool,
    /// The parser reads what is inside up to 2 to this power times.
    doublings: u32,
}

struct Scanner<'a> {
    text: &'a str,
    scan: Scan,
    open: Vec<Bracket>,
    /// What the next bracket will be.
    next: Bracket,
    operators: usize,
    reread: u64,
    /// The last two tokens, the latest first.
    before: [(Token, Range<usize>); 2],
}

pub(super) fn scan(text: &str, is_update: bool) -> Result<Scan, Error> {
    let mut scanner = Scanner {
        text,
        scan: Scan {
            segments: vec![Segment { range: 0..text.len(), ..Segment::default() }],
            ..Scan::default()
        },
        open: Vec::new(),
        next: Bracket { mark: 0, is_data: false, doublings: 0 },
        operators: 0,
        reread: 0,
        before: [(Token::Other, 0..0), (Token::Other, 0..0)],
    };
    for (token, range) in tokens(text) {
        scanner.measure(token, &range).map_err(|why| super::refusal(text, range.start, &why))?;
        if is_update {
            scanner.note_update(token, &range);
        }
        scanner.respell(token, &range);
        scanner.before.swap(0, 1);
        scanner.before[0] = (token, range);
    }
    let Scan { mut edits, depth, segments } = scanner.scan;
    let pragmas = super::pragma::edits(text)?;
    let depth = depth + pragmas.len().min(MAX_NESTING);
    edits.extend(pragmas);
    edits.extend(super::aliases::edits(text));
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    Ok(Scan { edits, depth, segments })
}

impl Scanner<'_> {
    fn is_word(&self, (token, range): &(Token, Range<usize>), words: &[&str]) -> bool {
        *token == Token::Word
            && words.iter().any(|word| self.text[range.clone()].eq_ignore_ascii_case(word))
    }

    fn measure(&mut self, token: Token, range: &Range<usize>) -> Result<(), String> {
        let inside = self.open.last().copied();
        let is_data = inside.is_some_and(|bracket| bracket.is_data);
        let doublings = inside.map_or(0, |bracket| bracket.doublings) + self.next.doublings;
        let rest = &self.text.as_bytes()[range.end..];
        let here = (token, range.clone());
        match token {
            Token::Mark(mark @ (b'{' | b'(' | b'[')) => {
                self.operators += usize::from(!is_data);
                let is_data = is_data || (mark == b'{' && std::mem::take(&mut self.next.is_data));
                self.open.push(Bracket { mark, is_data, doublings });
                self.next.doublings = 0;
            }
            Token::Mark(b'}' | b')' | b']') => {
                self.open.pop();
                self.next.doublings = 0;
            }
            Token::Mark(b';') if self.open.is_empty() => self.operators = 0,
            Token::Mark(b'<') if rest.starts_with(b"<") && tokens::iri(rest).is_none() => {
                return Err("quoted triples (RDF-star) are not supported".into());
            }
            Token::Mark(b'!') if !rest.starts_with(b"=") => {
                self.operators += 1;
                self.next.doublings += 1;
            }
            Token::Mark(b'+' | b'-') if matches!(self.before[0].0, Token::Mark(b',' | b'(')) => {}
            Token::Mark(b'|' | b'&') if self.before[0].0 == token => {}
            Token::Mark(b'|' | b'&' | b'+' | b'-' | b'*' | b'/' | b'^' | b'?') => {
                self.operators += usize::from(!is_data);
                self.next.doublings = 0;
            }
            _ if self.is_word(&here, &["VALUES", "DATA"]) => self.next.is_data = true,
            _ if self.is_word(&here, &["SUBSTR", "REGEX", "GROUP_CONCAT"]) => {
                self.next.doublings += 1;
            }
            _ => {}
        }
        self.reread = self.reread.saturating_add(2_u64.saturating_pow(doublings).saturating_sub(4));
        self.scan.depth = self.scan.depth.max(self.operators + self.open.len());
        if self.open.len() > MAX_NESTING {
            Err(format!("brackets nest more than {MAX_NESTING} deep"))
        } else if self.operators > MAX_OPERATORS {
            Err(format!("there are more than {MAX_OPERATORS} groups, calls and operators"))
        } else if self.reread > MAX_REREAD {
            Err("`!`, SUBSTR and REGEX nest too deeply: BIND the inner part to a variable".into())
        } else {
            Ok(())
        }
    }

    fn edit(&mut self, range: Range<usize>, text: impl Into<String>) {
        if self.scan.edits.last().is_none_or(|last| last.range.end <= range.start) {
            self.scan.edits.push(Edit { range, text: text.into() });
        }
    }

    fn respell(&mut self, token: Token, range: &Range<usize>) {
        let spelling = &self.text[range.clone()];
        let may_compare = self.open.last().is_some_and(|open| open.mark == b'(' && !open.is_data);
        if token == Token::Iri && may_compare {
            // The grammar says that this is an IRI, but the parser could take its `<` for "less
            // than", and what follows for brackets that we have not counted.
            let first = self.text[range.start + 1..].chars().next();
            if let Some(first) = first.filter(|first| !matches!(first, '>' | '\\')) {
                let range = range.start + 1..range.start + 1 + first.len_utf8();
                self.edit(range, format!("\\U{:08X}", first as u32));
            }
        } else if token == Token::Mark(b'(') && self.is_word(&self.before[0], &["REPLACE"]) {
            // People do nest this one deeply, and the parser reads the keyword's arguments twice.
            self.edit(self.before[0].1.clone(), format!(" <{REPLACE}>"));
        } else if self.is_word(&(token, range.clone()), &["true", "false"]) {
            // These are keywords like any other, but the parser takes them only in lower case.
            if spelling.contains(char::is_uppercase) {
                self.edit(range.clone(), spelling.to_ascii_lowercase());
            }
        } else if token == Token::Name
            && let Some((prefix, local)) = spelling.split_once(':')
            && prefix != "_"
            && local.matches('.').count() > 1
        {
            // The parser would end the name at its second dot.
            let local = local.replace("\\.", ".").replace('.', "\\.");
            self.edit(range.clone(), format!("{prefix}:{local}"));
        }
    }

    fn note_update(&mut self, token: Token, range: &Range<usize>) {
        let here = (token, range.clone());
        let is_transfer = self.is_word(&here, &["ADD", "COPY", "MOVE"]);
        let declared = match token {
            Token::Iri if self.is_word(&self.before[0], &["BASE"]) => Some(None),
            Token::Iri if self.is_word(&self.before[1], &["PREFIX"]) => {
                Some(Some(self.before[0].1.clone()))
            }
            _ => None,
        };
        let spelling = &self.text[range.clone()];
        if let Some(name) = spelling.strip_prefix("<_:").filter(|_| token == Token::Iri) {
            let mut iri = format!("<{RULESET_NAME}");
            for byte in name.trim_end_matches('>').bytes() {
                let _ = write!(iri, "{byte:02x}");
            }
            self.edit(range.clone(), iri + ">");
        } else if let Some(segment) = self.scan.segments.last_mut().filter(|_| self.open.is_empty())
        {
            segment.is_transfer |= is_transfer;
            segment.declarations.extend(declared.map(|name| (name, range.clone())));
            if token == Token::Mark(b';') {
                let end = std::mem::replace(&mut segment.range.end, range.start);
                self.scan.segments.push(Segment { range: range.end..end, ..Segment::default() });
            }
        }
    }
}
