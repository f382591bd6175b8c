//! Finds the numbers of a specification's paragraphs in a comment.

/// After these, a number of two parts is a paragraph, and not a decimal fraction.
const CUES: &[&str] =
    &["§", "cf", "see", "section", "chapter", "paragraph", "clause", "requirement", "req"];
/// After these, no number is one.
const VERSIONS: &[&str] = &["version", "release", "issue", "baseline", "rodin", "v"];

/// Numbers such as `3.5.3.4` and `A.3.7`, each once. One such as `4.6` counts only if the words
/// around it, or `is_known`, say that it is a paragraph.
pub fn cited(comment: &str, is_known: impl Fn(&str) -> bool) -> Vec<&str> {
    let is_inner = |c: char| c.is_alphanumeric() || matches!(c, '.' | '_');
    let (mut found, mut end) = (indexmap::IndexSet::new(), 0);
    for word in comment.split_inclusive(|c| !is_inner(c)) {
        let start = end;
        end += word.len();
        let Some(number) = number(word.trim_end_matches(|c| !is_inner(c) || c == '.')) else {
            continue;
        };
        let (before, after) = (comment[..start].trim_end(), &comment[start + number.len()..]);
        let cue = before.rsplit([' ', '\n', '(']).next().unwrap_or_default();
        let cue = cue.trim_end_matches(['.', ':']).to_lowercase();
        // The name of a document, such as EN-50128.
        let is_document = cue.starts_with(char::is_alphabetic)
            && cue.contains('-')
            && cue.ends_with(char::is_numeric);
        let is_paragraph = number.split('.').count() > 2
            || number.starts_with(char::is_alphabetic)
            || CUES.contains(&cue.as_str())
            || is_document
            || (before.ends_with('(') && after.starts_with(')'))
            || is_known(number);
        if is_paragraph && !VERSIONS.contains(&cue.as_str()) {
            found.insert(number);
        }
    }
    found.into_iter().collect()
}

/// The word less a last part such as `.b`, if that is a number with dots and no date.
fn number(word: &str) -> Option<&str> {
    let is_letter =
        |part: &str, case: fn(&u8) -> bool| matches!(part.as_bytes(), [only] if case(only));
    let item = word.rsplit_once('.').filter(|(_, last)| is_letter(last, u8::is_ascii_lowercase));
    let number = item.map_or(word, |(number, _)| number);
    let is_count = |part: &str| {
        (1..=3).contains(&part.len())
            && !part.starts_with('0')
            && part.bytes().all(|it| it.is_ascii_digit())
    };
    let (first, rest) = number.split_once('.')?;
    let starts_well = is_count(first) || is_letter(first, u8::is_ascii_uppercase);
    (starts_well && rest.split('.').all(|part| is_count(part) || part == "0")).then_some(number)
}

/// Puts `3.9` before `3.10`, and both before `A.1`.
pub fn order(number: &str) -> Vec<Result<u32, &str>> {
    number.split('.').map(|part| part.parse().map_err(|_| part)).collect()
}
