//! Finding the bus among the channels.

use crate::samples::*;
use lcd_hil_capture::{CaptureOptions, Mapping};
use rstest::rstest;

/// Reads a table with these channels and this `--map`. Returns the channels chosen, in the order RS, R/W, E, data, or
/// else the complaint.
fn choose(names: &str, map: &str) -> Result<String, String> {
    let map = map.split_terminator(',').map(str::parse).collect::<Result<Vec<Mapping>, _>>()?;
    let levels = ",0".repeat(names.split(',').count());
    let table = format!("Time [s],{names}\n0{levels}\n");
    let options = CaptureOptions { map, ..CaptureOptions::default() };
    let played = read_as("bus.csv", table, &options).map_err(|error| error.to_string())?;
    let chosen: Vec<String> = played.info.signals.into_iter().map(|(_, name)| name).collect();
    Ok(chosen.join(","))
}

#[rstest]
#[case::among_others("ir,rs,r/w,e,bl_en,motor_pwr,d4,d5,d6,d7", "", "rs,r/w,e,d4,d5,d6,d7")]
#[case::labelled("EN,LCD_EN,RS,DB4,DB5,DB6,DB7", "", "RS,LCD_EN,DB4,DB5,DB6,DB7")]
#[case::eight_bits("RS,E,D0,D1,D2,D3,D4,D5,D6,D7", "", "RS,E,D0,D1,D2,D3,D4,D5,D6,D7")]
#[case::left_over_probes("RS,E,D2,D3,D4,D5,D6,D7", "", "RS,E,D4,D5,D6,D7")]
#[case::unnamed_probes("D0,D1,D2,D3,D4,RS,E,DB4,DB5,DB6,DB7", "", "RS,E,DB4,DB5,DB6,DB7")]
#[case::mapped("D0,D1,D2,D3,D4,D5,D6,D7", "RS=D0,E=d1,D4=D2,DB5=D3,D6=D4,D7=D5", "D0,D1,D2,D3,D4,D5")]
#[case::swapped("Channel 0,E,D4,D5,D6,D7", "channel0=RS", "Channel 0,E,D4,D5,D6,D7")]
#[case::a_vector("RS,E,p[4],p[5],p[6],p[7]", "DB=p", "RS,E,p[4],p[5],p[6],p[7]")]
#[case::left_out("RS,RW,E,D4,D5,D6,D7", "RW=none", "RS,E,D4,D5,D6,D7")]
fn the_bus_is_found(#[case] names: &str, #[case] map: &str, #[case] chosen: &str) {
    assert_eq!(choose(names, map).unwrap(), chosen);
}

#[rstest]
#[case("RS,Channel 1,D4,D5,D6,D7", "", "no channel is known for E. The channels are: `RS`, `Channel 1`, `D4`")]
#[case("RS,E,EN,D4,D5,D6,D7", "", "E could be any of `E`, `EN`")]
#[case("RS,E,D0,D1,D2,D3", "", "no channel is known for DB4, DB5, DB6, DB7")]
#[case("RS,E,x,D4,D5,D6,D7", "DB0=x", "no channel is known for DB1, DB2, DB3")]
#[case("RS,E,D4,D5,D6,D7", "E=clock", "no channel is called `clock`")]
#[case("a,b,D4,D5,D6,D7", "E=a,RS=a", "`a` is given for both E and RS")]
#[case("a,b,D4,D5,D6,D7", "E=a,E=b", "E is given twice")]
#[case("D0,E,D4,D5,D6,D7", "D0=RS", "put the signal first, as in RS=D0")]
fn doubt_is_refused(#[case] names: &str, #[case] map: &str, #[case] words: &str) {
    let complaint = choose(names, map).unwrap_err();
    assert!(complaint.contains(words), "{complaint}");
}

/// [`VCD`] with a further channel, `dut.e`, that has this identifier code.
fn with_second_enable(code: &str) -> String {
    VCD.replace("$enddef", &format!("$scope module dut $end $var wire 1 {code} e $end $upscope $end $enddef"))
}

#[test]
fn one_wire_may_appear_in_several_scopes_and_two_wires_need_theirs() {
    // `"` is the code of `top.E`.
    let one_wire = with_second_enable("\"");
    assert_eq!(read(one_wire).unwrap().states, expected());

    let two_wires = with_second_enable("e");
    assert!(read(&two_wires).unwrap_err().to_string().contains("E could be any of `top.E`, `dut.e`"));
    let options = CaptureOptions { map: vec!["E=top.E".parse().unwrap()], ..CaptureOptions::default() };
    assert_eq!(read_as("bus.vcd", two_wires, &options).unwrap().states, expected());
}
