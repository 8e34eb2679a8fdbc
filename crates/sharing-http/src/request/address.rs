//! The client's address, as the audit log records it.

use std::net::{IpAddr, SocketAddr};

use actix_web::{HttpRequest, http::header};
use ipnet::IpNet;

pub(super) fn client(request: &HttpRequest, trusted: &[IpNet]) -> Option<IpAddr> {
    let lines = request.headers().get_all(header::X_FORWARDED_FOR).map(|line| line.as_bytes());
    Some(resolve(request.peer_addr()?.ip(), lines, trusted))
}

/// Walks `X-Forwarded-For` from the right while the address in hand is a trusted proxy. What lies
/// further left is the client's own claim, and is never read. A garbled hop leaves only the peer.
fn resolve<'a>(
    peer: IpAddr,
    lines: impl DoubleEndedIterator<Item = &'a [u8]>,
    trusted: &[IpNet],
) -> IpAddr {
    let peer = peer.to_canonical();
    let mut client = peer;
    for hop in lines.flat_map(|line| line.split(|byte| *byte == b',')).rev() {
        if !trusted.iter().any(|network| network.contains(&client)) {
            break;
        }
        let Some(address) = parse(hop) else { return peer };
        client = address.to_canonical();
    }
    client
}

/// Some proxies add the port.
fn parse(hop: &[u8]) -> Option<IpAddr> {
    let text = str::from_utf8(hop).ok()?.trim();
    let with_port = text.parse().map(|address: SocketAddr| address.ip());
    with_port.or_else(|_| text.trim_matches(['[', ']']).parse()).ok()
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    fn client(peer: &str, lines: &[&[u8]]) -> String {
        resolve(peer.parse().unwrap(), lines.iter().copied(), &["10.0.0.0/8".parse().unwrap()])
            .to_string()
    }

    #[test]
    fn only_trusted_proxies_are_believed() {
        for (peer, line, expected) in [
            ("10.0.0.1", "203.0.113.9", "203.0.113.9"),
            ("198.51.100.1", "203.0.113.9", "198.51.100.1"),
            ("10.0.0.1", "garbled", "10.0.0.1"),
            ("10.0.0.1", "203.0.113.9, garbled, 10.0.0.2", "10.0.0.1"),
            ("10.0.0.1", "192.0.2.1, 203.0.113.9, 10.0.0.2", "203.0.113.9"),
            ("10.0.0.1", "10.0.0.3, 10.0.0.2", "10.0.0.3"),
            ("::ffff:10.0.0.1", "[2001:db8::1]:443", "2001:db8::1"),
            ("10.0.0.1", "203.0.113.9:51000", "203.0.113.9"),
        ] {
            assert_eq!(client(peer, &[line.as_bytes()]), expected, "{line}");
        }
        assert_eq!(client("10.0.0.1", &[b"192.0.2.1", b"203.0.113.9"]), "203.0.113.9");
        assert_eq!(client("10.0.0.1", &[]), "10.0.0.1");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn nothing_that_a_client_sends_changes_its_address(claim: Vec<u8>) {
            let appended = [&claim[..], b", 203.0.113.9"].concat();
            prop_assert_eq!(client("10.0.0.1", &[&appended]), "203.0.113.9");
            prop_assert_eq!(client("203.0.113.9", &[&claim]), "203.0.113.9");
        }
    }
}
