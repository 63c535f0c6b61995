//! The `lcd-hil` command.

fn main() -> std::process::ExitCode {
    lcd_hil::main()
}
