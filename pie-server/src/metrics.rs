//! Prometheus metrics. Those of requests are counted as they come, and those of repositories are
//! read at each scrape, so that a deleted repository leaves none behind.
//!
//! No label takes its value from a request, which could otherwise make series without end.

use crate::Shared;
use crate::repositories::Repository;
use axum::http::{Method, StatusCode};
use prometheus_client::encoding::text;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Metric, Registry};
use std::fmt;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

const METHODS: [&str; 6] = ["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"];

type Labels = Vec<(&'static str, String)>;
type Seconds = Counter<f64, AtomicU64>;

pub(crate) struct Metrics {
    requests: Family<Labels, Counter>,
    durations: Family<Labels, Histogram>,
}

impl Default for Metrics {
    fn default() -> Self {
        let buckets = || Histogram::new(exponential_buckets(0.000_25, 4.0, 10));
        Self { requests: Family::default(), durations: Family::new_with_constructor(buckets) }
    }
}

impl Metrics {
    pub fn count_request(&self, method: &Method, route: &str, status: StatusCode, time: Duration) {
        let method = METHODS.into_iter().find(|known| method == known).unwrap_or("other");
        let mut labels = vec![("method", method.into()), ("route", route.into())];
        self.durations.get_or_create(&labels).observe(time.as_secs_f64());
        labels.push(("status", status.as_str().into()));
        self.requests.get_or_create(&labels).inc();
    }
}

pub(crate) fn render(shared: &Shared) -> Result<String, fmt::Error> {
    let mut registry = Registry::with_prefix("pie");
    let Metrics { requests, durations } = &shared.metrics;
    registry.register("http_requests", "Requests answered", requests.clone());
    registry.register("http_request_seconds", "Time until an answer begins", durations.clone());
    let open = ConstGauge::new(shared.transactions.count() as i64);
    registry.register("open_transactions", "Transactions that clients hold open", open);
    let series = Series::register(&mut registry);
    shared.repositories.all().iter().for_each(|repository| series.read(repository));
    let mut out = String::new();
    text::encode(&mut out, &registry)?;
    Ok(out)
}

/// The series of all repositories.
struct Series {
    statements: Family<Labels, Gauge>,
    stale: Family<Labels, Gauge>,
    compiled: Family<Labels, Gauge>,
    commits: Family<Labels, Counter>,
    refusals: Family<Labels, Counter>,
    reasoning: Family<Labels, Seconds>,
    inferences: Family<Labels, Counter>,
    rule_time: Family<Labels, Seconds>,
}

impl Series {
    fn register(registry: &mut Registry) -> Self {
        fn add<M: Metric + Clone + Default>(registry: &mut Registry, name: &str, help: &str) -> M {
            let metric = M::default();
            registry.register(name, help, metric.clone());
            metric
        }
        Self {
            statements: add(registry, "statements", "Distinct triples"),
            stale: add(registry, "stale", "1 if the inferences wait for a reinfer"),
            compiled: add(registry, "ruleset_compiled", "1 if the default ruleset runs compiled"),
            commits: add(registry, "commits", "Transactions committed"),
            refusals: add(registry, "refusals", "Transactions refused for a violation or a limit"),
            reasoning: add(registry, "reasoning_seconds", "Time spent on reasoning"),
            inferences: add(registry, "rule_inferences", "Statements that a rule has inferred"),
            rule_time: add(registry, "rule_seconds", "Time spent in a rule"),
        }
    }

    fn read(&self, repository: &Repository) {
        let own = vec![("repository", repository.id.clone())];
        let with = |name, value: &str| [&own[..], &[(name, value.into())]].concat();
        let statistics = repository.store.statistics();
        for (origin, count) in
            [("explicit", statistics.explicit), ("inferred", statistics.inferred)]
        {
            let count = count.try_into().unwrap_or(i64::MAX);
            self.statements.get_or_create(&with("origin", origin)).set(count);
        }
        let is_compiled =
            statistics.rulesets.iter().any(|it| it.name == statistics.ruleset && it.compiled);
        self.compiled.get_or_create(&own).set(is_compiled.into());
        self.stale.get_or_create(&own).set(statistics.stale.into());
        let activity = statistics.activity;
        self.commits.get_or_create(&own).inc_by(activity.commits);
        self.refusals.get_or_create(&own).inc_by(activity.refusals);
        self.reasoning.get_or_create(&own).inc_by(activity.reasoning_time.as_secs_f64());
        for (rule, count) in activity.inferences {
            self.inferences.get_or_create(&with("rule", &rule)).inc_by(count);
        }
        for (rule, cost) in repository.costs() {
            self.rule_time.get_or_create(&with("rule", &rule)).inc_by(cost.time.as_secs_f64());
        }
    }
}
