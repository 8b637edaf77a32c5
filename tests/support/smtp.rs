//! A mail server on loopback that keeps what it is sent. It offers no TLS.

use std::io;
use std::sync::{Arc, Mutex};

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpSocket, TcpStream};

/// Runs until the test's runtime ends. It knows every mailbox but `nobody@`.
pub struct SmtpServer {
    port: u16,
    /// Holds the port while the server is down.
    socket: Option<TcpSocket>,
    log: Arc<Mutex<Log>>,
}

#[derive(Default)]
struct Log {
    commands: Vec<String>,
    messages: Vec<String>,
}

impl SmtpServer {
    /// A server that is up.
    pub fn start() -> Self {
        let mut server = Self::down();
        server.come_up();
        server
    }

    /// A server that refuses connections until it comes up.
    pub fn down() -> Self {
        let socket = TcpSocket::new_v4().expect("a socket");
        socket.bind(([127, 0, 0, 1], 0).into()).expect("a free port");
        let port = socket.local_addr().expect("a bound socket").port();
        Self { port, socket: Some(socket), log: Arc::default() }
    }

    /// Starts to accept connections.
    pub fn come_up(&mut self) {
        let listener = self.socket.take().expect("it is down").listen(16).expect("it listens");
        let log = self.log.clone();
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                tokio::spawn(converse(stream, log.clone()));
            }
        });
    }

    /// Its host and port, for `MAIL_URL`.
    pub fn address(&self) -> String {
        format!("127.0.0.1:{}", self.port)
    }

    /// What followed this start in each command that had it, such as `RCPT TO:`.
    pub fn commands(&self, start: &str) -> Vec<String> {
        let log = self.log.lock().expect("the log");
        log.commands.iter().filter_map(|line| line.strip_prefix(start)).map(String::from).collect()
    }

    /// Each accepted message, as it was sent but with plain line ends.
    pub fn messages(&self) -> Vec<String> {
        self.log.lock().expect("the log").messages.clone()
    }
}

async fn converse(stream: TcpStream, log: Arc<Mutex<Log>>) -> io::Result<()> {
    let (reader, mut writer) = stream.into_split();
    let mut lines = BufReader::new(reader).lines();
    writer.write_all(b"220 localhost ready\r\n").await?;
    while let Some(command) = lines.next_line().await? {
        log.lock().expect("the log").commands.push(command.clone());
        let reply = match command.split(' ').next().unwrap_or_default() {
            "EHLO" => "250-localhost\r\n250 AUTH PLAIN\r\n",
            "AUTH" => "235 welcome\r\n",
            "RCPT" if command.contains("<nobody@") => "550 no such mailbox\r\n",
            "MAIL" | "RCPT" | "NOOP" | "RSET" => "250 ok\r\n",
            "DATA" => {
                writer.write_all(b"354 go on\r\n").await?;
                let mut message = String::new();
                while let Some(line) = lines.next_line().await?.filter(|line| line != ".") {
                    message += line.strip_prefix('.').unwrap_or(&line);
                    message += "\n";
                }
                log.lock().expect("the log").messages.push(message);
                "250 queued\r\n"
            }
            "QUIT" => "221 bye\r\n",
            _ => "502 unknown command\r\n",
        };
        writer.write_all(reply.as_bytes()).await?;
    }
    Ok(())
}
