//! The feature `c`: safe `extern "C"` functions, the macro that exports them, and their header.

pub(super) mod machine;
#[cfg(feature = "hreltl")]
pub(super) mod monitor;

use std::path::Path;

use askama::Template;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Additions;
use crate::diagnostic::Result;
use crate::emit::docs::Doc;
use crate::emit::ident::{Case, Namespace};
use crate::emit::literal::count;
use crate::emit::print::{Imports, print};
use crate::emit::source;
use crate::lower::layout::Size;

/// Of C, POSIX and the common C libraries.
const SYSTEM_HEADERS: &str = "aio alloca assert complex cpio ctype dirent dlfcn elf endian err errno error fcntl \
    features fenv float fmtmsg fnmatch ftw getopt glob grp iconv inttypes io iso646 langinfo libgen limits link locale \
    malloc math memory monetary mqueue ndbm netdb nl_types paths poll printf process pthread pty pwd regex sched search \
    semaphore setjmp shadow signal spawn stdalign stdarg stdatomic stdbit stdbool stdckdint stddef stdint stdio stdlib \
    stdnoreturn string strings syscall syslog tar termios tgmath threads time trace uchar ulimit unistd utime utmp utmpx \
    values wait wchar wctype wordexp";
const ABI: &str = include_str!("../../../../templates/features/abi.rs");

/// The keywords of C and C++ that Rust lacks, and the macros in lower case that a program may have.
const RESERVED: &str = "alignas alignof and and_eq asm assert auto bitand bitor bool case catch char char16_t \
    char32_t char8_t class co_await co_return co_yield compl complex concept const_cast consteval constexpr constinit \
    decltype default delete double dynamic_cast errno explicit export float friend goto i386 imaginary inline int \
    int64_t linux long mutable namespace new noexcept noreturn not not_eq nullptr operator or or_eq private protected \
    public register reinterpret_cast requires restrict short signed sizeof static_assert static_cast stderr stdin \
    stdout switch template this thread_local throw typedef typeid typename typeof_unqual union unix unsigned using void \
    volatile wchar_t xor xor_eq";

/// Names that are free in both languages.
fn locals() -> Namespace {
    Namespace::locals().and(RESERVED).and("abi error item machine monitor number_of")
}

#[derive(Clone, Copy, PartialEq)]
enum Passed {
    /// A slot to initialise, to read, or to change.
    New,
    Read,
    Write,
    Number,
    Out,
    Sample,
}

struct Function {
    /// Without the crate's prefix.
    name: Ident,
    /// Markdown that also reads well as a comment in C.
    about: String,
    /// `error` follows them.
    parameters: Vec<(Ident, Passed)>,
    /// Statements, in which each pointer is a reference and `?` fails the call.
    body: TokenStream,
}

type Constant = (String, usize);

struct Group {
    about: String,
    constants: Vec<Constant>,
}

struct Interface<'a> {
    krate: &'a str,
    /// The Rust type that C keeps, and what C calls it.
    ty: &'a Ident,
    noun: &'static str,
    size: Size,
    owns_memory: bool,
    functions: Vec<Function>,
    function_names: Namespace,
    errors: Vec<Constant>,
    groups: Vec<Group>,
    constant_names: Namespace,
    left_out: Vec<String>,
    /// The fields of a monitor's sample.
    sample: Vec<Ident>,
}

#[derive(Template)]
#[template(path = "features/header.h", escape = "none")]
struct Header<'a> {
    krate: &'a str,
    prefix: &'a str,
    upper: String,
    /// The system has a header of the same name.
    has_namesake: bool,
    noun: &'a str,
    copying: String,
    alignment: usize,
    words: usize,
    left_out: &'a [String],
    errors: &'a [Constant],
    groups: &'a [Group],
    sample: &'a [Ident],
    functions: Vec<(&'a str, String)>,
}

impl<'a> Interface<'a> {
    /// `errors` are the kinds of the crate's `Error`, which get the statuses from 1 on.
    fn new(krate: &'a str, ty: &'a Ident, noun: &'static str, size: Size, errors: &[&str]) -> Self {
        let mut interface = Interface {
            krate,
            ty,
            noun,
            size,
            owns_memory: false,
            functions: Vec::new(),
            function_names: Namespace::default(),
            errors: Vec::new(),
            groups: Vec::new(),
            constant_names: Namespace::reserving(
                "OK NULL_POINTER BAD_ARGUMENT NOT_INITIALISED NONE",
            ),
            left_out: Vec::new(),
            sample: Vec::new(),
        };
        interface.errors = interface.constants((1..).zip(errors.iter().map(|&it| it.to_owned())));
        let (slot, about) = (interface.slot(), "Ends its use, and frees any memory that it holds.");
        interface.function(
            "release",
            about,
            Passed::Write,
            Vec::new(),
            quote!(abi::release(#slot)?;),
        );
        interface
    }

    fn prefix(&self) -> &str {
        self.krate.trim_end_matches('_')
    }

    fn slot(&self) -> Ident {
        format_ident!("{}", self.noun)
    }

    fn constants(&mut self, all: impl Iterator<Item = (usize, String)>) -> Vec<Constant> {
        let upper = self.prefix().to_uppercase();
        let mut claim = |name: &str| self.constant_names.claim(name, Case::Shouty);
        all.map(|(value, name)| (format!("{upper}_{}", claim(&name)), value)).collect()
    }

    fn group(&mut self, about: String, constants: impl Iterator<Item = (usize, String)>) {
        let constants = self.constants(constants);
        // C has no empty enum.
        self.groups.extend((!constants.is_empty()).then_some(Group { about, constants }));
    }

    fn function(
        &mut self,
        name: &str,
        about: &str,
        slot: Passed,
        mut parameters: Vec<(Ident, Passed)>,
        body: TokenStream,
    ) {
        parameters.insert(0, (self.slot(), slot));
        let name = self.function_names.claim(name, Case::Snake);
        self.functions.push(Function { name, about: about.to_owned(), parameters, body });
    }

    /// `root` is the path to the crate, and `module` leads to the module `c`.
    fn rust_type(&self, passed: Passed, root: &str, module: &str) -> String {
        let slot = |alias| format!("{module}abi::{alias}<'_, {root}::{}>", self.ty);
        match passed {
            Passed::New => slot("New"),
            Passed::Read => slot("Read"),
            Passed::Write => slot("Write"),
            Passed::Number => "i64".to_owned(),
            Passed::Out => format!("{module}abi::Out<'_>"),
            Passed::Sample => format!("::core::option::Option<&{module}Sample>"),
        }
    }

    fn definition(&self, Function { name, about, parameters, body }: &Function) -> TokenStream {
        let declarations = parameters.iter().map(|(name, passed)| {
            let ty: TokenStream = self.rust_type(*passed, "crate", "").parse().unwrap_or_default();
            quote!(#name: #ty)
        });
        // All before the body, so that a null pointer is refused before anything changes.
        let pointers = parameters.iter().filter(|it| it.1 != Passed::Number).map(|(name, _)| {
            let text = name.to_string();
            quote!(let #name = abi::pointer(#name, #text)?;)
        });
        let doc = Doc::new(about);
        quote! {
            #doc
            pub extern "C" fn #name(#(#declarations,)* error: abi::Detail<'_>) -> abi::Status {
                abi::run(error, || { #(#pointers)* #body Ok(()) })
            }
        }
    }

    /// As text, since the printer does not lay out a macro.
    fn export_macro(&self) -> String {
        let export = |Function { name, parameters, .. }: &Function| {
            let declarations = parameters.iter().map(|(name, passed)| {
                format!(
                    "            {name}: {},\n",
                    self.rust_type(*passed, "$crate", "$crate::c::")
                )
            });
            let arguments = parameters.iter().map(|(name, _)| format!("{name}, "));
            format!(
                "        #[unsafe(no_mangle)]\n        extern \"C\" fn {}_{name}(\n{}            \
                 error: $crate::c::abi::Detail<'_>,\n        ) -> $crate::c::abi::Status {{\n            \
                 $crate::c::{name}({}error)\n        }}\n",
                self.prefix(),
                String::from_iter(declarations),
                String::from_iter(arguments),
            )
        };
        format!(
            "\n/// Exports the functions of the header. Invoke it once, in a `staticlib` or `cdylib` crate.\n\
             #[macro_export]\nmacro_rules! export_c {{\n    () => {{\n{}    }};\n}}\n",
            self.functions.iter().map(export).collect::<String>()
        )
    }

    fn declaration(&self, function: &Function) -> String {
        let (prefix, noun) = (self.prefix(), self.noun);
        // A parameter would hide the type of the last one.
        let free = |name: &Ident| {
            if *name == format!("{prefix}_error") { format!("{name}_") } else { name.to_string() }
        };
        let parameters = function.parameters.iter().map(|(name, passed)| (free(name), passed));
        let parameters = parameters.map(|(name, passed)| match passed {
            Passed::New | Passed::Write => format!("{prefix}_{noun} *{name}, "),
            Passed::Read => format!("const {prefix}_{noun} *{name}, "),
            Passed::Number => format!("int64_t {name}, "),
            Passed::Out => format!("int64_t *{name}, "),
            Passed::Sample => format!("const {prefix}_sample *{name}, "),
        });
        format!(
            "{prefix}_{}({}{prefix}_error *error)",
            function.name,
            String::from_iter(parameters)
        )
    }

    /// `items` are what else the module needs, among them `From<Error> for abi::Failure`.
    fn write(self, items: TokenStream, imports: &Imports, out: &mut Additions) -> Result<()> {
        // The mark, and the tag of an `Option` that may find no niche.
        let alignment = self.size.alignment.max(8);
        let bytes = (alignment + self.size.alignment + self.size.bytes).next_multiple_of(alignment);
        let copying = match self.owns_memory {
            true => "It owns memory on the heap: do not copy it, and release it when done.",
            false => "It may be copied, and needs no release.",
        };
        let header = crate::diagnostic::text::render(&Header {
            krate: self.krate,
            prefix: self.prefix(),
            upper: self.prefix().to_uppercase(),
            has_namesake: SYSTEM_HEADERS.split_whitespace().any(|it| it == self.krate),
            noun: self.noun,
            copying: match self.functions.iter().any(|function| function.name == "new") {
                true => format!(
                    "The {}, for `{}_new` to initialise. {copying}",
                    self.noun,
                    self.prefix()
                ),
                false => "C cannot make one, as INITIALISATION takes a set.".to_owned(),
            },
            alignment,
            words: bytes / 8,
            left_out: &self.left_out,
            errors: &self.errors,
            groups: &self.groups,
            sample: &self.sample,
            functions: self.functions.iter().map(|it| (&*it.about, self.declaration(it))).collect(),
        })?;
        out.files.insert(Path::new("include").join(format!("{}.h", self.krate)), header);

        let definitions = self.functions.iter().map(|function| self.definition(function));
        let (ty, bytes, alignment) = (self.ty, count(bytes), count(alignment));
        let items = quote! {
            pub mod abi;

            const _: () = abi::assert_room::<crate::#ty>(#bytes, #alignment);

            #items
            #(#definitions)*
        };
        let about = "The functions of the C header, which says how values cross.";
        out.files.insert(source("c"), print(about, items, imports)?.text + &self.export_macro());
        out.copy("c/abi", ABI);
        Ok(())
    }
}
