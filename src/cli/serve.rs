//! `pie serve`: the HTTP server, in memory or on durable stores.

use crate::options::{Files, Reasoning, bytes, seconds};
use crate::outcome::{Answer, Failure, Outcome};
use crate::{database, interrupt};
use clap::builder::RangedU64ValueParser;
use pie_reasoner::__private::name_of;
use pie_runtime::engine::Profile;
use pie_runtime::store::{Options, Store};
use pie_server::{Authentication, Config, Limits, Server, StartError, Template};
use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;
use tracing::level_filters::LevelFilter;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pie serve -r owl2-rl-optimized ontology.ttl data.nt.gz
  pie serve --db plants")]
pub struct Args {
    /// Keep the repositories in this folder [default: in memory]
    #[arg(long, value_name = "DIR")]
    db: Option<PathBuf>,

    /// The address to listen on. Port 0 takes a free one
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7200", value_parser = address)]
    bind: SocketAddr,

    /// The id of the repository that holds the files and answers /sparql
    #[arg(long, value_name = "ID", default_value = "default")]
    repository: String,

    /// Where inferences come from, unless a request says otherwise
    #[arg(long = "reasoning", value_name = "MODE", default_value = "stored")]
    mode: Mode,

    /// Refuse a request that asks for another mode than --reasoning
    #[arg(long)]
    fix_reasoning: bool,

    /// What is logged to standard error: off, error, warn, info or debug
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    log: LevelFilter,

    #[command(flatten)]
    access: Access,

    #[command(flatten)]
    costs: Costs,

    #[command(flatten)]
    files: Files,

    #[command(flatten)]
    reasoning: Reasoning,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Mode {
    /// Repositories keep their inferences
    Stored,
    /// Each query derives what it needs, and new repositories keep none
    OnDemand,
    /// Repositories keep them, and a query sees them only if it asks
    Off,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Access")]
struct Access {
    /// Answer only those who send this token. PIE_TOKEN sets it too, out of other users' sight
    #[arg(long, group = "authentication")]
    token: Option<String>,

    /// Read the token from this file
    #[arg(long, value_name = "FILE", group = "authentication")]
    token_file: Option<PathBuf>,

    /// Answer anyone with no token, even on an address other than loopback
    #[arg(long, group = "authentication")]
    no_auth: bool,

    /// Refuse every request that would change something
    #[arg(long)]
    read_only: bool,

    /// Let the pages of this origin call the server. It can be repeated, like the next three
    #[arg(long, value_name = "ORIGIN")]
    allow_origin: Vec<String>,

    /// Answer to this name in `Host`, besides loopback's
    #[arg(long, value_name = "HOST[:PORT]")]
    allow_host: Vec<String>,

    /// Let requests name files in this folder
    #[arg(long, value_name = "DIR")]
    allow_read: Vec<PathBuf>,

    /// Let requests name URLs on this host
    #[arg(long, value_name = "HOST[:PORT]")]
    allow_fetch: Vec<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
struct Costs {
    /// A request's body, or a file or URL that it names [default: 256M]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    max_body: Option<usize>,

    /// The rules that a request supplies [default: 1M]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    max_ruleset: Option<usize>,

    /// What a query may hold to sort, group and join [default: 512M]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    max_result_memory: Option<usize>,

    /// The time of a query, or of an update's matching [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    query_timeout: Option<Duration>,

    /// The time of a write, with its wait and its reasoning [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    write_timeout: Option<Duration>,

    /// How long a transaction may be idle before it is rolled back [default: 300]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    transaction_timeout: Option<Duration>,

    /// The transactions that are open at once [default: 64]
    #[arg(long, value_name = "N")]
    max_transactions: Option<usize>,

    /// The repositories [default: 256]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::from(1..))]
    max_repositories: Option<usize>,
}

pub fn run(args: &Args) -> Outcome {
    let ruleset = args.reasoning.ruleset()?;
    let config = Config { tables: args.files.live_tables(&ruleset), ..args.config()? };
    let options = Options { on_demand: args.mode == Mode::OnDemand, ..args.reasoning.options() };
    let template = Template { name: name_of(&ruleset), ruleset, options };
    let server =
        Server::bind(config, template.clone(), args.reasoning.compiler()).map_err(failure)?;
    let store = args.open(template)?;
    let profile = args.load(&store)?;
    database::warn_if_stale(&store.snapshot());
    tracing_subscriber::fmt()
        .with_writer(io::stderr)
        .with_max_level(args.log)
        .with_target(false)
        .log_internal_errors(false)
        .init();
    interrupt::first_call(server.stopper());
    server.run(store, &profile).map_err(failure)?;
    Ok(Answer::Yes)
}

impl Args {
    fn config(&self) -> Result<Config, Failure> {
        let access = &self.access;
        Ok(Config {
            bind: self.bind,
            folder: self.db.clone(),
            repository: self.repository.clone(),
            authentication: access.authentication()?,
            read_only: access.read_only,
            origins: access.allow_origin.clone(),
            hosts: access.allow_host.clone(),
            readable_folders: access.allow_read.clone(),
            fetchable_hosts: access.allow_fetch.clone(),
            reasoning: match self.mode {
                Mode::Stored => pie_sparql::Reasoning::Stored,
                Mode::OnDemand => pie_sparql::Reasoning::OnDemand,
                Mode::Off => pie_sparql::Reasoning::Off,
            },
            fixed_reasoning: self.fix_reasoning,
            tables: None,
            limits: self.costs.limits(),
        })
    }

    /// The default repository.
    fn open(&self, template: Template) -> Result<Store, Failure> {
        let Some(folder) = &self.db else { return Ok(template.create(None)?) };
        let compiler = self.reasoning.compiler();
        let store = if self.access.read_only && self.files.is_empty() {
            Store::open_read_only(folder, &*compiler, None)?
        } else if Store::exists(folder) {
            Store::open(folder, &*compiler, None)?
        } else {
            database::refuse_file(folder)?;
            let Template { name, ruleset, options } = template;
            return Ok(match self.files.is_empty() {
                true => Store::create(folder, &name, ruleset, options)?,
                false => Store::create_on_commit(folder, &name, ruleset, options)?,
            });
        };
        database::refuse_other_rules(folder, &self.reasoning, None, &store.snapshot())?;
        Ok(store)
    }

    /// Commits the files, and tells what their rules cost.
    fn load(&self, store: &Store) -> Result<Profile, Failure> {
        if self.files.is_empty() {
            return Ok(Profile::default());
        }
        let mut transaction = database::begin(store, &self.reasoning);
        transaction.control_mut().profile = true;
        self.files.load(&mut transaction)?;
        Ok(transaction.commit()?.profile().clone())
    }
}

impl Access {
    fn authentication(&self) -> Result<Authentication, Failure> {
        let read = |path: &PathBuf| {
            let unreadable = |cause| Failure::usage(format!("{}: {cause}", path.display()));
            let text = std::fs::read_to_string(path).map_err(unreadable)?;
            Ok::<_, Failure>(text.trim_start_matches('\u{FEFF}').trim().to_owned())
        };
        let given = self.token_file.as_ref().map(read).transpose()?.or(self.token.clone());
        let inherited = std::env::var_os("PIE_TOKEN").map(|it| it.to_string_lossy().into_owned());
        Ok(match given.or(inherited) {
            Some(_) if self.no_auth => {
                return Err(Failure::usage(
                    "PIE_TOKEN is set, and --no-auth says there is no token",
                ));
            }
            Some(token) => Authentication::Token(token),
            None if self.no_auth => Authentication::Open,
            None => Authentication::Loopback,
        })
    }
}

impl Costs {
    fn limits(&self) -> Limits {
        let usual = Limits::default();
        Limits {
            body_bytes: self.max_body.unwrap_or(usual.body_bytes),
            ruleset_bytes: self.max_ruleset.unwrap_or(usual.ruleset_bytes),
            result_bytes: self.max_result_memory.unwrap_or(usual.result_bytes),
            query_time: self.query_timeout.unwrap_or(usual.query_time),
            write_time: self.write_timeout.unwrap_or(usual.write_time),
            transaction_idle: self.transaction_timeout.unwrap_or(usual.transaction_idle),
            transactions: self.max_transactions.unwrap_or(usual.transactions),
            repositories: self.max_repositories.unwrap_or(usual.repositories),
        }
    }
}

fn failure(error: StartError) -> Failure {
    match error {
        StartError::Exposed(_) | StartError::Setting(_) => Failure::usage(error),
        StartError::Bind(..) => Failure::stopped(error),
        StartError::Store(error) => error.into(),
        StartError::Io(error) => error.into(),
    }
}

/// Clients try IPv4 for `localhost`, if not always first, so that wins where a name has both.
fn address(text: &str) -> Result<SocketAddr, String> {
    let found = text
        .to_socket_addrs()
        .map_err(|cause| format!("{cause}; give a host and a port, as in 127.0.0.1:7200"))?;
    found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| "the name has no address".into())
}
