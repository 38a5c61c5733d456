//! The only way from a request to a file or a URL.
//!
//! A file is judged by where it really is, after `..` and links. A URL is judged anew at each
//! redirect. A refusal is the same whether or not the thing exists.

use crate::StartError;
use crate::config::Config;
use crate::guard::{authorities, authority};
use axum::http::header::{CONTENT_TYPE, LOCATION};
use axum::http::uri::{Authority, Uri};
use oxiri::Iri;
use pie_formats::Format;
use pie_sparql::{Fetch, FetchError, Fetched, file_path};
use std::fmt::Display;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{self, Component, Path, PathBuf};

const MAX_REDIRECTS: usize = 5;

const ACCEPT: &str = "application/n-triples, application/n-quads, text/turtle, application/trig, \
                      application/rdf+xml, application/ld+json;q=0.9, */*;q=0.1";

pub(crate) struct Sources {
    folders: Vec<PathBuf>,
    hosts: Vec<Authority>,
    max_bytes: usize,
    agent: ureq::Agent,
}

impl Sources {
    pub fn new(config: &Config) -> Result<Self, StartError> {
        let real = |folder: &PathBuf| {
            folder.canonicalize().ok().filter(|real| real.is_dir()).ok_or_else(|| {
                StartError::Setting(format!("`{}` is not a folder", folder.display()))
            })
        };
        let agent = ureq::Agent::config_builder()
            .max_redirects(0)
            .proxy(None)
            .timeout_global(Some(config.limits.query_time))
            .user_agent(concat!("pie/", env!("CARGO_PKG_VERSION")))
            .accept(ACCEPT);
        Ok(Self {
            folders: config.readable_folders.iter().map(real).collect::<Result<_, _>>()?,
            hosts: authorities(&config.fetchable_hosts)?,
            max_bytes: config.limits.body_bytes,
            agent: agent.build().into(),
        })
    }

    /// Opens a path or a URL, as a repository's configuration may give either.
    pub fn open(&self, place: &str) -> Result<Fetched, FetchError> {
        match scheme(place) {
            Some(_) => self.fetch(place),
            None => self.file(place, Path::new(place)),
        }
    }

    fn file(&self, name: &str, path: &Path) -> Result<Fetched, FetchError> {
        let real = resolve(path).filter(|real| self.folders.iter().any(|f| real.starts_with(f)));
        let real = real.ok_or_else(|| {
            FetchError::Refused(format!(
                "`{name}` is not in a folder that this server may read; \
                 its operator can allow one with --allow-read"
            ))
        })?;
        // Opening a pipe could wait for ever, so its kind is asked first.
        let metadata = real.symlink_metadata().map_err(|cause| failed(name, cause))?;
        if !metadata.is_file() {
            return Err(failed(name, "it is not a regular file"));
        }
        self.take(name, File::open(real).map_err(|cause| failed(name, cause))?, None)
    }

    fn url(&self, name: &str) -> Result<Fetched, FetchError> {
        let mut url = Iri::parse(name.to_owned()).map_err(|cause| failed(name, cause))?;
        for _ in 0..=MAX_REDIRECTS {
            let uri = url.split('#').next().and_then(|text| text.parse::<Uri>().ok());
            let uri = uri.filter(|uri| self.allows(uri)).ok_or_else(|| {
                FetchError::Refused(format!(
                    "`{url}` is not on a host that this server may call; \
                     its operator can allow one with --allow-fetch"
                ))
            })?;
            if uri.scheme_str() == Some("https") && !cfg!(feature = "https") {
                return Err(failed(name, "this build lacks the feature `https`"));
            }
            let response = self.agent.get(uri).call().map_err(|cause| failed(name, cause))?;
            let header = |name| response.headers().get(name)?.to_str().ok();
            if response.status().is_redirection() {
                let next = header(LOCATION).and_then(|location| url.resolve(location).ok());
                url = next.ok_or_else(|| failed(name, "it redirects to no valid URL"))?;
            } else {
                // Servers call any file that they do not know `text/plain`.
                let media_type = header(CONTENT_TYPE).filter(|it| !it.starts_with("text/plain"));
                let format = media_type.and_then(Format::from_media_type);
                return self.take(name, response.into_body().into_reader(), format);
            }
        }
        Err(failed(name, format!("it redirects more than {MAX_REDIRECTS} times")))
    }

    /// A host that the operator named without a port is allowed on its scheme's usual one.
    fn allows(&self, uri: &Uri) -> bool {
        let usual = match uri.scheme_str() {
            Some("http") => 80,
            Some("https") => 443,
            _ => return false,
        };
        uri.authority().and_then(|it| authority(it.as_str())).is_some_and(|asked| {
            self.hosts.iter().any(|host| {
                host.host().eq_ignore_ascii_case(asked.host())
                    && host.port_u16().unwrap_or(usual) == asked.port_u16().unwrap_or(usual)
            })
        })
    }

    fn take(
        &self,
        name: &str,
        reader: impl Read,
        format: Option<Format>,
    ) -> Result<Fetched, FetchError> {
        let (mut bytes, limit) = (Vec::new(), self.max_bytes);
        let enough = (limit as u64).saturating_add(1);
        reader.take(enough).read_to_end(&mut bytes).map_err(|cause| failed(name, cause))?;
        if bytes.len() > limit {
            let cause = format!("it has more than {limit} bytes, which is the limit (--max-body)");
            return Err(failed(name, cause));
        }
        Ok(Fetched { reader: Box::new(Cursor::new(bytes)), format })
    }
}

impl Fetch for Sources {
    fn fetch(&self, iri: &str) -> Result<Fetched, FetchError> {
        match (file_path(iri), scheme(iri).as_deref()) {
            (Some(path), _) => self.file(iri, &path),
            (_, Some("http" | "https")) => self.url(iri),
            _ => Err(FetchError::Refused(format!("`{iri}` is neither a file nor an HTTP URL"))),
        }
    }
}

fn failed(name: &str, cause: impl Display) -> FetchError {
    FetchError::Failed(format!("cannot read `{name}`: {cause}"))
}

/// In lower case. One letter before a colon is a drive.
pub(crate) fn scheme(place: &str) -> Option<String> {
    let (scheme, _) = place.split_once(':')?;
    let is_scheme = scheme.len() > 1 && scheme.bytes().all(|byte| byte.is_ascii_alphabetic());
    is_scheme.then(|| scheme.to_ascii_lowercase())
}

/// Where `path` really leads. If only its start exists, the rest must be one plain name after
/// another, and the result then names nothing that can be opened.
fn resolve(path: &Path) -> Option<PathBuf> {
    let path = path::absolute(path).ok()?;
    let (existing, real) = path.ancestors().find_map(|it| Some((it, it.canonicalize().ok()?)))?;
    let mut missing = path.strip_prefix(existing).ok()?.components().peekable();
    let Some(first) = missing.peek() else { return Some(real) };
    // What exists and yet cannot be resolved is a link to nowhere, perhaps outside.
    let is_absent = real.join(first).symlink_metadata().is_err();
    let plain = |part| matches!(part, Component::Normal(_)).then_some(part);
    Some(real.join(missing.map(plain).collect::<Option<PathBuf>>().filter(|_| is_absent)?))
}
