//! The HTML trace. The browser tests need `chromium` on the PATH, so they run only with
//! `cargo test -- --ignored`, as `.ci/run` does.

use std::process::Command;

use crate::support::{Folder, shipped, with_invalid_plan};

/// Opens the page of a problem, runs a script in it, and gives what that returns.
fn in_browser(problem: &str, script: &str) -> String {
    let folder = Folder::with(problem);
    assert!(folder.run("solve p --html page.html").status <= 1);
    let probe = format!(
        "<script>document.body.textContent = 'RESULT' + (() => {{ {script} }})() + 'END';</script></body>"
    );
    let page = folder.read("page.html").replace("</body>", &probe);
    let folder = folder.and("probed.html", page);
    let mut command = Command::new("chromium");
    command.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
        "--dump-dom",
    ]);
    command.args(["--disable-background-networking", "--disable-component-update"]);
    // Chromium refuses to run as root with its sandbox on.
    #[cfg(unix)]
    command.args(
        (std::os::unix::fs::MetadataExt::uid(&folder.path("").metadata().unwrap()) == 0)
            .then_some("--no-sandbox"),
    );
    command
        .arg(format!("--user-data-dir={}", folder.path("profile").display()))
        .arg(folder.path("probed.html"));
    let output = command.output().expect("chromium on the PATH");
    let dom = String::from_utf8_lossy(&output.stdout).into_owned();
    dom.split("<body>RESULT").nth(1).and_then(|rest| rest.split("END").next()).expect(&dom).into()
}

#[test]
#[ignore = "needs chromium"]
fn a_click_explains_a_change_and_an_agents_view_shows_its_world() {
    let script = "const row = (text) => [...document.querySelectorAll('tr')].find((it) => it.querySelector('code')?.textContent === text);
        const marble = row('[sally](marble-in basket)');
        const classes = [...marble.querySelectorAll('td')].slice(0, 5).map((it) => it.className).join();
        marble.querySelector('button.change').click();
        const why = document.getElementById('detail').textContent.includes('sally was aware, as (present sally) held');
        const viewpoint = document.getElementById('viewpoint');
        viewpoint.selectedIndex = 1;
        viewpoint.dispatchEvent(new Event('change'));
        return [marble.className, classes, why, !!row('(marble-in basket)'), !!row('(marble-in box)')].join('|');";
    let result = in_browser(&shipped("sally-anne"), script);
    assert_eq!(result, "goal|,held,held,mistaken,mistaken|true|true|false");
}

#[test]
#[ignore = "needs chromium"]
fn the_page_shows_who_knows_whether_and_which_effect_won() {
    let script = "const row = (text) => [...document.querySelectorAll('tr')].find((it) => it.querySelector('code')?.textContent === text);
        const why = (text) => {
          [...row(text).querySelectorAll('button.change')].at(-1).click();
          return document.getElementById('detail').textContent;
        };
        return [row('[eve](knows-whether ned (shut))').querySelector('.words').textContent,
          why('(knows-whether ned (shut))').includes('it follows from (shut) and [ned](shut)'),
          why('[ned](shut)').includes('overrode')].join('|');";
    let problem = shipped("put-right").replace(
        "(:goal (and",
        "(:goal (and (knows-whether ned (shut)) [eve](knows-whether ned (shut))",
    );
    let result = in_browser(&problem, script);
    assert_eq!(result, "eve believes ned knows whether shut|true|true");
}

#[test]
#[ignore = "needs chromium"]
fn a_policy_is_drawn_and_names_stay_text() {
    let script = "const text = (it) => it.textContent;
        return [[...document.querySelectorAll('svg .node')].map(text), document.querySelectorAll('svg path.back').length].join('|');";
    let result = in_browser(&shipped("lossy-channel").replace("bob", "b\"&lt'/*DATA*/"), script);
    assert_eq!(
        result,
        "(send ann b\"&amp;lt'/*DATA*/),(acknowledge b\"&amp;lt'/*DATA*/ ann),goal|2"
    );
}

#[test]
fn the_page_stands_alone_and_no_input_becomes_markup() {
    let folder = Folder::with("").and("<script>", with_invalid_plan().replace("bob", "script"));
    assert_eq!(folder.run("validate <script> --html page.html").status, 1);
    let page = folder.read("page.html");
    assert_eq!((page.matches("<script").count(), page.matches("</script>").count()), (2, 2));
    assert!(!page.contains("http:") && !page.contains("https:") && !page.contains("src="));
}

#[test]
#[ignore = "needs chromium"]
fn a_click_on_a_step_shows_its_kripke_state() {
    let script = "const worlds = () => document.querySelectorAll('#worlds circle').length;
        const atTheEnd = worlds();
        document.querySelector('th button .action').parentNode.click();
        return [atTheEnd, worlds(), document.getElementById('moment').selectedIndex].join('|');";
    assert_eq!(in_browser(&Folder::with("").run("example coin").out, script), "3|2|0");
}

#[test]
#[ignore = "needs chromium"]
fn the_page_groups_by_modality() {
    let script = "return [...document.querySelectorAll('tr.group th')].map((it) => it.textContent).join('|');";
    let headings =
        in_browser(&shipped("wants").replace("(:goal", "(:goal [troll](grows plums hill)"), script);
    assert!(
        headings.contains("What troll believes|What troll wants|What troll intends"),
        "{headings}"
    );
}
