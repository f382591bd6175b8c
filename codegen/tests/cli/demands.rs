//! What a check must come to besides having no error, as flags and as settings.

use crate::sandbox::{Sandbox, has};

/// Each flag fails its model, and so does the setting; the other two do not.
#[test]
fn each_demand_fails_only_what_it_is_about() {
    let demands = [
        ("require-complete", "error: a complete search is required"),
        ("deny-warnings", "error: warnings are denied"),
        ("deny-unchecked", "error: each claim is required to be checked"),
    ];
    let accepted = "[[accept]]\nfinding = 'deadlock'\nreason = 'It ends at the top.'\n";
    for (unmet, settings) in
        [&format!("{accepted}[search]\nmax_states = 2\n"), "", accepted].into_iter().enumerate()
    {
        for (at, (flag, error)) in demands.into_iter().enumerate() {
            let sandbox = Sandbox::new();
            sandbox.write("model/evbgen.toml", settings);
            if unmet == 2 {
                sandbox.write("model/Seq.tuf", "");
            }
            // An incomplete search leaves claims open, too.
            let status = i32::from(at == unmet || (unmet, at) == (0, 2));
            sandbox.run("check model", 0);
            let by_flag = sandbox.run(&format!("check model --{flag}"), status);
            assert_eq!(by_flag.trim_end().ends_with(error), status == 1, "{by_flag}");
            sandbox.run(&format!("gen model --out out --{flag}"), status);
            assert_eq!(sandbox.path("out").exists(), status == 0);

            sandbox.write(
                "model/evbgen.toml",
                &format!("{settings}[check]\n{} = true", flag.replace('-', "_")),
            );
            assert_eq!(sandbox.run("check model", status), by_flag);
        }
    }
}

#[test]
fn the_last_line_of_gen_says_that_the_check_was_incomplete() {
    let sandbox = Sandbox::new();
    let last = |arguments| sandbox.run(arguments, 0).lines().last().unwrap().to_owned();
    assert!(!last("gen model --out out").contains("INCOMPLETE"));
    sandbox.write("model/evbgen.toml", "search.max_states = 2");
    has(&last("gen model --out out"), &["wrote out", "but the check is INCOMPLETE"]);
    has(&last("gen model --out out --check"), &["up to date", "but the check is INCOMPLETE"]);
}
