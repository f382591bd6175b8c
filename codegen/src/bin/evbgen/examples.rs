//! What `--help` ends with.

pub const ALL: &str = "Examples:
  evbgen check my_project
  evbgen init my_project
  evbgen gen my_project --out my_crate
  evbgen report my_project --out report.html";

pub const CHECK: &str = "Examples:
  evbgen check my_project
  evbgen check my_project --machine m2 --engine sat
  evbgen check export.zip --format sarif > findings.sarif";

pub const GEN: &str = "Examples:
  evbgen gen my_project --out my_crate
  evbgen gen my_project --out my_crate --check
  evbgen gen my_project --out my_crate --watch
  evbgen gen requirements.hreltl --out my_monitor";

pub const INIT: &str = "Examples:
  evbgen init my_project
  evbgen init my_project --machine m2 --out m2.toml";

pub const REPORT: &str = "Examples:
  evbgen report my_project --out report.html
  evbgen report my_project --machine m2 --engine sat --out m2.html";

pub const REPLAY: &str = "Examples:
  evbgen replay my_project trace.json
  evbgen replay my_project session.prob2trace --machine m2";

pub const ANIMATE: &str = "Examples:
  evbgen animate my_project --machine m2
  evbgen animate my_project < commands.txt";

pub const VALIDATE: &str = "Examples:
  evbgen validate requirements.hreltl
  evbgen validate requirements.hreltl --property 'G (speed <= 160)'";

pub const COMPLETIONS: &str = "Examples:
  evbgen completions bash > ~/.local/share/bash-completion/completions/evbgen
  evbgen completions fish > ~/.config/fish/completions/evbgen.fish
  evbgen completions zsh > ~/.zfunc/_evbgen";
