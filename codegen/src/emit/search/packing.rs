//! Where each field of the machine goes in a key, and the code that puts it there and takes it out.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::emit::Context;
use crate::emit::literal::number;
use crate::emit::routine::converted;
use crate::emit::types::primitive;
use crate::lower::layout::{Layout, Range, Store};
use crate::model::{RegionId, Symbol};

/// A variable that takes more is kept once for all states that share its value.
const MAX_INLINE_BITS: usize = 512;
/// What a cell is expected to take.
const BITS_OF_CELL: usize = 16;

/// Fixed bits and cells: how many, or how many come before.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub bits: usize,
    pub cells: usize,
}

impl Size {
    const CELL: Size = Size { bits: 0, cells: 1 };

    fn of_values(count: u64) -> Size {
        Size { bits: count.next_power_of_two().ilog2() as usize, cells: 0 }
    }

    fn plus(self, other: Size, times: usize) -> Size {
        Size {
            bits: other.bits.saturating_mul(times).saturating_add(self.bits),
            cells: other.cells.saturating_mul(times).saturating_add(self.cells),
        }
    }

    /// `None` if it has no fixed number of parts.
    fn of(layout: &Layout) -> Option<Size> {
        Some(match layout {
            Layout::Int(..) if span(layout).count() > 1 << 32 => Size::CELL,
            Layout::Int(..) => Size::of_values(span(layout).count()),
            Layout::Bool | Layout::Element { .. } => Size::of_values(layout.count() as u64),
            Layout::Pair(left, right) => Size::of(left)?.plus(Size::of(right)?, 1),
            Layout::Bits(element) => Size { bits: element.count(), cells: 0 },
            Layout::Array(key, value) => Size::default().plus(Size::of(value)?, key.count()),
            Layout::Map(..) => Size::of(&parts(layout))?,
            Layout::Sorted(..) | Layout::Heap(_) | Layout::Opaque(_) => return None,
        })
    }

    fn is_word(self) -> bool {
        self.cells == 0 && self.bits <= 64
    }
}

/// The values that an integer can have. An unused slot holds zero, whatever the range.
fn span(layout: &Layout) -> Range {
    match *layout {
        Layout::Int(range, Store::Index) => range,
        _ => layout.shape().range().join(Range::only(0)),
    }
}

/// A map as its keys and its values.
fn parts(map: &Layout) -> Layout {
    let Layout::Map(key, value) = map else { return map.clone() };
    Layout::pair(Layout::Bits(key.clone()), Layout::Array(key.clone(), value.clone()))
}

/// Where a value is: in the key, or in a word that is put together first.
#[derive(Clone)]
struct Place {
    word: Option<Ident>,
    bit: TokenStream,
    cell: TokenStream,
    /// How many loops and words are around it, which keeps their names apart.
    depth: usize,
}

impl Place {
    fn after(&self, Size { bits, cells }: Size, times: &TokenStream) -> Place {
        let Place { bit, cell, .. } = self;
        let (bit, cell) = (quote!(#bit + #bits * #times), quote!(#cell + #cells * #times));
        Place { bit, cell, depth: self.depth + 1, word: self.word.clone() }
    }

    fn in_word(&self) -> (Ident, Place) {
        let word = self.name("word");
        let place = Place {
            word: Some(word.clone()),
            bit: quote!(0),
            cell: quote!(0),
            depth: self.depth + 1,
        };
        (word, place)
    }

    fn name(&self, what: &str) -> Ident {
        format_ident!("_{what}{}", self.depth)
    }

    fn put(&self, key: &Ident, width: impl quote::ToTokens, value: TokenStream) -> TokenStream {
        let bit = &self.bit;
        match &self.word {
            Some(word) => quote!(#word |= (#value) << (#bit);),
            None => quote!(#key.bits(#bit, #width, #value);),
        }
    }

    fn take(&self, width: impl quote::ToTokens) -> TokenStream {
        let bit = &self.bit;
        match &self.word {
            Some(word) => quote!(((#word >> (#bit)) & (u64::MAX >> (64 - #width)))),
            None => quote!(key.bits(#bit, #width)),
        }
    }
}

enum Field<'a> {
    Region(RegionId),
    Inline(Symbol, &'a Layout),
    Pooled(Symbol, &'a Layout),
}

pub(super) struct Packing<'a> {
    cx: &'a Context<'a>,
    fields: Vec<(Field<'a>, Place)>,
    pub size: Size,
}

fn pool(variable: Symbol) -> Ident {
    format_ident!("Pool{}_", variable.0)
}

impl<'a> Packing<'a> {
    pub fn new(cx: &'a Context<'a>) -> Self {
        let variables = &cx.machine.variables;
        let regions =
            cx.packed_regions(variables).map(|id| (Field::Region(id), region_size(cx, id)));
        let plain =
            variables.iter().filter(|it| cx.names.fields.contains_key(it)).map(|&variable| {
                let layout = &cx.layouts[variable];
                match Size::of(layout) {
                    Some(size)
                        if size.cells.saturating_mul(BITS_OF_CELL).saturating_add(size.bits)
                            <= MAX_INLINE_BITS =>
                    {
                        (Field::Inline(variable, layout), size)
                    }
                    _ => (Field::Pooled(variable, layout), Size::CELL),
                }
            });
        let (mut fields, mut size) = (Vec::new(), Size::default());
        for (field, own) in regions.chain(plain) {
            let Size { bits, cells } = size;
            fields.push((
                field,
                Place { word: None, bit: quote!(#bits), cell: quote!(#cells), depth: 0 },
            ));
            size = size.plus(own, 1);
        }
        Packing { cx, fields, size }
    }

    pub fn pools(&self) -> TokenStream {
        let declare = |(field, _): &(Field, Place)| {
            let Field::Pooled(variable, layout) = field else { return None };
            let (name, ty) = (pool(*variable), self.cx.rust_type(layout));
            Some(quote!(static #name: evbgen_search::Pool<#ty> = evbgen_search::Pool::new();))
        };
        self.fields.iter().filter_map(declare).collect()
    }

    fn positions(&self, id: RegionId) -> Vec<TokenStream> {
        let positions = self.cx.layouts.regions[id.0].positions(&self.cx.machine.diagrams[id]);
        positions.into_iter().map(|position| self.cx.position(id, position)).collect()
    }

    /// The machine that `key` stands for.
    pub fn unpack(&self) -> TokenStream {
        let names = &self.cx.names;
        let fields = self.fields.iter().map(|(field, place)| match *field {
            Field::Region(id) => {
                let (name, positions) = (&names.regions[id.0].accessor, self.positions(id));
                let index = place.take(region_size(self.cx, id).bits);
                quote!(#name: [#(#positions),*][#index as usize])
            }
            Field::Inline(variable, layout) => {
                let (name, value) = (&names.fields[&variable], self.read(layout, place));
                quote!(#name: #value)
            }
            Field::Pooled(variable, _) => {
                let (name, pool, cell) = (&names.fields[&variable], pool(variable), &place.cell);
                quote!(#name: #pool.get(key.cell(#cell)))
            }
        });
        quote!(Self { #(#fields),* })
    }

    /// Puts those fields of `machine` into `key` that hold one of the `written` variables.
    pub fn patch(&self, written: &BTreeSet<Symbol>, machine: &Ident, key: &Ident) -> TokenStream {
        let (cx, names) = (self.cx, &self.cx.names);
        let has_flag = |id| {
            let mut states = written.iter().filter_map(|flag| cx.layouts.packed_flags.get(flag));
            states.any(|&state| cx.machine.diagrams[state].region == id)
        };
        let write = |(field, place): &(Field, Place)| match *field {
            Field::Region(id) if has_flag(id) => {
                let (name, positions, numbers) =
                    (&names.regions[id.0].accessor, self.positions(id), 0_u64..);
                let arms = positions
                    .iter()
                    .zip(numbers)
                    .map(|(position, number)| quote!(#position => #number));
                place.put(
                    key,
                    region_size(cx, id).bits,
                    quote!(match #machine.#name { #(#arms),* }),
                )
            }
            Field::Inline(variable, layout) if written.contains(&variable) => {
                let name = &names.fields[&variable];
                write(&quote!(#machine.#name), layout, place, key)
            }
            Field::Pooled(variable, layout) if written.contains(&variable) => {
                let (name, pool, cell) = (&names.fields[&variable], pool(variable), &place.cell);
                let heap = heap_bytes(&quote!(#machine.#name), layout);
                quote!(#key.cell(#cell, #pool.number(&#machine.#name, || #heap));)
            }
            _ => TokenStream::new(),
        };
        self.fields.iter().map(write).collect()
    }

    fn read(&self, layout: &Layout, place: &Place) -> TokenStream {
        let (size, ty) = (Size::of(layout).unwrap_or_default(), self.cx.rust_type(layout));
        let (bits, cell, at) = (size.bits, &place.cell, place.name("at"));
        match layout {
            _ if size.is_word() && bits == 0 => quote!(<#ty as Blank>::BLANK),
            Layout::Pair(..) | Layout::Array(..) if size.is_word() && place.word.is_none() => {
                let ((word, inner), taken) = (place.in_word(), place.take(bits));
                let value = self.read(layout, &inner);
                quote!({ let #word = #taken; #value })
            }
            Layout::Int(..) if size.cells > 0 => {
                quote!((evbgen_search::unfold_sign(key.cell(#cell)) as #ty))
            }
            Layout::Int(_, store) if *store != Store::Index => {
                let (taken, low, ty) =
                    (place.take(bits), number(span(layout).low, None), primitive(*store));
                quote!(((#taken as i64 + (#low)) as #ty))
            }
            Layout::Pair(left, right) => {
                let rest = place.after(Size::of(left).unwrap_or_default(), &quote!(1));
                let (left, right) = (self.read(left, place), self.read(right, &rest));
                quote!((#left, #right))
            }
            Layout::Bits(_) => {
                let word = place.after(Size { bits: 64, cells: 0 }, &quote!(#at));
                let taken = word.take(quote!((#bits - 64 * #at).min(64)));
                quote!(<#ty>::from_words(|#at| #taken))
            }
            Layout::Array(_, value) => {
                let value = self
                    .read(value, &place.after(Size::of(value).unwrap_or_default(), &quote!(#at)));
                quote!(Array::new(::std::array::from_fn(|#at| #value)))
            }
            Layout::Map(..) => {
                let parts = self.read(&parts(layout), place);
                quote!(<#ty>::from_parts(#parts))
            }
            _ => {
                let taken = place.take(bits);
                quote!(<#ty as Finite>::from_index(#taken as usize).unwrap_or(<#ty as Blank>::BLANK))
            }
        }
    }
}

/// It has room for "no state", and so at least one bit.
fn region_size(cx: &Context, id: RegionId) -> Size {
    Size::of_values(cx.machine.diagrams[id].states.len() as u64 + 1)
}

fn write(value: &TokenStream, layout: &Layout, place: &Place, key: &Ident) -> TokenStream {
    let size = Size::of(layout).unwrap_or_default();
    let (bits, cell, at) = (size.bits, &place.cell, place.name("at"));
    match layout {
        _ if size.is_word() && bits == 0 => TokenStream::new(),
        Layout::Pair(..) | Layout::Array(..) if size.is_word() && place.word.is_none() => {
            let (word, inner) = place.in_word();
            let (fill, put) =
                (write(value, layout, &inner, key), place.put(key, bits, quote!(#word)));
            quote!({ let mut #word = 0_u64; #fill #put })
        }
        Layout::Int(..) if size.cells > 0 => {
            quote!(#key.cell(#cell, evbgen_search::fold_sign(#value as i64));)
        }
        Layout::Int(_, store) if *store != Store::Index => {
            let low = number(span(layout).low, None);
            place.put(key, bits, quote!((#value as i64 - (#low)) as u64))
        }
        Layout::Pair(left, right) => {
            let rest = place.after(Size::of(left).unwrap_or_default(), &quote!(1));
            let first = write(&quote!(#value.0), left, place, key);
            first.into_iter().chain(write(&quote!(#value.1), right, &rest, key)).collect()
        }
        Layout::Bits(_) => {
            let (word, words) =
                (place.after(Size { bits: 64, cells: 0 }, &quote!(#at)), bits.div_ceil(64));
            let put = word.put(key, quote!((#bits - 64 * #at).min(64)), quote!(#value.word(#at)));
            quote!(for #at in 0..#words { #put })
        }
        Layout::Array(index, item) => {
            let (slot, count) =
                (place.after(Size::of(item).unwrap_or_default(), &quote!(#at)), index.count());
            let put = write(&quote!(#value.values()[#at]), item, &slot, key);
            quote!(for #at in 0..#count { #put })
        }
        Layout::Map(..) => write(&quote!(#value.parts()), &parts(layout), place, key),
        _ => place.put(key, bits, quote!(Finite::index(#value) as u64)),
    }
}

fn heap_bytes(value: &TokenStream, layout: &Layout) -> TokenStream {
    match layout {
        Layout::Pair(left, right) if layout.allocates() => {
            let (left, right) =
                (heap_bytes(&quote!(#value.0), left), heap_bytes(&quote!(#value.1), right));
            quote!(#left + #right)
        }
        Layout::Heap(element) => {
            let inner = heap_bytes(&quote!(item), element);
            quote!(#value.iter().map(|item| size_of_val(&item) + #inner).sum::<usize>())
        }
        _ => quote!(0),
    }
}

/// Appends a value to `list` as the numbers of an `evbgen_search::Call`.
pub(super) fn spell_out(value: &TokenStream, layout: &Layout, list: &Ident) -> TokenStream {
    match layout {
        Layout::Int(_, store) => {
            let wide = converted(value, *store, Store::I64);
            quote!(#list.push(evbgen_search::fold_sign(#wide));)
        }
        Layout::Bool | Layout::Element { .. } => quote!(#list.push(Finite::index(#value) as u64);),
        Layout::Pair(left, right) => {
            let first = spell_out(&quote!(#value.0), left, list);
            first.into_iter().chain(spell_out(&quote!(#value.1), right, list)).collect()
        }
        set => {
            let item = spell_out(&quote!(_item), &set.element(), list);
            quote!(#list.push(#value.iter().count() as u64); for _item in #value.iter() { #item })
        }
    }
}
