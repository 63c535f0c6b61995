//! The UART to the host.

use crate::{
    rig::{self, Rig},
    sleep,
};
use core::sync::atomic::{AtomicU32, Ordering};
use lcd_hil_device::server::Server;
use lcd_hil_protocol::{
    INITIAL_BAUD,
    pins::{UART_RX_GPIO, UART_TX_GPIO},
};
use rp2040_hal::{
    fugit::HertzU32,
    gpio::{
        FunctionUart, Pin, PullDown, PullUp,
        bank0::{Gpio0, Gpio1},
    },
    pac::{Interrupt, UART0},
    uart::{DataBits, Disabled, Enabled, FifoWatermark, StopBits, UartConfig, UartPeripheral},
};

const _: () = assert!(UART_TX_GPIO == 0 && UART_RX_GPIO == 1);

#[unsafe(no_mangle)]
#[used]
static LCD_HIL_WORKING: AtomicU32 = AtomicU32::new(0);

/// The pull-up keeps an unplugged receiver idle.
type Pins = (Pin<Gpio0, FunctionUart, PullDown>, Pin<Gpio1, FunctionUart, PullUp>);
type Uart<State> = UartPeripheral<State, UART0, Pins>;

/// Answers requests for ever.
pub fn serve(stopped: Uart<Disabled>, clock: HertzU32, server: &mut Server, rig: &mut Rig) -> ! {
    let mut uart = listen(stopped, INITIAL_BAUD, clock);
    rig::announce();
    loop {
        let baud = serve_until_rate_changes(&uart, server, rig);
        while uart.uart_is_busy() {}
        uart = listen(uart.disable(), baud, clock);
    }
}

fn listen(stopped: Uart<Disabled>, baud: u32, clock: HertzU32) -> Uart<Enabled> {
    let config = UartConfig::new(HertzU32::Hz(baud), DataBits::Eight, None, StopBits::One);
    let mut uart = stopped.enable(config, clock).expect("the server accepts only rates in range");
    // As early as can be, so that the FIFO has room for what arrives while the bus is being parked.
    uart.set_rx_watermark(FifoWatermark::Bytes4);
    uart.enable_rx_interrupt();
    defmt::info!("listening at {=u32} baud", baud);
    uart
}

fn serve_until_rate_changes(uart: &Uart<Enabled>, server: &mut Server, rig: &mut Rig) -> u32 {
    loop {
        if !uart.uart_is_readable() {
            LCD_HIL_WORKING.store(0, Ordering::Release);
            rig.sleep_until(Interrupt::UART0_IRQ);
            continue;
        }
        LCD_HIL_WORKING.store(1, Ordering::Release);
        let mut byte = [0];
        // A byte lost to a framing error or an overrun fails its frame's CRC.
        if uart.read_raw(&mut byte).is_err() {
            continue;
        }
        match server.receive(byte[0], rig) {
            Ok(None) => {}
            Ok(Some(answer)) => {
                send(uart, answer.frame, rig);
                if let Some(baud) = answer.baud {
                    return baud;
                }
            }
            Err(error) => defmt::warn!("frame dropped: {}", defmt::Debug2Format(&error)),
        }
    }
}

fn send(uart: &Uart<Enabled>, mut bytes: &[u8], rig: &mut Rig) {
    while !bytes.is_empty() {
        match uart.write_raw(bytes) {
            Ok(rest) => bytes = rest,
            Err(_full) => {
                let alarm = sleep::set_alarm(&mut rig.hardware.alarm);
                rig.sleep_until(alarm);
            }
        }
    }
}
