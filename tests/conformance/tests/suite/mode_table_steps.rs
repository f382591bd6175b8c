//! `generated/mode_table` beside a reference that is driven by the table's CSV files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use fastrand::Rng;
use mode_table::runtime::{BitSet, Finite};
use mode_table::{ErrorKind, Event, Level, LevelChange, Mode, ModeTable, Signal};
use testbed::shared;

const CYCLES: usize = 1_000_000;
const MOST_RESTRICTIVE_FIRST: [&str; 9] = ["SH", "RV", "OS", "SR", "FS", "LS", "UN", "SN", "NL"];
const LEVELS: [(&str, Level, LevelChange); 5] = [
    ("0", Level::L0, LevelChange::ToL0),
    ("ntc", Level::Ntc, LevelChange::ToNtc),
    ("1", Level::L1, LevelChange::ToL1),
    ("2", Level::L2, LevelChange::ToL2),
    ("3", Level::L3, LevelChange::ToL3),
];

/// The rows below the heading.
pub fn csv(name: &str) -> Option<Vec<Vec<String>>> {
    let text = fs::read_to_string(shared(&format!("etcs/mode-table/{name}.csv"))?).unwrap();
    Some(text.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect())
}

/// One bit for each atom.
type Bits = u128;

struct Atoms(Vec<String>);

impl Atoms {
    fn bits(&self, names: &str) -> Bits {
        let bit = |name| 1 << self.0.iter().position(|atom| atom == name).expect(name);
        names.split_whitespace().map(bit).fold(0, |all, bit: Bits| all | bit)
    }
}

enum Formula {
    Atom(Bits),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl Formula {
    fn parse(text: &str, atoms: &Atoms) -> Formula {
        let outside_brackets = |operator| {
            let mut depth = 0;
            let parts = text.split(|c| {
                depth += i32::from(c == '(') - i32::from(c == ')');
                c == operator && depth == 0
            });
            let parts: Vec<_> = parts.collect();
            (parts.len() > 1)
                .then(|| parts.iter().map(|part| Formula::parse(part.trim(), atoms)).collect())
        };
        if let Some(parts) = outside_brackets('|') {
            Formula::Any(parts)
        } else if let Some(parts) = outside_brackets('&') {
            Formula::All(parts)
        } else if let Some(inner) = text.strip_prefix('!') {
            Formula::Not(Box::new(Formula::parse(inner, atoms)))
        } else if let Some(inner) = text.strip_prefix('(') {
            Formula::parse(inner.strip_suffix(')').unwrap(), atoms)
        } else {
            Formula::Atom(atoms.bits(text))
        }
    }

    fn holds(&self, inputs: Bits) -> bool {
        match self {
            Formula::Atom(bit) => inputs & bit != 0,
            Formula::Not(inner) => !inner.holds(inputs),
            Formula::All(parts) => parts.iter().all(|part| part.holds(inputs)),
            Formula::Any(parts) => parts.iter().any(|part| part.holds(inputs)),
        }
    }

    fn atoms(&self) -> Bits {
        match self {
            Formula::Atom(bit) => *bit,
            Formula::Not(inner) => inner.atoms(),
            Formula::All(parts) | Formula::Any(parts) => {
                parts.iter().fold(0, |all, part| all | part.atoms())
            }
        }
    }
}

/// A transition with one of its conditions.
struct Row {
    name: String,
    target: String,
    condition: Formula,
    /// Priority, restrictiveness and condition number: the least wins.
    rank: (u8, Option<usize>, u8),
}

fn rows_by_mode(atoms: &Atoms) -> Option<BTreeMap<String, Vec<Row>>> {
    let conditions = csv("conditions")?;
    let mut table: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for transition in csv("transitions")? {
        let [from, to, numbers, priority] = &transition[..] else { panic!("{transition:?}") };
        let restrictiveness = MOST_RESTRICTIVE_FIRST.iter().position(|mode| mode == to);
        for number in numbers.split(' ') {
            let text = &conditions.iter().find(|row| row[0] == number).unwrap()[1];
            table.entry(from.clone()).or_default().push(Row {
                name: format!("{from}_to_{to}_{number}"),
                target: to.clone(),
                condition: Formula::parse(text, atoms),
                rank: (priority.parse().unwrap(), restrictiveness, number.parse().unwrap()),
            });
        }
    }
    Some(table)
}

/// Gives the label of the first assumption that the inputs break.
fn assumptions(atoms: &Atoms) -> impl Fn(Bits) -> Option<&'static str> + use<> {
    let [actions, desk, proposals, areas, demand] = [
        "drv_acked_rv drv_acks drv_acks_trip drv_exits_sh drv_selects_nl drv_selects_override drv_selects_sh",
        "desk_open",
        "ls_ack_shown os_ack_shown sh_ack_shown sn_ack_shown sr_offered un_ack_shown",
        "max_front_in_ls max_front_in_os max_front_in_sh",
        "profile_demands_mode",
    ]
    .map(|names| atoms.bits(names));
    move |inputs| {
        let count = |of: Bits| (inputs & of).count_ones();
        let broken = [
            (count(actions) > 1, "assumption:one_driver_action"),
            (count(actions) > 0 && count(desk) == 0, "assumption:driver_at_open_desk"),
            (count(proposals) > 1, "assumption:one_mode_proposed"),
            (count(areas) > 1, "assumption:one_area_at_the_front"),
            (count(areas) > 0 && count(demand) == 0, "assumption:area_demands_its_mode"),
        ];
        broken.into_iter().find_map(|(is_broken, label)| is_broken.then_some(label))
    }
}

/// Whether a variant is the one that stands for `name`.
fn is_named(variant: impl std::fmt::Debug, name: &str) -> bool {
    format!("{variant:?}").eq_ignore_ascii_case(&name.replace('_', ""))
}

/// Uniform inputs would nearly always isolate the unit or cut its power. These are a quiet cycle
/// with some noise, in which up to two conditions are made true.
fn draw(rng: &mut Rng, quiet: Bits, rows: &[Row], levels: &[[Bits; 2]]) -> Bits {
    let of_levels = levels.iter().fold(0, |all, [level, change]| all | level | change);
    let noise = (0..rng.u8(2..8)).fold(Bits::MAX, |noise, _| noise & rng.u128(..));
    let mut inputs = quiet ^ noise;
    for _ in 0..rng.u8(1..=2) {
        let wanted = &rows[rng.usize(..rows.len())].condition;
        let free = wanted.atoms();
        loop {
            let [level, change] = [0, 1].map(|side| levels[rng.usize(..levels.len())][side]);
            let change = if rng.u8(..4) == 0 { change } else { 0 };
            inputs = (inputs ^ (rng.u128(..) & free)) & !of_levels | level | change;
            if wanted.holds(inputs) {
                break;
            }
        }
    }
    inputs
}

#[test]
#[ignore = "slow"]
fn a_million_cycles_agree_with_the_table() {
    let Some(atoms) = csv("atoms") else { return };
    let atoms = Atoms(atoms.into_iter().map(|row| row[0].clone()).collect());
    let (table, broken) = (rows_by_mode(&atoms).unwrap(), assumptions(&atoms));
    let signals: Vec<(Signal, Bits)> = (0..Signal::COUNT)
        .map(|index| Signal::from_index(index).unwrap())
        .map(|it| (it, atoms.bits(atoms.0.iter().find(|atom| is_named(it, atom)).unwrap())))
        .collect();
    let levels =
        LEVELS.map(|(n, ..)| ["level", "to_level"].map(|it| atoms.bits(&format!("{it}_{n}"))));
    let quiet = atoms.bits("powered desk_open ma_accepted");

    let (mut rng, mut obu, mut mode) = (Rng::with_seed(26), ModeTable::new(), "NP");
    let [mut visited, mut fired, mut refused] = [(); 3].map(|()| BTreeSet::new());
    let mut ties = 0;
    for _ in 0..CYCLES {
        let rows = table.get(mode).map_or(&[][..], Vec::as_slice);
        let inputs = draw(&mut rng, quiet, table.get(mode).unwrap_or(&table["SB"]), &levels);
        let mut set = BitSet::EMPTY;
        signals.iter().filter(|(_, bit)| inputs & bit != 0).for_each(|(it, _)| set.insert(*it));
        let chosen = |side: usize| levels.iter().position(|bits| inputs & bits[side] != 0);
        let change = chosen(1).map_or(LevelChange::NoChange, |at| LEVELS[at].2);

        let before = obu;
        let refusal = obu.sense(set, LEVELS[chosen(0).unwrap()].1, change).err();
        let refusal = refusal.map(|error| (error.kind(), error.label()));
        assert_eq!(refusal, broken(inputs).map(|label| (ErrorKind::Refused, label)), "{set:?}");
        if let Some((_, label)) = refusal {
            assert_eq!(obu, before);
            refused.insert(label);
            continue;
        }

        let enabled = || rows.iter().filter(|row| row.condition.holds(inputs));
        match (obu.step().unwrap(), enabled().min_by_key(|row| row.rank)) {
            (None, None) => {}
            (Some(event), Some(row)) if is_named(event, &row.name) => {
                let is_rival = |it: &Row| it.rank.0 == row.rank.0 && it.target != row.target;
                ties += usize::from(enabled().any(is_rival));
                fired.insert(row.name.as_str());
                mode = &row.target;
            }
            (event, row) => panic!("{event:?} for {:?} in {obu:?}", row.map(|row| &row.name)),
        }
        assert!(is_named(obu.mode(), mode), "{:?} for {mode}", obu.mode());
        assert_eq!(obu.check_invariants(), Ok(()));
        visited.insert(mode);
        // Nothing leaves Isolation, which this cycle has just shown.
        if rows.is_empty() {
            (obu, mode) = (ModeTable::new(), "NP");
        }
    }
    let names = table.values().flatten().map(|row| row.name.as_str());
    assert_eq!(Vec::from_iter(names.filter(|name| !fired.contains(name))), [""; 0]);
    assert_eq!((visited.len(), fired.len(), refused.len()), (17, 199, 5));
    assert!(ties > 1_000, "{ties}");
}

#[test]
fn the_example_in_the_manual_runs() -> Result<(), mode_table::Error> {
    let mut obu = ModeTable::new();
    let signals = BitSet::of([Signal::Powered, Signal::DeskOpen]);
    obu.sense(signals, Level::L1, LevelChange::NoChange)?; // Err names a broken assumption
    assert_eq!((obu.step()?, obu.mode()), (Some(Event::NpToSb4), Mode::Sb));

    testbed::assert_shows("docs/mode-table.md", include_str!("mode_table_steps.rs"));
    Ok(())
}
