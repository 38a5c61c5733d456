//! Serves pie stores over the RDF4J REST protocol, as GraphDB speaks it.
//!
//! A request passes the `guard`, is read by `http`, and goes to a handler in `routes`. A handler
//! reaches files and URLs only through `fetch`, and the compiler only through `rules`.
//!
//! This crate is a part of `pie-reasoner`, and its interface may change in any release.

mod config;
mod fetch;
mod guard;
mod http;
mod metrics;
mod problem;
mod repositories;
mod routes;
mod rules;
mod transactions;

pub use config::{Authentication, Config, Limits};
pub use repositories::Template;
pub use routes::{Access, ROUTES, Route};

use pie_runtime::engine::Profile;
use pie_runtime::ruleset::Compiler;
use pie_runtime::store::{self, Store};
use problem::Problem;
use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;
use tokio::sync::Notify;

/// Parsers and the rule compiler recurse, within limits that they set for a main thread.
const STACK_BYTES: usize = 16 << 20;

/// How long a commit that is being written may hold up the end of the server.
const LAST_COMMIT: Duration = Duration::from_secs(10);

/// Why a server did not start.
#[derive(Debug, thiserror::Error)]
pub enum StartError {
    /// Anyone on the network could have used it.
    #[error(
        "{0} is not a loopback address: set a token with PIE_TOKEN, --token or --token-file, \
         or pass --no-auth to let anyone in"
    )]
    Exposed(SocketAddr),
    /// A value in the configuration is not of its kind.
    #[error("{0}")]
    Setting(String),
    /// The address is taken, or is not this machine's.
    #[error("cannot listen on {0}: {1}")]
    Bind(SocketAddr, io::Error),
    /// A repository could not be opened.
    #[error(transparent)]
    Store(#[from] store::Error),
    /// The system refused something else.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A server that has its address, and does not answer yet.
pub struct Server {
    listener: TcpListener,
    shared: Arc<Shared>,
    stop: Arc<Notify>,
}

/// What all requests see.
struct Shared {
    config: Config,
    address: SocketAddr,
    guard: guard::Guard,
    capacity: http::Capacity,
    sources: Arc<fetch::Sources>,
    rules: Arc<rules::Rules>,
    template: Template,
    repositories: repositories::Repositories,
    transactions: transactions::Transactions,
    metrics: metrics::Metrics,
    is_stopping: Arc<AtomicBool>,
}

impl Server {
    /// Checks the configuration and takes the address. It touches no store.
    pub fn bind(
        config: Config,
        template: Template,
        compiler: Arc<dyn Compiler>,
    ) -> Result<Self, StartError> {
        let guard = guard::Guard::new(&config)?;
        let sources = Arc::new(fetch::Sources::new(&config)?);
        let repositories = repositories::Repositories::new(&config)?;
        let listener =
            TcpListener::bind(config.bind).map_err(|cause| StartError::Bind(config.bind, cause))?;
        listener.set_nonblocking(true)?;
        let shared = Shared {
            address: listener.local_addr()?,
            guard,
            capacity: http::Capacity::new(&config.limits),
            sources,
            rules: Arc::new(rules::Rules { compiler, max_bytes: config.limits.ruleset_bytes }),
            template,
            repositories,
            transactions: transactions::Transactions::new(&config.limits),
            metrics: metrics::Metrics::default(),
            is_stopping: Arc::default(),
            config,
        };
        Ok(Self { listener, shared: Arc::new(shared), stop: Arc::default() })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.shared.address
    }

    /// A function that makes [`run`](Self::run) return, from any thread.
    pub fn stopper(&self) -> impl Fn() + Send + Sync + use<> {
        let stop = Arc::clone(&self.stop);
        move || stop.notify_one()
    }

    /// Answers requests until it is stopped. `store` is the default repository, and `profile` what
    /// its rules have cost so far.
    pub fn run(self, store: Store, profile: &Profile) -> Result<(), StartError> {
        let Self { listener, shared, stop } = self;
        shared.repositories.add_default(store, profile);
        shared.repositories.open_others(&shared)?;
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .enable_all()
            .thread_name("pie-server")
            .thread_stack_size(STACK_BYTES)
            .build()?;
        let served = runtime.block_on(async {
            let listener = tokio::net::TcpListener::from_std(listener)?;
            tokio::spawn(expire_transactions(Arc::clone(&shared)));
            tracing::info!("listening on http://{}", shared.address);
            http::listen(listener, http::router(&shared), &shared, stop.notified()).await;
            Ok(())
        });
        runtime.shutdown_timeout(LAST_COMMIT);
        shared.repositories.all().iter().for_each(|repository| repository.store.close());
        served
    }
}

async fn expire_transactions(shared: Arc<Shared>) {
    loop {
        tokio::time::sleep(Duration::from_secs(1)).await;
        shared.transactions.expire();
    }
}

impl Shared {
    fn check_writable(&self) -> Result<(), Problem> {
        match self.config.read_only {
            true => Err(Problem::forbidden("this server is read-only")),
            false => Ok(()),
        }
    }
}

/// A handler's panic is answered with a 500, and must not fail the requests after it.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
