fn main() -> Result<(), evbgen::Error> {
    evbgen::Job::new("model").compile()
}
