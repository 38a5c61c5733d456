//! Content negotiation: which of the formats that we offer a client would like most.

use crate::problem::Problem;
use axum::http::StatusCode;

/// A media type without its parameters, in lower case.
pub(crate) fn essence(media_type: &str) -> String {
    media_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase()
}

/// Picks from `offers` by an `Accept` header.
///
/// The most specific range gives an offer its weight. Among equal weights a named type beats a
/// wildcard, then the client's order decides, then ours.
pub(crate) fn negotiate<T: Copy>(
    accept: &str,
    offers: &[(&'static str, T)],
) -> Result<(&'static str, T), Problem> {
    let accept = if accept.trim().is_empty() { "*/*" } else { accept };
    let ranges: Vec<_> = accept.split(',').map(|range| (essence(range), weight(range))).collect();
    let rank = |offer: &str| {
        let matching = ranges.iter().enumerate().filter_map(|(place, (range, weight))| {
            Some((vagueness(range, offer)?, place, *weight))
        });
        let (vagueness, place, weight) = matching.min()?;
        (weight > 0).then_some((1000 - weight, vagueness, place))
    };
    let ranked = offers.iter().filter_map(|offer| Some((rank(offer.0)?, *offer)));
    ranked.min_by_key(|&(rank, _)| rank).map(|(_, offer)| offer).ok_or_else(|| {
        let message = format!("none of `{accept}` is offered here; accept {}", names(offers));
        Problem::new(StatusCode::NOT_ACCEPTABLE, message)
    })
}

pub(crate) fn names<T>(offers: &[(&'static str, T)]) -> String {
    offers.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

fn vagueness(range: &str, offer: &str) -> Option<u8> {
    match range.strip_suffix('*') {
        Some("*/" | "") => Some(2),
        Some(family) => offer.starts_with(family).then_some(1),
        None => (range == offer).then_some(0),
    }
}

/// A range's `q`, in thousandths.
fn weight(range: &str) -> u16 {
    let parameters = range.split(';').skip(1).filter_map(|pair| pair.split_once('='));
    let mut weights = parameters.filter(|(name, _)| name.trim().eq_ignore_ascii_case("q"));
    let weight = weights.next().and_then(|(_, value)| value.trim().parse::<f32>().ok());
    (weight.unwrap_or(1.0).clamp(0.0, 1.0) * 1000.0).round() as u16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_then_names_then_order_decide() {
        let offers = [("application/json", 0), ("text/csv", 1), ("text/plain", 2)];
        for (accept, chosen) in [
            ("", Some(0)),
            ("*/*, TEXT/CSV", Some(1)),
            ("text/plain, text/csv", Some(2)),
            ("text/plain;q=0.5, text/csv;charset=utf-8;q=.8", Some(1)),
            ("text/*, text/csv;q=0", Some(2)),
            ("text/html, *; q=.2", Some(0)),
            ("image/png", None),
        ] {
            assert_eq!(negotiate(accept, &offers).ok().map(|offer| offer.1), chosen, "{accept}");
        }
    }
}
