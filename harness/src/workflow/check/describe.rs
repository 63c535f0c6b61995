//! Says how a capture is being read, so that a wrong guess shows.

use lcd_hil_capture::{Info, PeriodSource};
use lcd_hil_emulator::Nanos;

pub fn describe(info: &Info) -> Vec<String> {
    let signals: Vec<String> = info
        .signals
        .iter()
        .map(|(signal, name)| if signal.to_string() == *name { name.clone() } else { format!("{signal}={name}") })
        .collect();
    let period =
        if info.sample_period == Nanos::ZERO { "exact times".to_owned() } else { info.sample_period.to_string() };
    let source = match info.period_source {
        PeriodSource::Given => "as given",
        PeriodSource::Stated => "as the file states",
        PeriodSource::Timescale => "by the timescale; if an analyser sampled it more coarsely, give --sample-period",
        PeriodSource::Inferred => "by the spacing of the times; if it was sampled more finely, give --sample-period",
    };
    vec![format!("channels: {}", signals.join(" ")), format!("sample period: {period}, {source}")]
}
