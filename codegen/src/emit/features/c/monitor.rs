//! The C interface of a monitor.

use quote::{format_ident, quote};

use super::{Interface, Passed, Size, locals};
use crate::diagnostic::Result;
use crate::emit::features::Additions;
use crate::emit::features::MONITOR_ERRORS;
use crate::emit::ident::Case;
use crate::emit::literal::count;
use crate::emit::monitor::Context;
use crate::emit::print::Imports;
use crate::hreltl::monitor::{Kind, Source};

fn functions(interface: &mut Interface) {
    let parameter = |name: &str, passed| (format_ident!("{name}"), passed);
    let sample = || parameter("sample", Passed::Sample);
    let timed = || vec![parameter("time", Passed::Number), sample()];
    let (time, given) = (quote!(crate::Real::from_millionths(time)), quote!(&checked(sample)?));
    interface.function(
        "new",
        "Starts a trace with `sample`. A time is in millionths.",
        Passed::New,
        timed(),
        quote!(abi::initialise(monitor, crate::Monitor::new(#time, #given)?);),
    );
    interface.function(
        "flow",
        "Lets time pass, while each continuous variable goes straight to its value in `sample`.",
        Passed::Write,
        timed(),
        quote!(abi::write(monitor)?.flow(#time, #given)?;),
    );
    interface.function(
        "step",
        "Takes a discrete step to `sample`, in no time.",
        Passed::Write,
        vec![sample()],
        quote!(abi::write(monitor)?.step(#given)?;),
    );
    let when = quote!(time.write(found.map_or(0, |it| it.time.millionths())););
    interface.function(
        "first_violation",
        "The requirement that was violated first, and when; or none, and 0.",
        Passed::Read,
        vec![parameter("requirement", Passed::Out), parameter("time", Passed::Out)],
        quote! {
            let found = abi::read(monitor)?.first_violation();
            requirement.write(found.map_or(abi::NONE, |it| it.requirement as i64));
            #when
        },
    );
    interface.function(
        "violation",
        "Whether `requirement` is violated, as 0 or 1, and if so when.",
        Passed::Read,
        vec![
            parameter("requirement", Passed::Number),
            parameter("violated", Passed::Out),
            parameter("time", Passed::Out),
        ],
        quote! {
            let wanted = abi::element(requirement, "requirement", |index| crate::Requirement::ALL.get(index))?;
            let found = abi::read(monitor)?.violations().find(|it| it.requirement == *wanted);
            violated.write(found.is_some().into());
            #when
        },
    );
}

pub(in crate::emit::features) fn write(
    cx: &Context,
    krate: &str,
    out: &mut Additions,
) -> Result<()> {
    let (word, variables) = (Size::scalar(8), &cx.spec.variables);
    let sums = Size::scalar(16).times(cx.sums(Source::Values).len());
    let size = Size::of_fields([
        word,
        word.times(variables.len()),
        sums,
        word.times(2 * cx.monitored.len()),
    ]);
    let ty = format_ident!("Monitor");
    let mut interface = Interface::new(krate, &ty, "monitor", size, &MONITOR_ERRORS);
    let requirements = cx.monitored.iter().map(|it| format!("requirement {}", it.watch.name()));
    interface.group("The requirements that are monitored.".to_owned(), requirements.enumerate());
    functions(&mut interface);

    let mut names = locals();
    let name = |name: &str| names.claim_or(name, &format!("{name} value"), Case::Snake);
    interface.sample = variables.iter().map(|variable| variable.name.as_str()).map(name).collect();
    let values = variables.iter().zip(&interface.sample).map(|(variable, member)| {
        let text = member.to_string();
        match variable.kind {
            Kind::Continuous | Kind::Real => quote!(crate::Real::from_millionths(sample.#member)),
            Kind::Integer | Kind::Range(..) => quote!(sample.#member),
            Kind::Boolean => quote!(abi::boolean(sample.#member, #text)?),
        }
    });
    let (fields, values) = (&cx.fields, values.collect::<Vec<_>>());
    let parameter = if values.is_empty() { quote!(_) } else { quote!(sample) };
    // C has no empty struct.
    interface.sample.extend(values.is_empty().then(|| format_ident!("unused")));
    let (members, errors) = (&interface.sample, MONITOR_ERRORS.map(|it| format_ident!("{it}")));
    let ([unnamed, named @ ..], statuses) = (errors, (2..).map(count));
    let items = quote! {
        /// A sample as C has it.
        #[repr(C)]
        pub struct Sample { #(#members: i64),* }

        fn checked(#parameter: &Sample) -> Result<crate::Sample, abi::Failure> {
            Ok(crate::Sample { #(#fields: #values),* })
        }

        impl From<crate::Error> for abi::Failure {
            fn from(error: crate::Error) -> Self {
                let (status, label) = match error {
                    crate::Error::#unnamed => (1, ""),
                    #(crate::Error::#named(name) => (#statuses, name),)*
                };
                Self { status, owner: "", label }
            }
        }
    };
    interface.write(items, &Imports::new(), out)
}
