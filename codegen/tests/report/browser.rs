//! The page in headless Chromium. Every visit also fails on a script error, on a request, and on
//! boxes, labels or arrows that run into each other.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::models::{self, Chart};
use super::*;

const PATIENCE: Duration = Duration::from_secs(120);

fn chromium() -> Option<PathBuf> {
    let on_path = || {
        ["chromium", "chromium-browser", "google-chrome"]
            .iter()
            .find_map(|it| which::which(it).ok())
    };
    let found = std::env::var_os("EVBGEN_CHROMIUM").map(PathBuf::from).or_else(on_path);
    if found.is_none() {
        skip("Chromium");
    }
    found
}

/// The faults that `probe.js` saw, and what `scenario`, the body of an async function, returned.
fn probe(chromium: &Path, html: &str, scenario: &str) -> (Vec<String>, Value) {
    let sandbox = Sandbox::with(&[]);
    let script = format!(
        "<script>{}\nasync function scenario() {{ {scenario} }}</script>",
        include_str!("probe.js")
    );
    fs::write(sandbox.path("page.html"), html.replacen("</head>", &(script + "</head>"), 1))
        .unwrap();
    let mut command = Command::new(chromium);
    command.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    command.args(["--disable-background-networking", "--disable-component-update"]);
    command.args(["--window-size=1400,1000", "--virtual-time-budget=10000", "--dump-dom"]);
    // Chromium does not start as root with its sandbox.
    #[cfg(unix)]
    command.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
    command
        .arg(format!("--user-data-dir={}", sandbox.path("profile").display()))
        .arg(sandbox.path("page.html"));
    let [dom, log] = ["dom", "log"].map(|name| fs::File::create(sandbox.path(name)).unwrap());
    let (started, mut child) = (Instant::now(), command.stdout(dom).stderr(log).spawn().unwrap());
    while child.try_wait().unwrap().is_none() {
        if started.elapsed() > PATIENCE {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let [dom, log] = ["dom", "log"].map(|name| fs::read_to_string(sandbox.path(name)).unwrap());
    let encoded = parts(&dom, ">PROBE:", ":PROBE")
        .pop()
        .unwrap_or_else(|| panic!("the probe did not end:\n{log}"));
    let answer: Value =
        serde_json::from_str(&percent_encoding::percent_decode_str(encoded).decode_utf8_lossy())
            .unwrap();
    (serde_json::from_value(answer["faults"].clone()).unwrap(), answer["result"].clone())
}

#[track_caller]
fn visit(chromium: &Path, html: &str, scenario: &str) -> Value {
    let (faults, result) = probe(chromium, html, scenario);
    assert!(faults.is_empty(), "{faults:#?}");
    result
}

fn view(step: &str, active: &[&str], taken: &[&str], rivals: &[&str]) -> Value {
    json!({ "step": step, "active": active, "taken": taken, "rivals": rivals })
}

#[test]
fn the_probe_sees_what_it_looks_for() {
    let Some(chromium) = chromium() else { return };
    let damage = "<img src=missing.png><script>nothing()</script><style>.label { width: 500px }</style></body>";
    let faults = probe(&chromium, &MODES.replace("</body>", damage), "").0.join("\n");
    for fault in ["a request for", "nothing is not defined", "overlap", "an arrow crosses"] {
        assert!(faults.contains(fault), "{fault}: {faults}");
    }
}

#[test]
fn stepping_marks_nested_and_parallel_states_and_hostile_text_does_nothing() {
    let Some(chromium) = chromium() else { return };
    let sandbox = models::hostile();
    fs::write(sandbox.path("model/washer.bum"), models::washer()).unwrap();
    let scenario = "
        const trace = $$('.finding').find((it) => it.textContent.includes('invariant:washer/safe'));
        const views = [view(trace)];
        for (const move of [() => press(trace, 'First'), () => press(trace, 'Next'), () => key(trace, 'ArrowRight'),
                            () => key(trace, 'ArrowLeft'), () => $$('.steps > li', trace)[3].click()]) {
          move();
          views.push(view(trace));
        }
        const handlers = $$('*').flatMap((it) => it.getAttributeNames()).filter((it) => it.startsWith('on'));
        return { views, handlers, scripts: $$('script').length, images: $$('img').length };";
    let start = view("INITIALISATION", &["Off"], &["INITIALISATION"], &[]);
    let power = view("power", &["On", "Shut", "Still"], &["power"], &[]);
    let open = view("open", &["On", "Open", "Still"], &["open"], &[]);
    let spin = view("spin", &["On", "Open", "Spinning"], &["spin"], &[]);
    assert_eq!(
        visit(&chromium, &sandbox.report().html, scenario),
        json!({ "views": [spin, start, power, open, power, spin], "handlers": [], "scripts": 2, "images": 0 })
    );
}

#[test]
fn a_crowded_diagram_shows_one_state_at_a_time_and_all_in_print() {
    let Some(chromium) = chromium() else { return };
    let scenario = "
        const figure = $$('figure')[0];
        press(figure, 'NP');
        const fan = texts('.fan .arrow text', figure);
        const link = $$('.rivals a').find((it) => $$(it.hash)[0].textContent.includes('overlap:SB_to_FS_10+SB_to_SH_5\\n'));
        link.click();
        const finding = $$(link.hash)[0];
        await new Promise((resolve) => finding.addEventListener('toggle', resolve));
        const [end, isOpen] = [view(finding), finding.checkVisibility()];
        key(finding, 'Home');
        const folded = () => $$('details:not([open])').length;
        const before = folded();
        dispatchEvent(new Event('beforeprint'));
        const inPrint = folded();
        dispatchEvent(new Event('afterprint'));
        return { fan, isOpen, end: [end.active, end.rivals], start: view(finding), inPrint, restored: before === folded() };";
    assert_eq!(
        visit(&chromium, &MODE_TABLE, scenario),
        json!({
            "fan": ["p1 NP_to_IS_1", "p2 NP_to_SB_4"],
            "isOpen": true,
            "end": [["SB"], ["p7 SB_to_FS_10 ▲", "p7 SB_to_SH_5 ▲"]],
            "start": view("INITIALISATION", &["NP"], &["INITIALISATION"], &[]),
            "inPrint": 0,
            "restored": true,
        })
    );
}

/// With transitions between any two states: across levels, across regions, and into a state's own parts.
fn random_chart(seed: u64) -> Chart {
    let mut random = oorandom::Rand32::new(seed);
    let mut below = |limit: usize| random.rand_range(0..limit as u32) as usize;
    let mut chart = Chart::default();
    for region in 0..1 + below(6) {
        let parent = (region > 0).then(|| chart.states[below(chart.states.len().min(4))].0.clone());
        chart.regions.push((format!("chart{seed}_{region}"), parent));
        for _ in 0..1 + below(4) {
            chart
                .states
                .push((format!("S{}{}", chart.states.len(), "_long".repeat(below(4))), region));
        }
    }
    for at in 0..below(16) {
        let [source, target] = [(); 2].map(|()| chart.states[below(chart.states.len())].0.clone());
        chart.transitions.push([format!("e{at}{}", "_wordy".repeat(below(8))), source, target]);
    }
    chart
}

#[test]
fn random_state_machines_are_drawn_whole_and_clear() {
    let Some(chromium) = chromium() else { return };
    let count = std::env::var("EVBGEN_CHARTS").map_or(16, |count| count.parse().unwrap());
    let (sandbox, mut expected) =
        (Sandbox::with(&[("evbgen.toml", "[search]\nmax_states = 1")]), Vec::new());
    for seed in 0..count {
        let chart = random_chart(seed);
        fs::write(sandbox.path(&format!("model/m{seed:04}.bum")), chart.machine("")).unwrap();
        expected.push(json!([chart.states.len(), chart.transitions.len() + 1]));
    }
    let scenario = "return $$('figure .picture:not(.crowded)').map((it) =>
        [$$('[data-state]', it).length, $$('text', it).reduce(
            (sum, it) => sum + Number(it.textContent.match(/^and (\\d+) more/)?.[1] ?? 0),
            new Set($$('text[data-edges]', it).map((it) => it.dataset.edges)).size)]);";
    assert_eq!(visit(&chromium, &sandbox.report().html, scenario), json!(expected));
}

#[test]
fn real_diagrams_and_dataflows_are_clear() {
    let (Some(chromium), Some(shared)) = (chromium(), shared("")) else { return };
    let pages =
        ["openetcs/SubSet_026_5_9", "openetcs/Section_3_13"].map(|it| page(&shared.join(it), &[]));
    // One visit for all, as starting the browser takes longer than the rest.
    let figures: String = pages
        .iter()
        .flat_map(|it| parts(it, "<figure", "</figure>"))
        .map(|it| format!("<figure{it}</figure>"))
        .collect();
    let html = SPEED.replace("</main>", &(figures + "</main>"));
    assert_eq!(
        visit(&chromium, &html, "return $$('figure .picture:not(.crowded)').length;"),
        json!(5)
    );
}
