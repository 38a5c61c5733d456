//! The hosts file: one `address:port` to a line.

use crate::ClusterError;
use std::path::Path;

/// The address of each process, in the order of their numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hosts(Vec<String>);

impl Hosts {
    /// Reads a hosts file. Empty lines and comments, which start with `#`, do not count.
    pub fn read(path: &Path) -> Result<Self, ClusterError> {
        let refuse = |cause: String| ClusterError::Input(format!("{}: {cause}", path.display()));
        let bytes = std::fs::read(path).map_err(|error| refuse(error.to_string()))?;
        let text = pie_formats::decode_text(&bytes).map_err(|error| refuse(error.to_string()))?;
        Self::parse(&String::from_utf8_lossy(&text)).map_err(refuse)
    }

    fn parse(text: &str) -> Result<Self, String> {
        let mut addresses = Vec::new();
        let mut seen = foldhash::HashSet::default();
        for (number, line) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
            let address = line.split('#').next().unwrap_or_default().trim();
            if address.is_empty() {
                continue;
            }
            let is_valid = address.rsplit_once(':').is_some_and(|(host, port)| {
                let is_name = !host.is_empty() && !host.contains([' ', '\t', '/', ',']);
                is_name && port.parse::<u16>().is_ok_and(|port| port != 0)
            });
            if !is_valid {
                return Err(format!("line {number}: expected address:port, found {address:?}"));
            }
            if !seen.insert(address.to_owned()) {
                return Err(format!("line {number}: {address} is listed twice"));
            }
            addresses.push(address.to_owned());
        }
        if addresses.is_empty() {
            return Err("no address:port is listed".to_owned());
        }
        Ok(Self(addresses))
    }

    /// The number of processes, which is at least one.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn address(&self, process: usize) -> &str {
        &self.0[process]
    }

    pub(crate) fn lost(&self, process: usize, reason: impl Into<String>) -> ClusterError {
        ClusterError::Lost { process, address: self.0[process].clone(), reason: reason.into() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_spaces_and_line_ends_do_not_count() {
        let hosts = Hosts::parse("# rack 1\r\n a:1 \r\n\r\n[::1]:2 # spare\rb:3").unwrap();
        assert_eq!(hosts.0, ["a:1", "[::1]:2", "b:3"]);
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        for (text, message) in [
            ("a:1\nb", "line 2: expected address:port, found \"b\""),
            ("a:1 b:2", "line 1: expected address:port, found \"a:1 b:2\""),
            ("a:70000", "line 1: expected address:port, found \"a:70000\""),
            ("a:1\r\na:1", "line 2: a:1 is listed twice"),
            ("\n", "no address:port is listed"),
        ] {
            assert_eq!(Hosts::parse(text).unwrap_err(), message);
        }
    }
}
