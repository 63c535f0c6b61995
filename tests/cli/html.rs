//! `report.html`, as a browser has it.

use crate::{
    reports::run_hostile_script,
    workspace::{Workspace, workspace},
};
use rstest::rstest;
use serde_json::{Value, json};
use std::{fs, path::Path, process::Command};

/// Runs headless Chromium, or the browser in `LCD_HIL_CHROMIUM`, with no network.
pub fn chromium(workspace: &Workspace, options: &[&str], page: &Path) -> String {
    let mut browser = Command::new(std::env::var("LCD_HIL_CHROMIUM").unwrap_or("chromium".to_owned()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]);
    browser.args(["--disable-component-update", "--disable-sync", "--allow-file-access-from-files"]).args(options);
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&fs::metadata(workspace.path("")).unwrap()) == 0 {
        browser.arg("--no-sandbox");
    }
    browser.arg(format!("--user-data-dir={}", workspace.path("profile").display()));
    String::from_utf8(browser.arg(format!("file://{}", page.display())).output().unwrap().stdout).unwrap()
}

/// The report allows no script, so a page around it works `expression` out on its document, `page`.
pub fn evaluate(workspace: &Workspace, report: &str, expression: &str) -> Value {
    let script = format!(
        "const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
         document.title = encodeURIComponent(JSON.stringify({expression}));"
    );
    workspace.write(
        "probe.html",
        format!("<iframe width=1200 src={report}></iframe><script>onload = () => {{ {script} }}</script>"),
    );
    let dom = chromium(workspace, &["--dump-dom"], &workspace.path("probe.html"));
    let title = dom
        .split_once("<title>")
        .and_then(|(_, rest)| rest.split_once("</title>"))
        .unwrap_or_else(|| panic!("{dom}"))
        .0;
    let mut parts = title.split('%');
    let start = parts.next().unwrap().bytes();
    let rest =
        parts.flat_map(|part| [u8::from_str_radix(&part[..2], 16).unwrap()].into_iter().chain(part[2..].bytes()));
    serde_json::from_slice(&start.chain(rest).collect::<Vec<u8>>()).unwrap()
}

const REPORT: &str = "lcd-hil-out/report.html";

#[rstest]
#[ignore = "needs Chromium"]
fn it_draws_the_screens_marks_the_difference_and_filters(workspace: Workspace) {
    let case = |name: &str, text: &str| {
        format!("case \"{name}\"\ninit\ncgram 0\nwrite 1 3\nddram 0\nwrite \"{text}\" 0\nend\n")
    };
    workspace.write("a.lcd", case("good", "FF") + &case("bad", "FI"));
    workspace.run("run a.lcd --rig model --bus 8 --panel NHD-0224WH-ATDI-JT --fault ddram-bit=1:3").expect(1, &[]);
    let seen = evaluate(
        &workspace,
        REPORT,
        "{ head: [page.querySelector('h1').innerText, page.querySelector('.banner').innerText],
           glass: frames[0].getComputedStyle(page.querySelector('.lcd')).backgroundColor,
           screens: all('[open] .lcd').map(lcd => lcd.ariaLabel.slice(0, 3)),
           beside: new Set(all('[open] .lcd').map(lcd => lcd.getBoundingClientRect().top)).size == 1,
           dots: all('[open] .lcd:first-of-type > :is(use, path)').slice(0, 3).map(dots => Math.round(dots.getBBox().width)),
           marked: all('.differs').map(mark => mark.x.baseVal.value),
           lines: all('[open] .diagram .wave').length,
           shown: ['passed', 'failed', 'error', 'all'].map(id => (page.getElementById(id).click(), all('.case').filter(c => c.checkVisibility()).length)) }",
    );
    // An F is five dots wide, an I three, and the custom character two. A cell is six.
    let expected = json!({
        "head": ["Failed: 1 passed, 1 failed", "SIMULATED: this is not a hardware result"], "glass": "rgb(20, 22, 28)",
        "screens": ["FI⓪", "FA⓪"], "beside": true, "dots": [5, 3, 2], "marked": [5.5, 5.5], "lines": 11, "shown": [1, 1, 0, 2],
    });
    assert_eq!(seen, expected);
}

#[rstest]
#[ignore = "needs Chromium"]
fn any_text_stays_text(workspace: Workspace) {
    run_hostile_script(&workspace);
    let seen = evaluate(
        &workspace,
        REPORT,
        "[all('script, img').length, all('.case').length, all('summary').map(s => s.innerText).join()]",
    );
    assert_eq!((&seen[0], &seen[1]), (&json!(0), &json!(20)));
    assert!(seen[2].as_str().unwrap().contains("</summary><img src=x> [4-bit]"));
}

#[rstest]
fn it_refers_to_nothing_but_its_own_waveforms(workspace: Workspace) {
    run_hostile_script(&workspace);
    let page = fs::read_to_string(workspace.path(REPORT)).unwrap();
    assert!(page.split("href=\"").skip(1).all(|link| link.starts_with("#g") || link.starts_with("./waveforms/")));
    assert!(
        !["<script", "<img", "<link", "@import", "://", "\u{202E}", "\u{1b}"].iter().any(|text| page.contains(text))
    );
}
