//! `report.html`, as a browser has it.

use crate::{
    browser::evaluate,
    reports::{HOSTILE_SCRIPT_RESULTS, run_hostile_script},
    workspace::{HTML_REPORT, Workspace, workspace},
};
use rstest::rstest;
use serde_json::json;

/// A case that defines the first custom character, and shows it after `text`.
fn case_showing(name: &str, text: &str) -> String {
    format!("case \"{name}\"\ninit\ncgram 0\nwrite 1 3\nddram 0\nwrite \"{text}\" 0\nend\n")
}

#[rstest]
#[ignore = "needs Chromium"]
fn it_draws_the_screens_marks_the_difference_and_filters(workspace: Workspace) {
    workspace.write("a.lcd", case_showing("good", "FF") + &case_showing("bad", "FI"));
    workspace.run("run a.lcd --rig model --bus 8 --panel NHD-0224WH-ATDI-JT --fault ddram-bit=1:3").expect(1, &[]);
    let seen = evaluate(
        &workspace,
        HTML_REPORT,
        "{ head: [page.querySelector('h1').innerText, page.querySelector('.banner').innerText],
           glass: frames[0].getComputedStyle(page.querySelector('.lcd')).backgroundColor,
           screens: all('[open] .lcd').map(lcd => lcd.ariaLabel.slice(0, 3)),
           beside: new Set(all('[open] .lcd').map(lcd => lcd.getBoundingClientRect().top)).size == 1,
           dots: all('[open] .lcd:first-of-type > :is(use, path)').slice(0, 3).map(dots => Math.round(dots.getBBox().width)),
           marked: all('.differs').map(mark => mark.x.baseVal.value),
           lines: all('[open] .diagram .wave').length,
           shown: ['passed', 'failed', 'error', 'all'].map(id => {
             page.getElementById(id).click();
             return all('.case').filter(c => c.checkVisibility()).length;
           }) }",
    );
    // An F is five dots wide, an I three, and the custom character two. A cell is six.
    let expected = json!({
        "head": ["Failed: 1 passed, 1 failed", "SIMULATED: this is not a hardware result"],
        "glass": "rgb(20, 22, 28)",
        "screens": ["FI⓪", "FA⓪"],
        "beside": true,
        "dots": [5, 3, 2],
        "marked": [5.5, 5.5],
        "lines": 11,
        "shown": [1, 1, 0, 2],
    });
    assert_eq!(seen, expected);
}

#[rstest]
#[ignore = "needs Chromium"]
fn any_text_stays_text(workspace: Workspace) {
    run_hostile_script(&workspace);
    let expression = "{ injected: all('script, img').length,
                        cases: all('.case').length,
                        headings: all('summary').map(s => s.innerText).join() }";
    let seen = evaluate(&workspace, HTML_REPORT, expression);
    assert_eq!(seen["injected"], 0);
    assert_eq!(seen["cases"], HOSTILE_SCRIPT_RESULTS);
    assert!(seen["headings"].as_str().unwrap().contains("</summary><img src=x> [4-bit]"));
}

#[rstest]
fn it_refers_to_nothing_but_its_own_waveforms(workspace: Workspace) {
    run_hostile_script(&workspace);
    let page = workspace.read(HTML_REPORT);
    assert!(page.contains("href=\"./waveforms/"));
    for link in page.split("href=\"").skip(1) {
        let is_glyph = link.starts_with("#g");
        assert!(is_glyph || link.starts_with("./waveforms/"), "{link}");
    }
    for forbidden in ["<script", "<img", "<link", "@import", "://", "\u{202E}", "\u{1b}"] {
        assert!(!page.contains(forbidden), "{forbidden:?}");
    }
}
