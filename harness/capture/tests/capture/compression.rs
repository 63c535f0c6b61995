//! A session's samples are read back however they were packed, and a damaged stream never passes for a sound one.

use crate::samples::*;
use flate2::{Compression, Crc, read::DeflateEncoder};
use lcd_hil_emulator::BusState;
use proptest::{collection::vec, prelude::*, sample::Index, test_runner::RngSeed};
use rstest::rstest;
use std::io::{Cursor, Read, Write};
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

/// The zip format's numbers for compression methods, and its flag for an encrypted entry.
const STORED: u16 = 0;
const DEFLATED: u16 = 8;
const BZIP2: u16 = 12;
const ENCRYPTED: u16 = 1;

const DAMAGED: &str = "`logic-1-1` in the zip archive is damaged: ";

fn deflate(samples: &[u8], level: u32) -> Vec<u8> {
    let mut stream = Vec::new();
    DeflateEncoder::new(samples, Compression::new(level)).read_to_end(&mut stream).unwrap();
    stream
}

/// A session whose entry holds `stream` byte for byte, and claims that `method` unpacks it to `samples`.
fn packed_session(method: u16, stream: &[u8], samples: &[u8]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (name, bytes) in [("metadata", METADATA.as_bytes()), ("logic-1-1", stream)] {
        writer.start_file(name, options).unwrap();
        writer.write_all(bytes).unwrap();
    }
    let mut checksum = Crc::new();
    checksum.update(samples);

    let zip = writer.finish().unwrap().into_inner();
    let zip = patched(zip, METHOD, &method.to_le_bytes());
    let zip = patched(zip, CHECKSUM, &checksum.sum().to_le_bytes());
    patched(zip, SIZE, &(samples.len() as u32).to_le_bytes())
}

/// The bus states of such a session, or what is said to be wrong with its entry.
fn unpack(method: u16, stream: &[u8], samples: &[u8]) -> Result<Vec<BusState>, String> {
    match read(packed_session(method, stream, samples)) {
        Ok(played) => Ok(played.states),
        Err(error) => {
            let message = error.to_string();
            let (_, cause) = message.split_once(DAMAGED).expect(&message);
            Err(cause.to_owned())
        }
    }
}

#[rstest]
fn each_compression_level_is_read_back(#[values(0, 1, 2, 3, 4, 5, 6, 7, 8, 9)] level: u32) {
    // The last sample lasts long enough to be inflated in several pieces.
    let samples = [&LOGIC[..], &vec![LOGIC[3]; 1 << 20]].concat();
    assert_eq!(unpack(DEFLATED, &deflate(&samples, level), &samples), Ok(expected()));
}

#[rstest]
fn an_empty_chunk_among_others_adds_no_samples(
    #[values(CompressionMethod::Stored, CompressionMethod::Deflated)] method: CompressionMethod,
    #[values(0, 1, 2)] empty_at: usize,
) {
    let mut chunks = vec![&LOGIC[..2], &LOGIC[2..]];
    chunks.insert(empty_at, &[]);

    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(method);
    writer.start_file("metadata", options).unwrap();
    writer.write_all(METADATA.as_bytes()).unwrap();
    for (number, chunk) in (1..).zip(chunks) {
        writer.start_file(format!("logic-1-{number}"), options).unwrap();
        writer.write_all(chunk).unwrap();
    }
    let zip = writer.finish().unwrap().into_inner();
    assert_eq!(read(zip).unwrap().states, expected());
}

/// One block with Huffman codes of its own, which holds an `a`.
const SOUND_BLOCK: &[u8] = b"\x05\xC0\x01\x09\x00\x00\x00\x80\xA0\xAD\xFE\x3F\x21\x02";

#[test]
fn a_block_with_codes_of_its_own_is_read() {
    let stored = unpack(STORED, b"a", b"a").unwrap();
    assert_eq!(unpack(DEFLATED, SOUND_BLOCK, b"a"), Ok(stored));
}

/// The first three are [`SOUND_BLOCK`] with a flaw in its codes.
#[rstest]
#[case::a_code_left_over(b"\x05\xC0\x01\x09\x00\x00\x00\x80\xA0\xAD\xFE\x3F\x11\x02")]
#[case::too_many_lengths(b"\xF5\xC0\x01\x09\x00\x00\x00\x80\xA0\xAD\xFE\x3F\xE1\x14\x01")]
#[case::too_many_distances(b"\x05\xDE\x01\x09\x00\x00\x00\x80\xA0\xAD\xFE\x3F\xE1\x14\x01")]
#[case::four_codes_of_one_bit(b"\x05\x00\x92\x04\x00\x00")]
#[case::a_reserved_block_type(b"\x07\x00")]
#[case::a_stored_length_without_its_complement(b"\x01\x01\x00\x00\x00a")]
#[case::a_match_before_the_start(b"\x03\x02\x00")]
fn a_stream_that_breaks_the_deflate_format_is_corrupt(#[case] stream: &[u8]) {
    assert_eq!(unpack(DEFLATED, stream, b"a").unwrap_err(), "its compressed data is corrupt");
}

/// The size and the checksum are right, so only the inflater can tell.
#[test]
fn a_stream_without_its_last_block_is_truncated() {
    let stored_block_that_is_not_the_last = b"\x00\x01\x00\xFE\xFFa";
    let cause = unpack(DEFLATED, stored_block_that_is_not_the_last, b"a").unwrap_err();
    assert_eq!(cause, "its compressed data is truncated");
}

#[rstest]
#[case::shorter(b"abc", "it is truncated at 3 of 4 bytes")]
#[case::longer(b"abcde", "it inflates beyond its stated 4 bytes")]
#[case::different(b"abcx", "its checksum is wrong")]
fn an_entry_is_held_to_its_size_and_checksum(#[case] contents: &[u8], #[case] cause: &str) {
    assert_eq!(unpack(STORED, contents, b"abcd").unwrap_err(), cause);
    assert_eq!(unpack(DEFLATED, &deflate(contents, 6), b"abcd").unwrap_err(), cause);
}

#[rstest]
#[case::another_method(METHOD, BZIP2)]
#[case::encrypted(FLAGS, ENCRYPTED)]
fn what_sigrok_does_not_write_is_refused(#[case] field: usize, #[case] value: u16) {
    let zip = patched(session(METADATA, &LOGIC), field, &value.to_le_bytes());
    let error = read(zip).unwrap_err().to_string();
    assert!(error.ends_with("`logic-1-1` is encrypted, or packed in a way that sigrok does not use"), "{error}");
}

/// Runs and noise, twice over so that there are long matches.
fn runs_and_noise() -> impl Strategy<Value = Vec<u8>> {
    let run = (vec(any::<u8>(), 1..5), 1..40_000_usize).prop_map(|(sample, count)| sample.repeat(count));
    // Squaring makes some bytes rare, so that their codes are long.
    let skewed_byte = any::<u64>().prop_map(|bits| (bits.trailing_zeros().pow(2) + (bits >> 62) as u32) as u8);
    let part = prop_oneof![run, vec(skewed_byte, 1..3_000), vec(any::<u8>(), 1..300)];
    vec(part, 1..6).prop_map(|parts| parts.concat().repeat(2))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1_951), ..ProptestConfig::default() })]

    #[test]
    fn any_deflated_samples_are_read_back_and_damage_is_refused(
        samples in runs_and_noise(),
        level in 0..=9_u32,
        place: Index,
        flipped_bits in 1..=255_u8,
    ) {
        let states = unpack(STORED, &samples, &samples).unwrap();
        let mut stream = deflate(&samples, level);
        prop_assert!(unpack(DEFLATED, &stream, &samples).unwrap() == states);

        let place = place.index(stream.len());
        let cut_off = unpack(DEFLATED, &stream[..place], &samples);
        prop_assert_eq!(cut_off.err(), Some("its compressed data is truncated".to_owned()));

        // A flip may leave the samples as they were, as in padding or in the distance of a match within a run.
        stream[place] ^= flipped_bits;
        if let Ok(after_flip) = unpack(DEFLATED, &stream, &samples) {
            prop_assert!(after_flip == states);
        }
    }
}
