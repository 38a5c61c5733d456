//! Accepts connections until told to stop, and then lets the requests that are under way finish.

use super::MAX_SILENCE;
use crate::Shared;
use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use std::pin::pin;
use std::sync::atomic::Ordering;
use std::time::Duration;
use tokio::net::TcpListener;
use tokio::time::{sleep, timeout};

/// How long requests may go on after the order to stop, and then how long they have to give up.
const GRACE: Duration = Duration::from_secs(5);

pub(crate) async fn listen(
    listener: TcpListener,
    router: Router,
    shared: &Shared,
    stop: impl Future<Output = ()>,
) {
    let mut protocol = http1::Builder::new();
    protocol.timer(TokioTimer::new()).header_read_timeout(MAX_SILENCE);
    let connections = GracefulShutdown::new();
    let mut stop = pin!(stop);
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            () = &mut stop => break,
        };
        match accepted {
            Ok((stream, _)) => {
                drop(stream.set_nodelay(true));
                let service = TowerToHyperService::new(router.clone());
                let connection = protocol.serve_connection(TokioIo::new(stream), service);
                tokio::spawn(connections.watch(connection));
            }
            Err(cause) => {
                // Most likely no file descriptor is free, which only time can change.
                tracing::warn!(%cause, "cannot accept a connection");
                sleep(Duration::from_millis(200)).await;
            }
        }
    }
    drop(listener);
    tracing::info!("stopping");
    let mut closed = pin!(connections.shutdown());
    let is_busy = timeout(GRACE, &mut closed).await.is_err();
    shared.is_stopping.store(true, Ordering::Relaxed);
    if is_busy {
        drop(timeout(GRACE, closed).await);
    }
}
