//! A connection as timely sees it: it counts what is sent, and never reports an error.
//!
//! Timely panics on a lost peer. So a broken link tells the [`Watch`](super::Watch) instead, and
//! halts the thread that used it.

use super::{Alarm, Hosts};
use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use timely::communication::allocator::zero_copy::stream::Stream;

/// How long the control connection gets to bring a better explanation.
const GRACE: Duration = Duration::from_secs(2);

/// The data connection to one process.
pub struct Link {
    pub stream: TcpStream,
    pub process: usize,
    pub hosts: Arc<Hosts>,
    pub alarm: Alarm,
    /// The bytes that this process has sent on all its links.
    pub sent: Arc<AtomicU64>,
}

impl Link {
    fn attempt<T>(&self, mut operation: impl FnMut(&TcpStream) -> io::Result<T>) -> T {
        loop {
            match operation(&self.stream) {
                Ok(result) => return result,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    std::thread::sleep(GRACE);
                    self.alarm.raise(self.hosts.lost(self.process, format!("was lost: {error}")));
                }
            }
        }
    }
}

impl Read for Link {
    /// Never gives the end of the stream. The control connections say when a run is over.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(self.attempt(|mut stream| match stream.read(buffer)? {
            0 => Err(io::Error::other("the connection was closed")),
            count => Ok(count),
        }))
    }
}

impl Write for Link {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        let count = self.attempt(|mut stream| stream.write(buffer));
        self.sent.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Link {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(Self {
            stream: self.stream.try_clone()?,
            process: self.process,
            hosts: Arc::clone(&self.hosts),
            alarm: self.alarm.clone(),
            sent: Arc::clone(&self.sent),
        })
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.stream.set_read_timeout(None)?;
        self.stream.set_nonblocking(nonblocking)
    }

    /// Leaves the connection open, so that its end always means that the peer has gone.
    fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        Ok(())
    }
}
