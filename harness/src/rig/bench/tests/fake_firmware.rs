//! A stand-in for the firmware behind a pseudo-terminal. It gives answers that the real one never does.

use super::framed;
use lcd_hil_protocol::{
    frame::{Decoder, MAX_FRAME},
    message::{Reply, Request, Response},
};
use serialport::{SerialPort, TTYPort};
use std::{
    io::{ErrorKind, Read, Write},
    thread,
};

/// It answers on a thread of its own, which ends once this value and every link to it have been dropped.
pub struct FakeFirmware {
    near_end: TTYPort,
}

impl FakeFirmware {
    pub fn start(answer: impl Fn(Request) -> Response<'static> + Send + 'static) -> Self {
        let (far_end, near_end) = TTYPort::pair().unwrap();
        thread::spawn(move || serve(far_end, answer));
        Self { near_end }
    }

    pub fn port_name(&self) -> String {
        self.near_end.name().unwrap()
    }
}

fn serve(mut port: TTYPort, answer: impl Fn(Request) -> Response<'static>) {
    let mut decoder = Decoder::new();
    let mut buffer = [0; MAX_FRAME];
    loop {
        let length = match port.read(&mut buffer) {
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => continue,
            // The near end has been closed.
            Ok(0) | Err(_) => return,
            Ok(length) => length,
        };
        for &byte in &buffer[..length] {
            let Some(frame) = decoder.push::<Request>(byte) else { continue };
            let (sequence, request) = frame.unwrap();
            let reply = Reply { clock: [0; 8], response: answer(request) };
            port.write_all(&framed(sequence, &reply)).unwrap();
        }
    }
}
