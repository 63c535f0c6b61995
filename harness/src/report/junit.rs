//! JUnit XML that Jenkins' schema accepts and GitLab shows.

use super::detail::{cause, detail, headline};
use crate::{
    record::{CaseRecord, Outcome, Record, Station, TOOL},
    support::printable::printable,
};
use junit_report::{Duration, Report, TestCase, TestCaseBuilder, TestSuite, TestSuiteBuilder};
use quick_xml::{
    Reader, Writer,
    events::{BytesStart, BytesText, Event},
};
use std::io;

/// A suite for each station.
pub fn render(record: &Record) -> io::Result<Vec<u8>> {
    let mut report = Report::new();
    report.add_testsuites(record.stations.iter().enumerate().map(|(index, station)| suite(record, index, station)));
    let mut xml = Vec::new();
    report.write_xml(&mut xml).map_err(io::Error::other)?;
    round_times(&xml).map_err(io::Error::other)
}

/// Element bodies go out as CDATA, which junit-report does not guard. The lines are printable already.
fn body(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().map(|line| line.replace("]]>", "]]]]><![CDATA[>") + "\n").collect()
}

fn suite(record: &Record, index: usize, station: &Station) -> TestSuite {
    let cases = record.cases.iter().filter(|case| case.station == index);
    TestSuiteBuilder::new(&printable(&station.describe()))
        .set_timestamp(record.started)
        .add_testcases(cases.map(|case| test_case(case, station)))
        .set_system_out(&body(station.diagnoses.iter().chain(&station.log).map(|line| printable(line))))
        .build()
}

fn test_case(case: &CaseRecord, station: &Station) -> TestCase {
    // GitLab keeps only the first of two cases with the same class and name.
    let name = printable(&case.title());
    let rig = if station.rig == station.kind.to_string() { String::new() } else { format!(".{}", station.rig) };
    let class = printable(&format!("{}{rig}.{}", station.kind, station.panel));

    let time = Duration::nanoseconds(case.time.rig_ns.0 as i64);
    let (rule, message) = cause(case).map_or(("", String::new()), |finding| (finding.rule.as_str(), headline(finding)));
    let mut account = detail(case, usize::MAX, true);
    let mut builder = match case.outcome {
        Outcome::Passed => TestCaseBuilder::success(&name, time),
        Outcome::Failed => TestCaseBuilder::failure(&name, time, rule, &message),
        Outcome::Error => TestCaseBuilder::error(&name, time, rule, &message),
        Outcome::Skipped => TestCaseBuilder::skipped_with_cause(&name, rule, &message),
    };
    let rig_line = printable(&format!("rig: {}", station.describe()));
    if matches!(case.outcome, Outcome::Failed | Outcome::Error) {
        // GitLab shows the body and not the message.
        let diagnoses = station.diagnoses.iter().map(|diagnosis| format!("across this run: {diagnosis}"));
        builder.set_trace(&body(account.drain(..).chain(diagnoses).chain([rig_line.clone()])));
    }
    let log = case.log.iter().map(|line| format!("firmware {}", printable(line)));
    let output = [rig_line, format!("compared {} bytes", case.compared_bytes)].into_iter().chain(account).chain(log);
    builder.set_classname(&class).set_system_out(&body(output)).build()
}

/// junit-report prints times with up to 17 digits, and Jenkins allows three decimals. This also marks the file as ours.
fn round_times(xml: &[u8]) -> Result<Vec<u8>, quick_xml::Error> {
    let rounded = |element: &BytesStart| -> Result<BytesStart<'static>, quick_xml::Error> {
        let mut copy = element.to_owned();
        copy.clear_attributes();
        for attribute in element.attributes() {
            let mut attribute = attribute?;
            if let (b"time", Ok(seconds)) =
                (attribute.key.as_ref(), String::from_utf8_lossy(&attribute.value).parse::<f64>())
            {
                attribute.value = format!("{seconds:.3}").into_bytes().into();
            }
            copy.push_attribute(attribute);
        }
        Ok(copy)
    };
    let (mut reader, mut writer) = (Reader::from_reader(xml), Writer::new(Vec::new()));
    loop {
        match reader.read_event()? {
            Event::Eof => return Ok(writer.into_inner()),
            Event::Decl(declaration) => [Event::Decl(declaration), Event::Comment(BytesText::new(TOOL))]
                .into_iter()
                .try_for_each(|event| writer.write_event(event))?,
            Event::Start(element) => writer.write_event(Event::Start(rounded(&element)?))?,
            Event::Empty(element) => writer.write_event(Event::Empty(rounded(&element)?))?,
            event => writer.write_event(event)?,
        }
    }
}
