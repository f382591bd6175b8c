//! What the events of one state do to the state machines.
//!
//! A chart is the plain state machines together, or one instance of a lifted one. Its position is the
//! set of its active states, as bits. Few states differ in this, so evbgen can judge each difference.

use super::store::HashMap;

/// One chart in one state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Drawn {
    /// Which of the diagrams the chart is a copy of.
    pub sheet: usize,
    pub before: Vec<u64>,
    /// The events that may be enabled in ways that could not be followed.
    pub uncertain: Vec<usize>,
    pub moves: Vec<Move>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Move {
    pub event: usize,
    /// The transitions that are drawn for the event are this chart's to take.
    pub is_addressed: bool,
    pub after: Vec<u64>,
}

impl Drawn {
    pub(crate) fn encode(&self) -> Vec<u64> {
        let head = [self.sheet, self.before.len(), self.uncertain.len()];
        let mut words: Vec<_> = head.iter().chain(&self.uncertain).map(|&n| n as u64).collect();
        words.extend(&self.before);
        for Move { event, is_addressed, after } in &self.moves {
            words.push(heading(*event, *is_addressed));
            words.extend(after);
        }
        words
    }

    pub(crate) fn decode(words: &[u64]) -> Option<Drawn> {
        let (&[sheet, width, uncertain], rest) = words.split_first_chunk()?;
        let (uncertain, rest) = rest.split_at_checked(uncertain as usize)?;
        let (before, moves) = rest.split_at_checked(width as usize)?;
        let moves = moves.chunks_exact(before.len() + 1).map(|words| Move {
            event: (words[0] / 2) as usize,
            is_addressed: words[0] % 2 == 1,
            after: words[1..].to_vec(),
        });
        Some(Drawn {
            sheet: sheet as usize,
            before: before.to_vec(),
            uncertain: uncertain.iter().map(|&event| event as usize).collect(),
            moves: moves.collect(),
        })
    }
}

fn heading(event: usize, is_addressed: bool) -> u64 {
    2 * event as u64 + u64::from(is_addressed)
}

/// A sheet, how many charts it has, and the words in the position of each.
pub type Sheet = (usize, usize, usize);

#[derive(Default)]
pub(crate) struct Recorder {
    sheets: &'static [Sheet],
    /// The position of each chart in turn.
    pub before: Vec<u64>,
    pub after: Vec<u64>,
    pub uncertain: Vec<u64>,
    /// For each chart, its moves as in [`Drawn::encode`].
    moves: Vec<Vec<u64>>,
    encoded: Vec<u64>,
    /// With the first state of each.
    pub seen: HashMap<Vec<u64>, Option<usize>>,
    pub bytes: usize,
}

impl Recorder {
    pub fn new(sheets: &'static [Sheet]) -> Recorder {
        let moves = vec![Vec::new(); sheets.iter().map(|sheet| sheet.1).sum()];
        Recorder { sheets, moves, ..Recorder::default() }
    }

    /// Before INITIALISATION.
    pub fn leave_all_states(&mut self) {
        self.before = vec![0; self.sheets.iter().map(|sheet| sheet.1 * sheet.2).sum()];
    }

    /// `subjects` has, for each sheet, the chart that the event names, if it names any.
    pub fn follow(&mut self, event: usize, subjects: &[Option<usize>]) {
        let (mut at, mut charts) = (0, self.moves.iter_mut());
        for (&(_, count, width), subject) in self.sheets.iter().zip(subjects) {
            for (chart, moves) in charts.by_ref().take(count).enumerate() {
                let after = &self.after[at..][..width];
                let is_moved = !super::key::same(after, &self.before[at..][..width]);
                let is_addressed = subject.map_or(is_moved, |subject| subject == chart);
                let heading = heading(event, is_addressed);
                // The firings of one event come together.
                let is_new = (moves.rchunks_exact(width + 1))
                    .take_while(|known| known[0] / 2 == heading / 2)
                    .all(|known| known[0] != heading || known[1..] != *after);
                if is_new && (is_addressed || is_moved) {
                    moves.push(heading);
                    super::store::append(moves, after);
                }
                at += width;
            }
        }
    }

    pub fn finish(&mut self, state: Option<usize>) {
        let (mut at, mut charts) = (0, self.moves.iter_mut());
        self.uncertain.dedup();
        for &(sheet, count, width) in self.sheets {
            for moves in charts.by_ref().take(count) {
                self.encoded.clear();
                self.encoded.extend([sheet, width, self.uncertain.len()].map(|n| n as u64));
                self.encoded.extend(self.uncertain.iter().chain(&self.before[at..][..width]));
                self.encoded.append(moves);
                if !self.seen.contains_key(&self.encoded) {
                    self.bytes += 8 * self.encoded.len() + 100;
                    self.seen.insert(self.encoded.clone(), state);
                }
                at += width;
            }
        }
        self.uncertain.clear();
    }
}
