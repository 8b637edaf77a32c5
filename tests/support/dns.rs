//! A DNS server on loopback that knows only the TXT records that a test gives it.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex};

use tokio::net::UdpSocket;

const HEADER_BYTES: usize = 12;
const SERVER_FAILURE: u8 = 2;
const NO_SUCH_NAME: u8 = 3;

type Zone = HashMap<String, Vec<String>>;

/// Runs until the test's runtime ends. It fails for every name with the label `broken`.
pub struct DnsServer {
    address: SocketAddr,
    zone: Arc<Mutex<Zone>>,
}

impl DnsServer {
    pub async fn start() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap();
        let server = Self { address: socket.local_addr().unwrap(), zone: Arc::default() };
        let zone = server.zone.clone();
        tokio::spawn(async move {
            let mut query = [0; 512];
            while let Ok((length, client)) = socket.recv_from(&mut query).await {
                let reply = answer(&query[..length], &zone.lock().unwrap());
                socket.send_to(&reply, client).await.unwrap();
            }
        });
        server
    }

    /// The value for `DNS_SERVERS`.
    pub fn address(&self) -> String {
        self.address.to_string()
    }

    /// Replaces the records at a name.
    pub fn publish(&self, name: &str, texts: &[&str]) {
        let texts = texts.iter().map(ToString::to_string).collect();
        self.zone.lock().unwrap().insert(name.to_owned(), texts);
    }
}

/// The wire format of RFC 1035, section 4.1.
fn answer(query: &[u8], zone: &Zone) -> Vec<u8> {
    let (mut labels, mut at) = (Vec::new(), HEADER_BYTES);
    while let length @ 1.. = usize::from(query[at]) {
        labels.push(str::from_utf8(&query[at + 1..][..length]).unwrap().to_lowercase());
        at += 1 + length;
    }
    let texts = zone.get(&labels.join(".")).cloned().unwrap_or_default();
    let code = match texts.len() {
        _ if labels.iter().any(|label| label == "broken") => SERVER_FAILURE,
        0 => NO_SUCH_NAME,
        _ => 0,
    };

    let mut reply =
        vec![query[0], query[1], 0x85, 0x80 | code, 0, 1, 0, texts.len() as u8, 0, 0, 0, 0];
    // The question: its name, a closing zero, its type and its class.
    reply.extend(&query[HEADER_BYTES..at + 5]);
    for text in texts {
        // A pointer to that name, TXT, IN, an hour to live, and the lengths of the data and the text.
        let length = text.len() as u8;
        reply.extend([0xc0, HEADER_BYTES as u8, 0, 16, 0, 1, 0, 0, 14, 16, 0, length + 1, length]);
        reply.extend(text.bytes());
    }
    reply
}
