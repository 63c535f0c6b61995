//! Properties of the frame decoder, which both ends use.

use lcd_hil_protocol::{
    VERSION,
    frame::{self, Decoder, FrameError, MAX_FRAME, Sequence},
    message::{CHUNK, End, Reply, Report, Request, Response},
};
use proptest::{collection::vec, prelude::*, sample::Index, test_runner::RngSeed};

fn echo(sequence: Sequence, payload: &[u8]) -> Vec<u8> {
    let mut out = [0; MAX_FRAME];
    let length = frame::encode(sequence, &Request::Echo(payload), &mut out).unwrap();
    out[..length].to_vec()
}

/// The intact frames in `stream`. `None` stands for a request other than an echo.
fn accepted(stream: &[u8]) -> Vec<(Sequence, Option<Vec<u8>>)> {
    let mut decoder = Decoder::new();
    let take = |&byte: &u8| match decoder.push(byte)?.ok()? {
        (sequence, Request::Echo(payload)) => Some((sequence, Some(payload.to_vec()))),
        (sequence, _) => Some((sequence, None)),
    };
    stream.iter().filter_map(take).collect()
}

/// What the device and the host make of an intact frame.
fn outcomes(version: u8, body: &[u8]) -> [Option<FrameError>; 2] {
    let mut plain = [&[version, 7], body].concat();
    plain.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISCSI).checksum(&plain).to_le_bytes());
    let mut frame = [0; 100];
    let length = cobs::encode(&plain, &mut frame);
    let [mut device, mut host] = [Decoder::new(), Decoder::new()];
    for &byte in &frame[..length] {
        assert!(device.push::<Request>(byte).is_none() && host.push::<Reply>(byte).is_none());
    }
    [device.push::<Request>(0).unwrap().err(), host.push::<Reply>(0).unwrap().err()]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn noise_is_never_a_frame_and_costs_none(
        noise in vec(any::<u8>(), 0..3 * MAX_FRAME),
        sequence: Sequence,
        payload in prop_oneof![vec(any::<u8>(), 0..=CHUNK), vec(0..2_u8, 0..=CHUNK)],
    ) {
        prop_assert_eq!(accepted(&[noise, echo(sequence, &payload)].concat()), [(sequence, Some(payload))]);
    }

    #[test]
    fn any_body_behind_a_good_crc_is_a_message_or_malformed(
        version in prop_oneof![Just(VERSION), Just(VERSION | 0x80)],
        body in vec(prop_oneof![0..8_u8, any::<u8>()], 0..60),
    ) {
        prop_assert!(outcomes(version, &body).iter().all(|outcome| matches!(outcome, None | Some(FrameError::Malformed))));
    }

    #[test]
    fn a_changed_dropped_or_doubled_byte_loses_that_frame_alone(
        payload in vec(any::<u8>(), 0..300),
        place: Index,
        flip in 1..=u8::MAX,
        damage in 0..3,
    ) {
        let mut stream = echo(1, &payload);
        let at = 1 + place.index(stream.len() - 2);
        match damage {
            0 => stream[at] ^= flip,
            1 => drop(stream.remove(at)),
            _ => stream.insert(at, stream[at]),
        }
        stream.extend(echo(2, b"next"));
        prop_assert_eq!(accepted(&stream), [(2, Some(b"next".to_vec()))]);
    }
}

#[test]
fn an_endless_frame_is_too_long() {
    let mut decoder = Decoder::new();
    assert!((0..2 * MAX_FRAME).all(|_| decoder.push::<Request>(0x55).is_none()));
    assert_eq!(decoder.push::<Request>(0), Some(Err(FrameError::TooLong)));
}

#[test]
fn the_largest_reply_fits_the_debug_probes_buffer() {
    let report =
        Report { end: End::Finished, polls: u16::MAX, samples: u16::MAX, micros: u32::MAX, unwatched_micros: u32::MAX };
    let noise: Vec<u8> = (0..CHUNK as u32)
        .map(|index| crc::Crc::<u32>::new(&crc::CRC_32_ISCSI).checksum(&index.pow(2).to_le_bytes()) as u8)
        .collect();
    let reply = Reply { clock: [0xFF; 8], response: Response::Ran { report, results: &noise } };
    assert!((CHUNK..=4096).contains(&frame::encode(0xFF, &reply, &mut [0; MAX_FRAME]).unwrap()));
}
