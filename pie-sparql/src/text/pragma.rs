//! Respells a group that holds `#pragma reasoning off`, or `on`, so that the parser keeps the mark.

use super::scan::Edit;
use super::tokens::{Token, tokens};
use crate::Error;
use crate::vocabulary::PRAGMA;

struct Group {
    /// Just after its opening brace.
    start: usize,
    /// Whether it holds patterns to match, and not rows, data or a template.
    is_matched: bool,
    setting: Option<&'static str>,
}

/// The edits, in no order. A pragma outside all braces is for the outermost groups that follow.
pub(super) fn edits(text: &str) -> Result<Vec<Edit>, Error> {
    if !text.contains('#') {
        return Ok(Vec::new());
    }
    let (mut edits, mut open, mut outside) = (Vec::new(), Vec::<Group>::new(), None);
    let (mut end, mut is_list, mut is_short) = (0, false, false);
    let insert = |at, text| Edit { range: at..at, text };
    for (token, range) in tokens(text) {
        if let Some(setting) = setting_in(text, end..range.start)? {
            *open.last_mut().map_or(&mut outside, |group| &mut group.setting) = Some(setting);
        }
        end = range.end;
        let is =
            |words: &[&str]| words.iter().any(|it| text[range.clone()].eq_ignore_ascii_case(it));
        match token {
            Token::Word if is(&["VALUES", "CONSTRUCT", "INSERT", "DELETE"]) => is_list = true,
            // `CONSTRUCT WHERE` and `DELETE WHERE` take nothing but triple patterns.
            Token::Word if is(&["WHERE"]) => is_short = is_list,
            Token::Mark(b'{') => {
                let is_matched = !std::mem::take(&mut is_list)
                    && open.last().is_none_or(|group| group.is_matched);
                open.push(Group {
                    start: end,
                    is_matched,
                    setting: outside.filter(|_| open.is_empty()),
                });
            }
            Token::Mark(b'}') => match open.pop() {
                Some(Group { start, is_matched: true, setting: Some(setting) }) => {
                    edits.push(insert(start, format!(" SERVICE <{PRAGMA}{setting}> {{")));
                    edits.push(insert(range.start, "}".to_owned()));
                }
                Some(Group { start, setting: Some("off"), .. }) if is_short => {
                    return Err(super::refusal(
                        text,
                        start,
                        "with #pragma reasoning, write the template out before WHERE",
                    ));
                }
                _ => {}
            },
            _ => {}
        }
    }
    Ok(edits)
}

/// The last setting in the comments between two tokens. Other pragmas are plain comments.
fn setting_in(text: &str, gap: std::ops::Range<usize>) -> Result<Option<&'static str>, Error> {
    let mut found = None;
    for comment in
        text[gap.clone()].split(['\n', '\r']).filter_map(|line| line.trim_start().strip_prefix('#'))
    {
        let mut words = comment.split_whitespace();
        if ["pragma", "reasoning"]
            .iter()
            .all(|it| words.next().is_some_and(|word| word.eq_ignore_ascii_case(it)))
        {
            found = Some(match words.next().unwrap_or_default().to_ascii_lowercase().as_str() {
                "off" | "false" => "off",
                "on" | "true" => "on",
                _ => {
                    return Err(super::refusal(
                        text,
                        gap.start,
                        "#pragma reasoning takes `on` or `off`",
                    ));
                }
            });
        }
    }
    Ok(found)
}
