//! The findings as data, for a user of the library.

use evbgen::{Argument, Engine, FindingKind, Job, Report, Severity, Value};

use crate::sandbox::Sandbox;

const STORE: &str = "context shelves
sets ITEM
end
machine store
sees shelves
variables held stock
invariants
  @typed held ⊆ ITEM × BOOL ∧ stock ∈ 0‥9
  @small stock < 2
events
  event INITIALISATION then @none held ≔ ∅ @some stock :∈ {1} end
  event fill any items
    where @all items = ITEM × {TRUE} @once held = ∅
    then @hold held ≔ items @count stock :∈ {stock + 1}
  end
end";

const SETTINGS: &str = "[sets]
ITEM = ['nut', 'bolt']
[[accept]]
finding = 'deadlock'
reason = 'it is filled once'";

fn check(model: &str, settings: &str) -> Report {
    let sandbox = Sandbox::with("store.eventb", model);
    sandbox.write("evbgen.toml", settings);
    Job::new(sandbox.path("store.eventb")).engine(Engine::Interpreter).check().unwrap()
}

fn equations(arguments: &[Argument]) -> Vec<String> {
    arguments.iter().map(|it| format!("{} = {}", it.name(), it.value())).collect()
}

#[test]
fn a_finding_has_its_kind_subject_place_and_standing() {
    let report = check(STORE, SETTINGS);
    let [machine] = report.machines() else { panic!("{report}") };
    assert_eq!((machine.name(), machine.is_complete()), ("store", true));
    assert_eq!(machine.cuts().chain(machine.unchecked()).chain(machine.picked()).count(), 0);
    let [broken, stuck] = machine.findings() else { panic!("{report}") };

    assert_eq!((broken.kind(), broken.subject()), (FindingKind::Invariant, vec!["store", "small"]));
    assert_eq!(broken.id(), "invariant:store/small");
    assert_eq!((broken.severity(), broken.acceptance()), (Severity::Error, None));
    assert_eq!(broken.message(), "invariant small does not hold");
    assert!(broken.file().unwrap().ends_with("store.eventb"));
    assert_eq!(broken.line(), Some(9));
    assert!(report.to_string().contains(&broken.to_string()));

    assert_eq!((stuck.kind(), stuck.subject()), (FindingKind::Deadlock, vec![]));
    assert_eq!(
        (stuck.severity(), stuck.acceptance()),
        (Severity::Warning, Some("it is filled once"))
    );
}

#[test]
fn a_trace_has_typed_values() {
    let report = check(STORE, SETTINGS);
    let trace = report.machines()[0].findings()[0].trace().unwrap();
    assert_eq!(equations(trace.initial()), ["stock' = 1"]);
    let [step] = trace.steps() else { panic!("{trace}") };
    assert_eq!(step.event(), "fill");
    assert_eq!(equations(step.arguments()), ["items = {nut ↦ TRUE, bolt ↦ TRUE}"]);
    assert_eq!((step.choices()[0].name(), step.choices()[0].value()), ("stock'", &Value::Int(2)));

    let Value::Set(items) = step.arguments()[0].value() else { panic!("{trace}") };
    let [_, Value::Pair(item, truth)] = &items[..] else { panic!("{trace}") };
    assert!(matches!(&**item, Value::Element { name, index: 1, .. } if name == "bolt"));
    assert_eq!(**truth, Value::Bool(true));
}

#[test]
fn a_result_tells_its_limits() {
    let model =
        STORE.replace("events", "events convergent event rest then @keep stock ≔ stock end");
    let report = check(&model, "search.max_states = 1");
    let machine = &report.machines()[0];
    assert!(!machine.is_complete(), "{report}");
    assert_eq!(Vec::from_iter(machine.findings().iter().map(|it| it.id())), ["rodin:store/rest"]);
    assert_eq!(
        Vec::from_iter(machine.cuts()),
        ["there are more than 1 states; raise `max_states` under [search] in evbgen.toml"]
    );
    assert_eq!(
        Vec::from_iter(machine.unchecked()),
        ["convergence of store/rest: there is no variant"]
    );
    assert_eq!(Vec::from_iter(machine.picked()), ["[sets]", "ITEM = 2"]);
}

#[test]
fn a_report_can_be_read_on_another_thread() {
    let report = check(STORE, SETTINGS);
    let count = std::thread::scope(|it| it.spawn(|| report.machines()[0].findings().len()).join());
    assert_eq!(count.unwrap(), 2);
}
