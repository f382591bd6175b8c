//! An installed evbgen needs no checkout, and neither does what it writes.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;
use testbed::{copy, files, root, run};

const INSTALL: &str = "install --debug --locked --root installed";

/// With the profile and the build folder of the workspace, so that its dependencies are not built
/// again. evbgen itself is, and that is quickest without optimisation.
fn cargo(folder: &Path, arguments: &str) -> Command {
    let (manifest, settings) =
        (fs::read_to_string(root().join("Cargo.toml")).unwrap(), folder.join("profile.toml"));
    fs::write(&settings, &manifest[manifest.find("[profile.dev]").unwrap()..]).unwrap();
    let mut command = super::cargo(folder, arguments, &["package.evbgen.opt-level=0"], "target");
    command.arg("--config").arg(settings);
    command
}

/// The compiled engine needs the search that evbgen carries, and speed monitoring all of the runtime.
fn assert_works(home: &Path) {
    let evbgen = |arguments: &str| {
        let mut command = Command::new(home.join("installed/bin/evbgen"));
        command
            .args(arguments.split(' '))
            .current_dir(home)
            .env("EVBGEN_CACHE", home.join("cache"));
        run(&mut command, true)
    };
    for model in ["modes", "speed_monitoring"] {
        copy(&root().join("models").join(model), &home.join(model));
        evbgen(&format!("gen {model} --out {model}_crate"));
        let out = home.join(format!("{model}_crate"));
        for file in files(&out) {
            let committed =
                root().join("generated").join(model).join(file.strip_prefix(&out).unwrap());
            let text = fs::read_to_string(&file).unwrap();
            assert_eq!(text, fs::read_to_string(committed).unwrap().replace('\r', ""));
            assert!(!text.contains(root().to_str().unwrap()) && !text.contains("path = "));
        }
        run(&mut testbed::cargo(&out, "build --offline --target-dir target"), true);
    }
    assert!(evbgen("check modes --engine compiled").contains("980 states, 10886 transitions"));
}

#[test]
fn the_package_has_the_sources_that_evbgen_embeds() {
    let list = "package --package evbgen --list --allow-dirty --offline";
    let listed = run(&mut testbed::cargo(&root(), list), true);
    for (folder, place) in [("runtime/src", "embedded/runtime"), ("codegen/search", "search")] {
        for file in files(&root().join(folder)) {
            let packed = Path::new(place).join(file.strip_prefix(root().join(folder)).unwrap());
            assert!(listed.lines().any(|line| Path::new(line) == packed), "{}", packed.display());
        }
    }
}

#[test]
#[ignore = "slow"]
fn from_the_output_of_cargo_package() {
    let home = TempDir::new().unwrap();
    let home = home.path();
    let mut package = cargo(home, "package --package evbgen --no-verify --allow-dirty --offline");
    run(package.arg("--manifest-path").arg(root().join("Cargo.toml")), true);
    let name = concat!("evbgen-", env!("CARGO_PKG_VERSION"));
    let archive = format!("target/package/{name}.crate");
    // With the dates in the archive, cargo would take its last build for this one.
    run(Command::new("tar").args(["-xzmf", &archive]).current_dir(home), true);
    assert!(fs::read_to_string(home.join(name).join("LICENSE")).unwrap().starts_with("MIT"));
    run(cargo(home, INSTALL).args(["--offline", "--path", name]), true);
    fs::remove_dir_all(home.join(name)).unwrap();
    assert_works(home);
}

/// The repository has the files as they are now, and no symbolic links, as on Windows.
#[test]
#[ignore = "slow"]
fn from_a_git_url() {
    let home = TempDir::new().unwrap();
    // Cargo keeps a copy for each URL and commit, so neither depends on the run.
    let repository = root().join("target/repository");
    let _absent = fs::remove_dir_all(&repository);
    fs::create_dir_all(&repository).unwrap();
    let git = |arguments: &str, tree: &Path| {
        let mut git = Command::new("git");
        git.args(["-c", "user.name=evbgen", "-c", "user.email=", "-c", "commit.gpgsign=false"]);
        git.env("GIT_DIR", repository.join(".git")).env("GIT_WORK_TREE", tree).current_dir(tree);
        git.envs(["GIT_AUTHOR_DATE", "GIT_COMMITTER_DATE"].map(|it| (it, "2000-01-01T00:00:00Z")));
        run(git.args(arguments.split(' ')), true)
    };
    git("init", &repository);
    git("add --all -- . :!codegen/embedded", &root());
    git("commit --no-verify --message=evbgen", &root());
    let url = format!("file://{}", repository.display());
    run(cargo(home.path(), INSTALL).args(["--git", &url, "evbgen"]), true);
    assert_works(home.path());
}
