//! Gives each comment of a text to the element that it is about. rossi gives all to the one before.

use rossi::Component;
use rossi::ast::Span;
use rossi::comments::{comment_spans, comment_text};

/// The words that can stand between two elements without ending anything.
const CLAUSES: &str = "any axioms begin constants events invariants sets then theorems variables variant when where with witness";

struct Element<'a> {
    start: usize,
    comment: &'a mut Option<String>,
    /// A component or an event.
    is_header: bool,
}

/// `code` is `text` with its comments blanked.
pub fn attach(text: &str, code: &str, components: &mut [Component]) {
    let mut elements = Vec::from_iter(components.iter_mut().flat_map(elements));
    elements.sort_by_key(|it| it.start);
    elements.iter_mut().for_each(|it| *it.comment = None);
    // Of the last comment, if it was after code: its column and its end.
    let mut trailing: Option<(usize, usize)> = None;
    for Span { start, end } in comment_spans(text) {
        let line = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let column = text[line..start].chars().count();
        let continues = trailing.is_some_and(|(above, end)| {
            above == column && text[end..start].trim_matches([' ', '\t']) == "\n"
        });
        let is_trailing = continues || !code[line..start].trim().is_empty();
        trailing = is_trailing.then_some((column, end));

        let next = elements.partition_point(|it| it.start <= start);
        let follows_header = next > 0 && elements[next - 1].is_header;
        let leads = |element: &Element| {
            let is_clause = |word: &str| CLAUSES.split(' ').any(|it| it.eq_ignore_ascii_case(word));
            code[end..element.start].split_whitespace().all(|it| !follows_header && is_clause(it))
        };
        let is_ahead = !is_trailing && elements.get(next).is_some_and(leads);
        let owner = elements.get_mut(if is_ahead { next } else { next.saturating_sub(1) });
        if let Some((owner, comment)) = owner.zip(comment_text(&text[start..end])) {
            let earlier = owner.comment.take().map_or(String::new(), |it| it + "\n");
            *owner.comment = Some(earlier + &comment);
        }
    }
}

fn elements(component: &mut Component) -> Vec<Element<'_>> {
    let (mut headers, mut parts) = (Vec::new(), Vec::new());
    let (mut names, mut predicates, mut actions) = (Vec::new(), Vec::new(), Vec::new());
    match component {
        Component::Context(context) => {
            headers.push((context.span.or(context.name_span), &mut context.comment));
            names.extend(context.sets.iter_mut().chain(&mut context.constants));
            predicates.extend(&mut context.axioms);
        }
        Component::Machine(machine) => {
            headers.push((machine.span.or(machine.name_span), &mut machine.comment));
            names.extend(&mut machine.variables);
            predicates.extend(&mut machine.invariants);
            parts.extend(machine.variants.iter_mut().map(|it| (it.span, &mut it.comment)));
            if let Some(event) = &mut machine.initialisation {
                headers.push((event.span, &mut event.comment));
                predicates.extend(event.with.iter_mut().chain(&mut event.witnesses));
                actions.extend(&mut event.actions);
            }
            for event in &mut machine.events {
                headers.push((event.span.or(event.name_span), &mut event.comment));
                names.extend(&mut event.parameters);
                predicates.extend(event.guards.iter_mut().chain(&mut event.with));
                predicates.extend(&mut event.witnesses);
                actions.extend(&mut event.actions);
            }
        }
    }
    parts.extend(names.into_iter().map(|it| (it.span, &mut it.comment)));
    parts.extend(predicates.into_iter().map(|it| (it.span, &mut it.comment)));
    parts.extend(actions.into_iter().map(|it| (it.span, &mut it.comment)));
    let all =
        headers.into_iter().map(|it| (it, true)).chain(parts.into_iter().map(|it| (it, false)));
    all.filter_map(|((span, comment), is_header)| {
        Some(Element { start: span?.start, comment, is_header })
    })
    .collect()
}
