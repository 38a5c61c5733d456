//! `xsd:hexBinary` and `xsd:base64Binary`, whose value spaces OWL 2 keeps apart.

use crate::values::text;

/// The canonical literal of a `hexBinary` lexical form.
pub fn hex(lexical: &str) -> Option<String> {
    (lexical.len().is_multiple_of(2) && lexical.bytes().all(|digit| digit.is_ascii_hexdigit()))
        .then(|| text::xsd(lexical.to_ascii_uppercase(), "hexBinary"))
}

/// The canonical literal of a `base64Binary` lexical form, which may have single spaces inside.
pub fn base64(lexical: &str) -> Option<String> {
    if !lexical.is_empty() && lexical.split(' ').any(str::is_empty) {
        return None;
    }
    let packed = lexical.replace(' ', "");
    let digits = packed.trim_end_matches('=');
    // The bits of the last digit that padding leaves over must be zero.
    let ends_well = match packed.len() - digits.len() {
        0 => true,
        1 => digits.ends_with(|last| "AEIMQUYcgkosw048".contains(last)),
        2 => digits.ends_with(['A', 'Q', 'g', 'w']),
        _ => false,
    };
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'+' || byte == b'/';
    (ends_well && packed.len().is_multiple_of(4) && digits.bytes().all(is_digit))
        .then(|| text::xsd(&packed, "base64Binary"))
}
