//! Published drivers, unmodified. docs/drivers.md has the table of what they do.

use lcd_hil_emulator::{
    Nanos, Panel,
    Rule::{self, *},
    hal::{Bench, Pin, Report, Setup},
};
use rstest::rstest;

const KS0066U: &str = "NHD-0224BZ-FL-YBW";
const SPLC780D: &str = "NHD-0224AZ-FSW-GBW";
const TEXT: &str = "Hello";
const I2C_ADDRESS: u8 = 0x27;

/// Has one published driver initialise the panel and write [`TEXT`].
type Driver = fn(&Bench);

fn hd44780_4bit(bench: &Bench) {
    let mut delay = bench.delay();
    let [d4, d5, d6, d7] = bench.data();
    let mut lcd = hd44780_driver::HD44780::new_4bit(bench.rs(), bench.e(), d4, d5, d6, d7, &mut delay).unwrap();
    lcd.write_str(TEXT, &mut delay).unwrap();
}

fn hd44780_8bit(bench: &Bench) {
    let mut delay = bench.delay();
    let [d0, d1, d2, d3, d4, d5, d6, d7] = bench.data();
    let lcd = hd44780_driver::HD44780::new_8bit(bench.rs(), bench.e(), d0, d1, d2, d3, d4, d5, d6, d7, &mut delay);
    lcd.unwrap().write_str(TEXT, &mut delay).unwrap();
}

fn hd44780_i2c(bench: &Bench) {
    let mut delay = bench.delay();
    let mut lcd = hd44780_driver::HD44780::new_i2c(bench.backpack(I2C_ADDRESS), I2C_ADDRESS, &mut delay).unwrap();
    lcd.write_str(TEXT, &mut delay).unwrap();
}

fn liquid_crystal_blocking(bench: &Bench, mut interface: impl liquid_crystal::Interface) {
    use liquid_crystal::{BusBits, LCD16X2, LiquidCrystal, SendType};
    let mut lcd = LiquidCrystal::new(&mut interface, BusBits::Bus4Bits, LCD16X2);
    let mut delay = bench.delay();
    lcd.begin(&mut delay);
    lcd.write(&mut delay, SendType::Text(TEXT));
}

fn liquid_crystal_pins(bench: &Bench) -> impl liquid_crystal::Interface + use<> {
    let [d4, d5, d6, d7] = bench.data();
    liquid_crystal::Parallel::new(d4, d5, d6, d7, bench.rs(), bench.e(), bench.e2())
}

fn liquid_crystal_4bit(bench: &Bench) {
    liquid_crystal_blocking(bench, liquid_crystal_pins(bench));
}

fn liquid_crystal_async(bench: &Bench) {
    use liquid_crystal::{BusBits, LCD16X2, LiquidCrystal, SendType};
    let mut interface = liquid_crystal_pins(bench);
    let mut lcd = LiquidCrystal::new(&mut interface, BusBits::Bus4Bits, LCD16X2).asynch();
    let mut delay = bench.delay();
    pollster::block_on(lcd.begin(&mut delay));
    pollster::block_on(lcd.write(&mut delay, SendType::Text(TEXT)));
}

fn liquid_crystal_i2c(bench: &Bench) {
    let interface = liquid_crystal::I2C::new(bench.backpack(I2C_ADDRESS), I2C_ADDRESS);
    liquid_crystal_blocking(bench, interface);
}

fn lcm1602(bench: &Bench) {
    let mut i2c = bench.backpack(I2C_ADDRESS);
    let mut delay = bench.delay();
    let lcd = lcd_lcm1602_i2c::sync_lcd::Lcd::new(&mut i2c, &mut delay).with_address(I2C_ADDRESS).with_rows(2);
    let mut lcd = lcd.init().unwrap();
    lcd.write_str(TEXT).unwrap();
}

fn lcm1602_async(bench: &Bench) {
    let mut i2c = bench.backpack(I2C_ADDRESS);
    let mut delay = bench.delay();
    let lcd = lcd_lcm1602_i2c::async_lcd::Lcd::new(&mut i2c, &mut delay).with_address(I2C_ADDRESS).with_rows(2);
    pollster::block_on(async {
        let mut lcd = lcd.init().await.unwrap();
        lcd.write_str(TEXT).await.unwrap();
    });
}

fn lcd1602_on<const READS: bool>(
    bench: &Bench,
    mut sender: impl lcd1602_driver::sender::SendCommand<lcd_hil_emulator::hal::Delay, READS>,
) {
    use lcd1602_driver::lcd::{Config, Ext, Lcd};
    let mut delay = bench.delay();
    let mut lcd = Lcd::new(&mut sender, &mut delay, Config::default(), None);
    lcd.write_str_to_cur(TEXT);
}

fn lcd1602_polling(bench: &Bench) {
    use lcd1602_driver::sender::ParallelSender;
    let [d4, d5, d6, d7] = bench.open_drain_data();
    let backlight = None::<Pin>;
    let sender = ParallelSender::new_4pin(bench.rs(), bench.rw(), bench.e(), d4, d5, d6, d7, backlight);
    lcd1602_on(bench, sender);
}

fn lcd1602_write_only(bench: &Bench) {
    use lcd1602_driver::sender::ParallelSender;
    let [d4, d5, d6, d7] = bench.data();
    let backlight = Some(bench.spare());
    let sender = ParallelSender::new_4pin_write_only(bench.rs(), bench.e(), d4, d5, d6, d7, backlight);
    lcd1602_on(bench, sender);
}

fn lcd1602_i2c(bench: &Bench) {
    let mut i2c = bench.backpack(I2C_ADDRESS);
    let sender = lcd1602_driver::sender::I2cSender::new(&mut i2c, I2C_ADDRESS);
    lcd1602_on(bench, sender);
}

/// At 500 ns for each pin operation, no driver needs a delay to meet the nanosecond limits.
fn slow_mcu() -> Setup {
    Setup::default().pin_cost(Nanos(500))
}

fn run(driver: Driver, part: &str, setup: Setup) -> Report {
    let bench = Bench::with(&Panel::built_in(part, None).unwrap(), setup);
    driver(&bench);
    bench.report()
}

#[rstest]
#[case::hd44780_4bit(hd44780_4bit, &[PowerOnWait, InitSequence, SlowOscillator], &[EnablePulse], 197)]
#[case::hd44780_8bit(hd44780_8bit, &[PowerOnWait, SlowOscillator], &[], 197)]
#[case::hd44780_i2c(hd44780_i2c, &[PowerOnWait, InitSequence], &[], 160)]
#[case::liquid_crystal_4bit(liquid_crystal_4bit, &[WriteWhileBusy, SlowOscillator], &[EnablePulse], 916)]
#[case::liquid_crystal_async(liquid_crystal_async, &[WriteWhileBusy, SlowOscillator], &[EnablePulse], 916)]
#[case::liquid_crystal_i2c(liquid_crystal_i2c, &[], &[], 157)]
#[case::lcm1602(lcm1602, &[DataHold, AddressHold], &[], 126)]
#[case::lcm1602_async(lcm1602_async, &[DataHold, AddressHold], &[], 126)]
#[case::lcd1602_polling(lcd1602_polling, &[WriteWhileBusy, BusContention], &[EnablePulse, DataSetup, EnableCycle, AddressSetup, ReadyGuard], 727)]
#[case::lcd1602_write_only(lcd1602_write_only, &[SlowOscillator], &[EnablePulse, DataSetup, EnableCycle, WriteWhileBusy], 265)]
#[case::lcd1602_i2c(lcd1602_i2c, &[], &[], 27)]
fn the_table_of_findings_holds(
    #[case] driver: Driver,
    #[case] always: &[Rule],
    #[case] when_fast: &[Rule],
    #[case] slowest_khz: u32,
) {
    let slow = run(driver, KS0066U, slow_mcu());
    assert_eq!(slow.rules(), always, "{slow}");
    assert_eq!(slow.intended_screen()[0].trim_end(), TEXT);
    assert_eq!(slow.slowest_oscillator().unwrap().0.div_ceil(1_000), slowest_khz);

    let fast = run(driver, KS0066U, Setup::default());
    let further_rules: Vec<Rule> = fast.rules().into_iter().filter(|rule| !always.contains(rule)).collect();
    assert_eq!(further_rules, when_fast, "{fast}");
}

/// The delays are those in each driver's source.
#[rstest]
#[case::power_on(hd44780_4bit, PowerOnWait, "15 ms", "hd44780-driver")]
#[case::first_wake_up_gap(hd44780_4bit, InitSequence, "2 ms", "hd44780-driver")]
#[case::after_data(liquid_crystal_4bit, WriteWhileBusy, "2000 ns", "liquid_crystal")]
#[case::after_data_async(liquid_crystal_async, WriteWhileBusy, "2000 ns", "liquid_crystal")]
fn a_fault_leads_to_the_drivers_own_delay(
    #[case] driver: Driver,
    #[case] rule: Rule,
    #[case] delay: &str,
    #[case] crate_name: &str,
) {
    let report = run(driver, KS0066U, slow_mcu());
    let fault = report.faults().iter().rfind(|fault| fault.finding.rule == rule).unwrap();
    let (time, location) = fault.wait.unwrap();
    assert_eq!(time.to_string(), delay, "{report}");
    assert!(location.file().contains(crate_name), "{report}");
}

#[test]
fn fifteen_milliseconds_are_enough_for_an_splc780d() {
    let report = run(hd44780_i2c, SPLC780D, slow_mcu());
    assert_eq!(report.rules(), [InitSequence]);
}

#[rstest]
#[case(hd44780_8bit)]
#[case(lcd1602_write_only)]
#[case(lcd1602_i2c)]
fn a_driver_without_wake_ups_relies_on_the_power_on_reset(#[case] driver: Driver) {
    let cold = run(driver, KS0066U, slow_mcu());
    assert!(!cold.rules().contains(&InitSequence));
    let warm = run(driver, KS0066U, slow_mcu().warm_start(true));
    assert_eq!(warm.rules()[0], InitSequence);
}

#[rstest]
#[case(liquid_crystal_i2c)]
#[case(lcd1602_i2c)]
fn two_of_them_pass_on_every_panel(#[case] driver: Driver) {
    for bench in Bench::every_panel(Setup::default()) {
        driver(&bench);
        bench.report().assert_shows(&[TEXT]);
    }
}

#[test]
fn a_driver_reads_back_through_the_backpack() {
    use lcd1602_driver::{
        lcd::{Config, Ext, ExtRead, Lcd},
        sender::I2cSender,
    };
    let bench = Bench::new(KS0066U);
    let mut i2c = bench.backpack(I2C_ADDRESS);
    let mut delay = bench.delay();
    let mut sender = I2cSender::new(&mut i2c, I2C_ADDRESS);
    let mut lcd = Lcd::new(&mut sender, &mut delay, Config::default(), None);
    lcd.write_str_to_cur(TEXT);
    let read_back = lcd.read_byte_from_pos((1, 0));
    assert_eq!(read_back, b'e');
    bench.report().assert_shows(&[TEXT]);
}
