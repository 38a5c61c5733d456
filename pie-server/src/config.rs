//! What the operator decides. Every default is the closed one.

use pie_sparql::Reasoning;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

/// How a server listens, whom it answers, and what a request may use.
#[derive(Clone)]
pub struct Config {
    /// The address to listen on. Port 0 takes a free one.
    pub bind: SocketAddr,
    /// The folder of the durable stores. Without one, repositories live in memory.
    pub folder: Option<PathBuf>,
    /// The id of the repository that `/sparql` serves.
    pub repository: String,
    /// Who is answered.
    pub authentication: Authentication,
    /// Refuses every change.
    pub read_only: bool,
    /// Foreign origins whose pages may call the server, such as `https://app.example`.
    pub origins: Vec<String>,
    /// Names other than its own that a server on loopback answers to.
    pub hosts: Vec<String>,
    /// Folders whose files a request may name.
    pub readable_folders: Vec<PathBuf>,
    /// Hosts, each with or without a port, whose URLs a request may name.
    pub fetchable_hosts: Vec<String>,
    /// How queries reason unless they say otherwise.
    pub reasoning: Reasoning,
    /// Refuses a request that asks for other reasoning than that.
    pub fixed_reasoning: bool,
    /// Reads the default repository's tables again, for each query that reasons on demand.
    pub tables: Option<pie_sparql::Tables>,
    /// What one request may cost.
    pub limits: Limits,
}

/// Who is answered.
#[derive(Clone)]
pub enum Authentication {
    /// Everybody, and so the address must be a loopback one.
    Loopback,
    /// Whoever sends this token.
    Token(String),
    /// Everybody, on any address.
    Open,
}

/// What requests may cost. `docs/limits.md` gives the answer to passing each.
#[derive(Clone, Debug)]
pub struct Limits {
    /// The bytes of a request's body, and of a file or URL that it names.
    pub body_bytes: usize,
    /// The bytes of a ruleset that a request supplies.
    pub ruleset_bytes: usize,
    /// The time of a query or an update.
    pub query_time: Duration,
    /// The time of a change, with its wait for the turn and its reasoning.
    pub write_time: Duration,
    /// The bytes that a query may hold while it sorts, groups or joins.
    pub result_bytes: usize,
    /// The transactions that are open at once.
    pub transactions: usize,
    /// How long a transaction may go without a request.
    pub transaction_idle: Duration,
    /// The repositories.
    pub repositories: usize,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            bind: (Ipv4Addr::LOCALHOST, 7200).into(),
            folder: None,
            repository: "default".into(),
            authentication: Authentication::Loopback,
            read_only: false,
            origins: Vec::new(),
            hosts: Vec::new(),
            readable_folders: Vec::new(),
            fetchable_hosts: Vec::new(),
            reasoning: Reasoning::Stored,
            fixed_reasoning: false,
            tables: None,
            limits: Limits::default(),
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            body_bytes: 256 << 20,
            ruleset_bytes: 1 << 20,
            query_time: Duration::from_secs(60),
            write_time: Duration::from_secs(600),
            result_bytes: 512 << 20,
            transactions: 64,
            transaction_idle: Duration::from_secs(300),
            repositories: 256,
        }
    }
}

impl Config {
    pub(crate) fn is_on_loopback(&self) -> bool {
        self.bind.ip().to_canonical().is_loopback()
    }
}
