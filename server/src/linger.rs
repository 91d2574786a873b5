//! Closes a TCP connection only once its peer has.
//!
//! A reader that is behind still sends window updates. A closed socket would answer those with a
//! reset, which throws away the end of the answer that the reader has yet to take.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Sleep, sleep};
use tonic::transport::server::{Connected, TcpConnectInfo};

const PATIENCE: Duration = Duration::from_secs(10);

pub struct Lingering {
    stream: TcpStream,
    /// Set once our side is shut.
    deadline: Option<Pin<Box<Sleep>>>,
}

impl Lingering {
    pub fn new(stream: TcpStream) -> Self {
        Self { stream, deadline: None }
    }

    fn stream(self: Pin<&mut Self>) -> Pin<&mut TcpStream> {
        Pin::new(&mut self.get_mut().stream)
    }
}

impl Connected for Lingering {
    type ConnectInfo = TcpConnectInfo;

    fn connect_info(&self) -> TcpConnectInfo {
        self.stream.connect_info()
    }
}

type Polled<T = ()> = Poll<io::Result<T>>;

impl AsyncRead for Lingering {
    fn poll_read(self: Pin<&mut Self>, cx: &mut Context, buffer: &mut ReadBuf) -> Polled {
        self.stream().poll_read(cx, buffer)
    }
}

impl AsyncWrite for Lingering {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context, bytes: &[u8]) -> Polled<usize> {
        self.stream().poll_write(cx, bytes)
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context,
        slices: &[IoSlice],
    ) -> Polled<usize> {
        self.stream().poll_write_vectored(cx, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context) -> Polled {
        self.stream().poll_flush(cx)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context) -> Polled {
        let Self { stream, deadline } = self.get_mut();
        let mut stream = Pin::new(stream);
        if deadline.is_none() {
            ready!(stream.as_mut().poll_shutdown(cx))?;
        }
        let deadline = deadline.get_or_insert_with(|| Box::pin(sleep(PATIENCE)));
        let mut unwanted = [0; 1024];
        while deadline.as_mut().poll(cx).is_pending() {
            let mut read = ReadBuf::new(&mut unwanted);
            if ready!(stream.as_mut().poll_read(cx, &mut read)).is_err() || read.filled().is_empty()
            {
                break;
            }
        }
        Poll::Ready(Ok(()))
    }
}
