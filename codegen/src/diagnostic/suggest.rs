//! Help for a name that does not exist.

/// More names than this are no help in one line.
const LISTED: usize = 30;

/// "did you mean …?", if one of `known` is close to `name`.
pub fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let lower = name.to_lowercase();
    let length = name.chars().count();
    let tolerance = (length / 3).max(1).min(length.saturating_sub(1));
    known
        .into_iter()
        .map(|known| (strsim::osa_distance(&lower, &known.to_lowercase()), known))
        .filter(|(distance, _)| *distance <= tolerance)
        .min()
        .map(|(_, nearest)| format!("did you mean `{nearest}`?"))
}

/// The nearest of `known`, if any is near, and then all of them. `plural` says what they are.
pub fn choices<'a>(name: &str, plural: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let list = match known.len() {
        0 => format!("there are no {plural}"),
        1..=LISTED => format!("the {plural} are {}", known.join(", ")),
        all => format!("the {plural} are {} and {} more", known[..LISTED].join(", "), all - LISTED),
    };
    match did_you_mean(name, known) {
        Some(nearest) => format!("{nearest} ({list})"),
        None => list,
    }
}
