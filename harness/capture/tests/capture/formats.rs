//! The same bus gives the same moments, however it is written.

use crate::samples::*;
use embedded_hal::{delay::DelayNs, digital::OutputPin};
use lcd_hil_capture::{Capture, CaptureError, Options};
use lcd_hil_emulator::{Bits, Event, Monitor, Nanos, hal::Bench};
use rstest::rstest;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[rstest]
#[case::as_it_is(|text: &str| text.into())]
#[case::marked(|text: &str| format!("\u{feff}{text}").into())]
#[case::utf16(|text: &str| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes))]
#[case::utf16_be(|text: &str| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes))]
#[case::unmarked_utf16(|text: &str| utf16(text, u16::to_le_bytes))]
#[case::windows_1252(|text: &str| text.chars().map(|letter| letter as u8).collect())]
#[case::crlf(|text: &str| text.replace('\n', "\r\n").into())]
#[case::cr(|text: &str| text.replace('\n', "\r").into())]
#[case::tabs(|text: &str| text.replace(',', "\t").into())]
#[case::semicolons(|text: &str| text.replace(',', ";").into())]
#[case::padded(|text: &str| text.replace(',', " , ").replace('\n', " \n\n").into())]
#[case::lower_case(|text: &str| text.to_lowercase().into())]
#[case::upper_case(|text: &str| text.to_uppercase().into())]
#[case::no_final_newline(|text: &str| text.trim_end().into())]
fn text_may_be_saved_any_way(#[values(VCD, CHANGES, SAMPLED)] text: &str, #[case] save: fn(&str) -> Vec<u8>) {
    assert_eq!(read(save(text)).unwrap().1, expected());
}

const VECTOR: &str = "$timescale 100ps $end $var reg 1 r lcd_rs $end $var reg 1 ee lcd_en $end $var real 64 v volts $end \
    $var reg 4 d lcd_data [3:0] $end $enddefinitions $end $dumpvars 0r 0ee b0 d r4.9 v $end \
    #20000 Hr b100 d $comment #1 $end #40000 1ee #60000 xee";

#[rstest]
#[case::a_vector(VECTOR.into(), 0)]
#[case::a_rising_vector(VECTOR.replace("[3:0]", "[4:7]").replace("b100", "b10").into(), 0)]
#[case::by_its_timescale(VCD.into(), 1_000)]
#[case::by_sigroks_comment(format!("$comment Acquisition with 6/8 channels at 500 kHz $end {VCD}").into(), 2_000)]
#[case::a_session(session(METADATA, &LOGIC), 2_000)]
#[case::a_first_version_session(zip(&[("metadata", METADATA.replace('=', " = ").as_bytes()), ("logic-1", &LOGIC)]), 2_000)]
#[case::wide_samples(session(&METADATA.replace("size=1", "size=3"), &LOGIC.map(|low| [low, 7, low]).concat()), 2_000)]
#[case::saleae("Time [s],RS,E,D4,D5,D6,D7\n-0.000003,0,0,0,0,0,0\n-1e-6,1,0,0,0,1,0\n0.000001,1,1,0,0,1,0\n3E-06,1,0,0,0,1,0".into(), 2_000)]
#[case::decimal_commas("Time[ms];RS;E;D4;D5;D6;D7\n-0,002;0;0;0;0;0;0\n0;1;0;0;0;1;0\n0,002;1;1;0;0;1;0\n0,004;1;0;0;0;1;0".into(), 2_000)]
#[case::an_empty_column(CHANGES.replace('\n', ",\n").replace("D7,", "D7,Notes").into(), 2_000)]
#[case::a_row_of_units(CHANGES.replace("D7\n", "D7\nµs,V,V,V,V,V,V\n").into(), 2_000)]
#[case::quoted(format!("A title\n{}", CHANGES.replace("\n2,", "\n\"2,0\",").replace("RS", "\"RS\"")).into(), 2_000)]
fn each_format_gives_the_bus_and_its_period(#[case] bytes: Vec<u8>, #[case] period: u64) {
    let (info, moments) = read(bytes).unwrap();
    assert_eq!((info.sample_period, moments), (Nanos(period), expected()));
}

#[test]
fn chunks_are_taken_by_number_and_not_by_name() {
    let names: Vec<String> = (1..=12).map(|number| format!("logic-1-{number}")).collect();
    let (metadata, samples) = (METADATA.replace("500 kHz", "1.5 MHz"), LOGIC.map(|sample| [[sample]; 3]).concat());
    let mut entries: Vec<(&str, &[u8])> =
        names.iter().map(String::as_str).zip(samples.iter().map(|one| &one[..])).collect();
    entries.push(("metadata", metadata.as_bytes()));
    entries.sort();
    assert_eq!(read(zip(&entries)).unwrap().1, expected());
}

/// libsigrok 0.5 counts 41 ns for each sample at 24 MHz.
#[test]
fn sigroks_rounded_times_are_corrected() {
    let header = SAMPLED.split("logic,").next().unwrap().replace("500 kHz", "24 MHz");
    let rows = "nanoseconds,logic,logic,logic,logic,logic,logic\n0,0,0,0,0,0,0\n984000,1,0,0,0,0,0\n";
    assert_eq!(read(header + rows).unwrap().1[1].at, Nanos::millis(1));
}

#[test]
fn bare_samples_need_a_period() {
    let bare = "RS,E,D4,D5,D6,D7\n".to_owned() + SAMPLED.rsplit("logic\n").next().unwrap();
    assert!(read(&bare).unwrap_err().to_string().contains("give --sample-period"));
    let options = Options { sample_period: Some(Nanos(2_000)), ..Options::default() };
    assert_eq!(read_as("bare.csv", bare, &options).unwrap().1, expected());
}

#[test]
fn in_a_read_the_data_lines_are_the_panels() {
    let moments = read(
        CHANGES.replace("RS,E", "RW,E,RS").replace(",0,0,0,0\n", ",0,0,0,0,0\n").replace("0,0,1,0\n", "0,0,0,1,0\n"),
    )
    .unwrap()
    .1;
    let lines: Vec<_> = moments[1..].iter().map(|moment| (moment.pins.data, moment.read)).collect();
    assert_eq!(lines, [Bits::UNKNOWN, Bits::new(0x40, 0xF0), Bits::UNKNOWN].map(|read| (Bits::UNKNOWN, read)));
}

#[test]
fn a_benchs_waveform_has_the_same_findings() {
    let (bench, folder) = (Bench::new("NHD-0224BZ-FL-YBW"), tempfile::tempdir().unwrap());
    let (mut e, [mut d4, mut d5, ..]) = (bench.e(), bench.data::<4>());
    let (Ok(()), Ok(())) = (d4.set_high(), d5.set_high());
    for wait in [29_000, 4_000, 200] {
        bench.delay().delay_us(wait);
        let (Ok(()), Ok(())) = (e.set_high(), e.set_low());
    }
    bench.save_vcd(folder.path().join("bench.vcd")).unwrap();

    let capture = Capture::open(&folder.path().join("bench.vcd"), &Options::default()).unwrap();
    let (mut monitor, mut findings) = (Monitor::new(&bench.panel(), capture.info().recording()), Vec::new());
    let mut take = |event| findings.extend(if let Event::Finding(finding) = event { Some(finding) } else { None });
    let pushed = capture.play(|moment| {
        monitor.push(moment, &mut take);
        Ok::<_, CaptureError>(())
    });
    monitor.finish(&mut take);
    let report = bench.report();
    assert!(pushed.is_ok() && report.faults().iter().all(|fault| findings.contains(&fault.finding)));
    assert_eq!((findings.len(), report.faults().len()), (5, 3), "three short pulses, the power-on wait, and one gap");
}
