//! `driver`, with the example in `dut-firmware/example`.

use crate::workspace::{EXAMPLE_RIG, Workspace, workspace};
use rstest::rstest;

const GOOD: &[u8] = include_bytes!("../firmware/good.elf");

/// The good firmware, with `instructions` at the start of a function.
fn patched(symbol: &str, instructions: &[u16]) -> Vec<u8> {
    use object::{Object, ObjectSection, ObjectSymbol};
    let file = object::File::parse(GOOD).unwrap();
    let (text, symbol) = (file.section_by_name(".text").unwrap(), file.symbol_by_name(symbol).unwrap());
    let offset = (text.file_range().unwrap().0 + (symbol.address() & !1) - text.address()) as usize;
    let mut elf = GOOD.to_vec();
    elf.splice(offset..offset + 2 * instructions.len(), instructions.iter().flat_map(|word| word.to_le_bytes()));
    elf
}

fn run(workspace: &Workspace, elf: &[u8], options: &str) -> crate::workspace::Ran {
    workspace.write("app.elf", elf);
    workspace.write("expect.lcd", include_str!("../../dut-firmware/example/expect.lcd"));
    workspace.write("bench.toml", EXAMPLE_RIG);
    workspace.run(&format!("driver app.elf --expect expect.lcd {options}"))
}

#[rstest]
fn the_good_variant_passes_with_its_log_shown(workspace: Workspace) {
    run(&workspace, GOOD, "--strict --cold-start")
        .expect(0, &["info: waiting 300% of", "info: done", "ran to a breakpoint", "(flashed)"]);
    assert_eq!(workspace.cases()[0]["screen"][1], format!("{:24}", "pump on"));
}

#[rstest]
fn the_broken_variant_fails_by_its_pins_and_by_the_readback(workspace: Workspace) {
    let broken = include_bytes!("../firmware/broken.elf");
    let text = run(&workspace, broken, "")
        .expect(1, &["error[init-sequence]", "error[expect] expect.lcd:2: row 1 differs"])
        .text;
    assert!(!text.contains("error[power-on-wait]") && text.contains("give --cold-start"), "{text}");
    run(&workspace, broken, "--cold-start").expect(1, &["error[power-on-wait]"]);
}

#[rstest]
fn the_readback_is_of_the_panel_and_not_of_the_emulator(workspace: Workspace) {
    run(&workspace, GOOD, "--fault ddram-bit=0:1")
        .expect(1, &["expected \"Boiler 3\", shows \"@oiler 3\"", "error[readback]"]);
}

/// The instructions are `b .`, `wfi` with a branch back, and `udf`.
#[rstest]
#[case(&[0xE7FE], "reached no breakpoint in 20ms")]
#[case(&[0xBF30, 0xE7FD], "reached no breakpoint in 20ms")]
#[case(&[0xDE00], "the firmware ended in a hard fault")]
fn firmware_that_does_nothing_does_not_pass(workspace: Workspace, #[case] instructions: &[u16], #[case] words: &str) {
    run(&workspace, &patched("main", instructions), "--time-limit 20ms").expect(1, &[words, "no-transfers"]);
}

/// It loads the address of UART1 and reads from there.
#[rstest]
fn what_the_virtual_chip_lacks_is_a_rig_error(workspace: Workspace) {
    let elf = patched("main", &[0x2040, 0x0200, 0x3003, 0x0200, 0x3080, 0x0200, 0x6800]);
    run(&workspace, &elf, "").expect(3, &["register at 0x40038000 is not simulated"]);
}

#[rstest]
#[case(b"UF2\n", "", 2, "is not a whole ELF file")]
#[case(&GOOD[..GOOD.len() / 2], "", 2, "is not a whole ELF file")]
#[case(GOOD, "--rig model", 2, "has no MCU")]
#[case(GOOD, "--rig bench.toml", 3, "no debug probe")]
fn what_cannot_be_run_is_refused(
    workspace: Workspace,
    #[case] elf: &[u8],
    #[case] options: &str,
    #[case] status: i32,
    #[case] words: &str,
) {
    run(&workspace, elf, options).expect(status, &[words]);
}
