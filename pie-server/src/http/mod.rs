//! HTTP itself. Only this module is asynchronous: a handler is a plain function from a [`Call`] to
//! a [`Reply`], on a thread of its own, since reasoning and queries keep a core busy.

mod call;
mod exchange;
mod listen;
pub(crate) mod media;
pub(crate) mod multipart;
pub(crate) mod params;
mod reply;

pub(crate) use call::Call;
pub(crate) use exchange::{Capacity, router};
pub(crate) use listen::listen;
pub(crate) use reply::Reply;

use std::time::Duration;

/// How long a client may send nothing, or take nothing of an answer.
const MAX_SILENCE: Duration = Duration::from_secs(75);
