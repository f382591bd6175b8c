//! A state as a few words.
//!
//! What the model bounds comes first, at places that generated code knows. Each other integer is a
//! cell, which starts narrow and is widened in all states when a value does not fit.

const FIRST_WIDTH: usize = 8;

#[derive(Clone)]
pub(crate) struct Format {
    fixed_bits: usize,
    /// The first bit of each, and its width.
    cells: Vec<(usize, usize)>,
    pub bits: usize,
    pub words: usize,
}

/// A cell, and the bits that a value for it needs.
pub(crate) type Shortage = (usize, usize);

impl Format {
    pub fn new(fixed_bits: usize, cells: usize) -> Format {
        Format::of(fixed_bits, &vec![FIRST_WIDTH; cells])
    }

    fn of(fixed_bits: usize, widths: &[usize]) -> Format {
        let (mut end, mut cells) = (fixed_bits, Vec::new());
        for &width in widths {
            cells.push((end, width));
            end += width;
        }
        Format { fixed_bits, cells, bits: end, words: end.div_ceil(64).max(1) }
    }

    pub fn widened(&self, shortages: &[Shortage]) -> Format {
        let mut widths: Vec<_> = self.cells.iter().map(|cell| cell.1).collect();
        for &(cell, bits) in shortages {
            widths[cell] = widths[cell].max(bits.next_power_of_two());
        }
        Format::of(self.fixed_bits, &widths)
    }

    /// Writes `old` into `words`, which are zero.
    pub fn copy(&self, old: Key, words: &mut [u64]) {
        for at in (0..self.fixed_bits).step_by(64) {
            words[at / 64] = old.bits(at, (self.fixed_bits - at).min(64));
        }
        for (cell, &(at, width)) in self.cells.iter().enumerate() {
            put(words, at, width, old.cell(cell));
        }
    }
}

#[derive(Clone, Copy)]
pub struct Key<'a> {
    pub(crate) words: &'a [u64],
    pub(crate) format: &'a Format,
}

impl Key<'_> {
    /// `width` is from 1 to 64.
    #[inline(always)]
    pub fn bits(self, at: usize, width: usize) -> u64 {
        let (word, shift) = (at / 64, at % 64);
        let beyond = if shift + width > 64 { self.words[word + 1] << (64 - shift) } else { 0 };
        (self.words[word] >> shift | beyond) & mask(width)
    }

    #[inline]
    pub fn cell(self, cell: usize) -> u64 {
        let (at, width) = self.format.cells[cell];
        self.bits(at, width)
    }
}

/// The key of a successor, which starts as that of its source.
pub struct Patch<'a> {
    pub(crate) words: &'a mut [u64],
    pub(crate) format: &'a Format,
    pub(crate) shortages: &'a mut Vec<Shortage>,
}

impl Patch<'_> {
    /// `value` fits in `width` bits.
    #[inline(always)]
    pub fn bits(&mut self, at: usize, width: usize, value: u64) {
        put(self.words, at, width, value);
    }

    #[inline]
    pub fn cell(&mut self, cell: usize, value: u64) {
        let (at, width) = self.format.cells[cell];
        if value <= mask(width) {
            put(self.words, at, width, value);
        } else {
            self.shortages.push((cell, value.ilog2() as usize + 1));
        }
    }
}

#[inline(always)]
fn mask(width: usize) -> u64 {
    u64::MAX >> (64 - width)
}

#[inline(always)]
fn put(words: &mut [u64], at: usize, width: usize, value: u64) {
    let (word, shift) = (at / 64, at % 64);
    words[word] = words[word] & !(mask(width) << shift) | value << shift;
    if shift + width > 64 {
        words[word + 1] = words[word + 1] & !(mask(width) >> (64 - shift)) | value >> (64 - shift);
    }
}

/// Numbers the integers 0, −1, 1, −2 and so on, so that those near zero take few bits.
#[inline]
pub fn fold_sign(value: i64) -> u64 {
    (value << 1 ^ value >> 63) as u64
}

#[inline]
pub fn unfold_sign(folded: u64) -> i64 {
    (folded >> 1) as i64 ^ -((folded & 1) as i64)
}

/// Keys are a word or two, for which a call of `memcmp` costs more than the comparison.
#[inline]
pub(crate) fn same(a: &[u64], b: &[u64]) -> bool {
    match (a, b) {
        ([a], [b]) => a == b,
        _ => a.iter().zip(b).all(|(a, b)| a == b),
    }
}
