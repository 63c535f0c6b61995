//! Opens a report in headless Chromium.

use crate::workspace::Workspace;
use serde_json::Value;
use std::{path::Path, process::Command};

const HEADLESS_AND_OFFLINE: [&str; 8] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--allow-file-access-from-files",
];

/// Runs headless Chromium, or the browser in `LCD_HIL_CHROMIUM`, with no network. Returns what it printed.
pub fn chromium(workspace: &Workspace, options: &[&str], page: &Path) -> String {
    let program = std::env::var("LCD_HIL_CHROMIUM").unwrap_or("chromium".to_owned());
    let mut browser = Command::new(program);
    browser.args(HEADLESS_AND_OFFLINE).args(options);
    // Chromium refuses to start its sandbox as root.
    #[cfg(unix)]
    if is_root(workspace) {
        browser.arg("--no-sandbox");
    }
    browser.arg(format!("--user-data-dir={}", workspace.path("profile").display()));
    browser.arg(format!("file://{}", page.display()));
    let output = browser.output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

/// This process made the workspace, so the folder's owner is the user that it runs as.
#[cfg(unix)]
fn is_root(workspace: &Workspace) -> bool {
    use std::os::unix::fs::MetadataExt;
    workspace.path("").metadata().unwrap().uid() == 0
}

/// The value of a JavaScript expression, in which `page` is the report's document and `all(selector)` is an array of
/// its elements.
pub fn evaluate(workspace: &Workspace, report: &str, expression: &str) -> Value {
    // The report allows no script, so a page around it works the value out, and hands it back as its title.
    let script = format!(
        "const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
         document.title = encodeURIComponent(JSON.stringify({expression}));"
    );
    let wrapper = format!("<iframe width=1200 src={report}></iframe><script>onload = () => {{ {script} }}</script>");
    workspace.write("wrapper.html", wrapper);
    let dom = chromium(workspace, &["--dump-dom"], &workspace.path("wrapper.html"));
    let Some(title) = title_of(&dom) else { panic!("no title in:\n{dom}") };
    serde_json::from_slice(&percent_decode(title)).unwrap()
}

fn title_of(dom: &str) -> Option<&str> {
    let (_, rest) = dom.split_once("<title>")?;
    let (title, _) = rest.split_once("</title>")?;
    Some(title)
}

/// Undoes `encodeURIComponent`.
fn percent_decode(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut rest = text;
    while let Some((plain, escaped)) = rest.split_once('%') {
        let (digits, after) = escaped.split_at(2);
        bytes.extend(plain.bytes());
        bytes.push(u8::from_str_radix(digits, 16).unwrap());
        rest = after;
    }
    bytes.extend(rest.bytes());
    bytes
}
