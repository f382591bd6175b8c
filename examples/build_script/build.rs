//! Checks the model, and writes its module to `OUT_DIR`.

fn main() -> Result<(), evbgen::Error> {
    evbgen::Job::new("model").compile()
}
