//! What formulas mean, and how bad ones are refused.

use serde_json::json;
use tempfile::TempDir;

use crate::{answer, conflict_lines, printed, refusal, validate, written};

const VARIABLES: &str = "VAR x: continuous; y: continuous; r: real; n: integer; k: 1..3; a: boolean; b: boolean; FROZENVAR c: real;\n";

#[test]
fn formulas_mean_what_the_paper_says() {
    let cases = [
        // A continuous variable passes every value, unless a step takes it over.
        ("x<0 & F x>0 & G x!=0", true),
        ("x<0 & F x>0 & G x!=0 & G !(next(x)!=x)", false),
        ("x<0 & (x<0 U x>0) & G !(next(x)!=x)", false),
        ("x<0 & (x<=0 U x>0) & G !(next(x)!=x)", true),
        ("r<0 & F r>0 & G !X TRUE", false),
        ("c=1 & F c=2", false),
        // Time passes.
        ("G X TRUE", false),
        ("G (next(a) | next(!a))", false),
        ("G F X TRUE", true),
        // Derivatives bind values.
        ("G der(x)=1 & G F next(x)=0", true),
        ("x=0 & G der(x)>0 & (!X TRUE U x<0)", false),
        ("x=0 & y=0 & G (der(x)=2 & der(y)=1) & (!X TRUE U (x=4 & y=2))", true),
        ("x=0 & y=0 & G (der(x)=2 & der(y)=1) & (!X TRUE U (x=4 & y=3))", false),
        ("x=y & G der(x-y)=0 & (!X TRUE U x!=y)", false),
        ("c=2 & x=0 & y=0 & G (der(x)=c & der(y)=1) & (!X TRUE U (y=1 & x=2))", true),
        // Types.
        ("2*n=1", false),
        ("2*r=1 & r=0.5 & n=-3", true),
        ("F (k>3 | k<1)", false),
        ("k=2 & (case k=1: 10; k<3: 20; TRUE: 30; esac)!=20", false),
        ("(a W b) & G !b", true),
        ("(a U b) & G !b", false),
        ("(a V b) & F !b & G !a", false),
        // A letter spans a flow, and `;` is a step.
        ("({x<=1} <>-> x=1) & x=0", true),
        ("({a;b} <>-> TRUE) & G (a -> !next(b))", false),
        ("({a:b} <>-> TRUE) & G !(a & b)", false),
        ("({a[*];b} <>-> TRUE) & G !a", true),
        ("({a[+];b} <>-> TRUE) & G !a", false),
        ("({a[*];b} <>-> TRUE) & G !b", false),
        ("{{a;a} && {a;a;a}} <>-> TRUE", false),
        ("({{a} | {b}} <>-> TRUE) & !a", true),
        ("{[*0]} <>-> TRUE", false),
        ("{{[*];a;[*]} && {[*];b;[*]} && {[*];x>0;[*]} && {[*];y>0;[*]}} <>-> X X X b", true),
        ("{{[*];[*];[*]} && {[*];[*];[*]} && {[*];[*];[*]}} |-> TRUE", true),
        ("G DER(x)=1 & G F NEXT(x)=0 & n=3 & n/2=1.5", true),
        ("({[*];a;a} |-> b) & F (a & X (a & !b & X TRUE))", false),
    ];
    let folder = TempDir::new().unwrap();
    let spec = written(&folder, VARIABLES);
    for (formula, has_trace) in cases {
        let found = answer(validate(&spec).args(["--scenario", formula, "--bound", "7"]));
        assert_eq!(
            (found["result"] == "sat", found["cause"].as_str()),
            (has_trace, None),
            "{formula}"
        );
    }
}

#[test]
fn only_a_proof_is_called_unsat() {
    let folder = TempDir::new().unwrap();
    // A clock that is never set has a trace, but no lasso.
    let clock = written(
        &folder,
        "VAR t: continuous;\nFORMULA G der(t)=1\nFORMULA t=0\nFORMULA G !(next(t)!=t)",
    );
    let found = answer(&mut validate(&clock));
    assert_eq!(
        (&found["result"], conflict_lines(&found), &found["status"]),
        (&json!("none-within-bound"), vec![2, 4], &json!(1))
    );
    let text = printed(&mut validate(&clock));
    assert!(
        !text.contains("unsat") && !text.contains("inconsistent") && text.contains("not ruled out"),
        "{text}"
    );

    let proved = answer(validate(&clock).args(["--property", "t<1"]));
    assert_eq!(
        (&proved["result"], conflict_lines(&proved), &proved["status"]),
        (&json!("unsat"), vec![3], &json!(0))
    );
    assert!(printed(validate(&clock).args(["--property", "t<1"])).contains("may be inconsistent"));

    let counter = written(&folder, "VAR n: 0..9;\nFORMULA n=0 & G !(next(n)>n+1)");
    let result = |bound| {
        answer(validate(&counter).args(["--scenario", "F n=9", "--bound", bound]))["result"].clone()
    };
    assert_eq!([result("10"), result("11")], ["none-within-bound", "sat"]);
    assert_eq!(answer(validate(&counter).args(["--scenario", "n=1"]))["result"], "unsat");
}

#[test]
fn a_property_fails_with_a_trace_or_if_the_specification_has_none() {
    let folder = TempDir::new().unwrap();
    let ask = |text: &str, property| {
        answer(
            validate(&written(&folder, &format!("{VARIABLES}{text}")))
                .args(["--property", property]),
        )
    };
    let broken = ask("FORMULA G 3*r>=1", "3*r>1");
    assert_eq!((&broken["status"], &broken["trace"][0]["values"]["r"]), (&json!(1), &json!("1/3")));
    let forced = ask("FORMULA G r>=1", "r>0");
    assert_eq!((&forced["status"], &forced["result"]), (&json!(0), &json!("unsat")));
    let vacuous =
        ask("FORMULA G r>=1\nFORMULA a\n-- the low one\nFORMULA NAME low := F r<0", "G b");
    assert_eq!((&vacuous["status"], &vacuous["conflict_has_question"]), (&json!(1), &json!(false)));
    assert_eq!(
        vacuous["conflict"][1],
        json!({"line": 5, "name": "low", "comment": "the low one", "formula": "F r<0"})
    );
}

#[test]
fn an_error_has_its_line_column_and_reason() {
    let deep = format!("FORMULA {}a", "(".repeat(100_000));
    let cases = [
        ("FORMULA G (x*y>0)", 12, "two continuous quantities are multiplied"),
        ("FORMULA der(x)<y", 9, "a derivative is compared with a continuous variable"),
        ("FORMULA 1/r>0", 11, "the divisor is not a number"),
        ("FORMULA der(x)=next(r)", 9, "both `next` and `der`"),
        ("FORMULA der(r)=1", 13, "only a continuous variable has a derivative"),
        ("FORMULA G (a & speed>0)", 16, "`speed` is not declared"),
        ("FORMULA a + 1>0", 9, "where a number is needed"),
        ("FORMULA G x", 11, "where something true or false is needed"),
        ("FORMULA G (a", 13, "expected `)`, and found the end"),
        ("FORMULA a # b", 11, "`#` has no meaning here"),
        ("FORMULA {a;F b} |-> a", 12, "no temporal operator"),
        ("FORMULA r=case a: 1; esac", 16, "no value where all its conditions fail"),
        ("FORMULA {a} |-> b -> a", 19, "`->` cannot follow `|->` without brackets"),
        ("FORMULA !next(a) = b", 9, "`!` may belong to the comparison"),
        ("VAR x: real;", 5, "`x` is declared twice"),
        ("VAR m: 3..1;", 8, "this range is empty"),
        (&deep, 210, "nests at most"),
    ];
    let folder = TempDir::new().unwrap();
    for (text, column, reason) in cases {
        let said = refusal(&mut validate(&written(&folder, &format!("{VARIABLES}{text}"))));
        assert!(
            said.contains(&format!("spec.hreltl:2:{column}")) && said.contains(reason),
            "{said}"
        );
    }
    let nested =
        format!("FORMULA {}FALSE{}", "case ".repeat(40), ": TRUE; TRUE: FALSE; esac".repeat(40));
    assert!(
        refusal(&mut validate(&written(&folder, &nested)))
            .contains("written out, this has more than")
    );
    assert!(
        refusal(&mut validate(&written(&folder, "-- empty")))
            .contains("no variable and no formula")
    );
    assert!(refusal(&mut validate(&written(&folder, "\n\nFORMULA z"))).contains("3 | FORMULA z"));
    let spec = written(&folder, VARIABLES);
    assert!(refusal(validate(&spec).args(["--scenario", "F z"])).contains("--scenario:1:3"));
    assert!(refusal(validate(&spec).args(["--show", "z"])).contains("cannot show `z`"));
    assert!(
        refusal(validate(&spec).arg("--save-smt").arg(&spec)).contains("it is the specification")
    );
}
