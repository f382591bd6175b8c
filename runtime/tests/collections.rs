//! Each collection against the standard library's, on seeded random operations.

use std::collections::{BTreeMap, BTreeSet};

use evbgen_runtime::{Array, BitSet, Bounded, Finite, Map, SortedSet};
use fastrand::Rng;

type Key = (Bounded<-3, 7>, bool);
type Keys = BitSet<Key, 3>;

fn key(random: &mut Rng) -> Key {
    (Bounded::new(random.i64(-3..=7)).unwrap(), random.bool())
}

#[test]
fn values_are_numbered_in_order() {
    let all: Vec<Key> = Key::all().collect();
    assert!(all.len() == 22 && all.is_sorted() && Key::from_index(22).is_none());
    assert!(all.iter().enumerate().all(|(at, key)| key.index() == at));
    assert_eq!(
        [-4, -3, 7, 8].map(|n| Bounded::<-3, 7>::new(n).map(Bounded::get)),
        [None, Some(-3), Some(7), None]
    );
    assert_eq!(Bounded::<-3, 7>::nearest(i64::MAX).get(), 7);
    assert!(Keys::FULL.iter().eq(all) && Keys::FULL.len() == 22);
}

#[test]
fn bit_sets_are_sets() {
    let mut random = Rng::with_seed(1);
    for _ in 0..500 {
        let [a, b] = [(); 2]
            .map(|()| (0..random.usize(..12)).map(|_| key(&mut random)).collect::<BTreeSet<_>>());
        let [mut x, y] = [&a, &b].map(|set| set.iter().copied().collect::<Keys>());
        assert!(
            x.union(y).iter().eq(&a | &b)
                && x.intersection(y).iter().eq(&a & &b)
                && x.difference(y).iter().eq(&a - &b)
        );
        assert_eq!(
            (x.len(), x.is_empty(), x.is_subset(y), x.cmp(&y)),
            (a.len(), a.is_empty(), a.is_subset(&b), a.cmp(&b))
        );
        let item = key(&mut random);
        assert_eq!(x.contains(item), a.contains(&item));
        x.remove(item);
        assert!(x.iter().eq(a.into_iter().filter(|&other| other != item)));
    }
}

#[test]
fn each_subset_comes_once() {
    let set: Keys = Key::all().step_by(5).collect();
    let subsets: Vec<Keys> = set.subsets().collect();
    assert!(subsets.iter().all(|subset| subset.is_subset(set)));
    assert_eq!((subsets.len(), BTreeSet::from_iter(&subsets).len()), (32, 32));
}

#[test]
fn maps_are_functions_with_one_form() {
    let mut random = Rng::with_seed(2);
    let (mut map, mut reference) = (Map::<Key, i16, 22, 3>::EMPTY, BTreeMap::new());
    for _ in 0..500 {
        let (at, value) = (key(&mut random), random.i16(..));
        if random.bool() {
            map.insert(at, value);
            reference.insert(at, value);
        } else {
            map.remove(at);
            reference.remove(&at);
        }
        assert!(map.iter().eq(reference.clone()) && map.get(at) == reference.get(&at).copied());
        assert_eq!(
            map,
            Map::new(std::array::from_fn(|index| reference.get(&Key::from_index(index)?).copied()))
        );
    }
    assert_eq!(Map::<bool, u8, 2>::new([Some(4), None]).total(), None);
    assert_eq!(Map::<bool, u8, 2>::new([Some(4), Some(5)]).total(), Some(Array::new([4, 5])));
}

#[test]
fn a_full_sorted_set_refuses_and_stays_as_it_is() {
    let mut random = Rng::with_seed(3);
    for _ in 0..100 {
        let (mut set, mut reference) = (SortedSet::<i64, 5>::EMPTY, BTreeSet::new());
        for item in (0..12).map(|_| random.i64(-5..5)) {
            let fits = reference.len() < 5 || reference.contains(&item);
            assert_eq!((set.try_insert(item), set.contains(item)), (fits, fits));
            reference.extend(fits.then_some(item));
            assert!(set.iter().eq(reference.iter().copied()));
        }
    }
}

#[test]
fn relations_give_the_images_of_their_pairs() {
    type Wide = Bounded<1, 70>;
    let mut random = Rng::with_seed(4);
    let wide = |random: &mut Rng| Wide::nearest(random.i64(1..=70));
    for _ in 0..200 {
        let pairs: Vec<_> =
            (0..random.usize(..40)).map(|_| (key(&mut random), wide(&mut random))).collect();
        let keys: Keys = (0..9).map(|_| key(&mut random)).collect();
        let values: BitSet<Wide, 9> = (0..30).map(|_| wide(&mut random)).collect();
        let expected = |pairs: Vec<(Key, Wide)>| {
            let image: BitSet<Wide, 9> =
                pairs.iter().filter(|it| keys.contains(it.0)).map(|it| it.1).collect();
            let preimage: Keys =
                pairs.iter().filter(|it| values.contains(it.1)).map(|it| it.0).collect();
            (image, preimage, pairs.iter().map(|it| it.1).collect::<BitSet<Wide, 9>>())
        };
        let matrix: BitSet<(Key, Wide), 193> = pairs.iter().copied().collect();
        let found =
            (matrix.image::<3, 9>(keys), matrix.preimage::<3, 9>(values), matrix.range::<3, 9>());
        assert_eq!(found, expected(pairs.clone()));

        let (mut map, mut inverse) =
            (Map::<Key, Wide, 22, 3>::EMPTY, Map::<Wide, Key, 70, 9>::EMPTY);
        pairs
            .iter()
            .for_each(|&(key, value)| _ = (map.insert(key, value), inverse.insert(value, key)));
        assert_eq!(
            (map.image::<9>(keys), map.preimage(values), map.range::<9>()),
            expected(map.iter().collect())
        );
        assert_eq!(
            inverse.image::<3>(values),
            expected(inverse.iter().map(|(a, b)| (b, a)).collect()).1
        );
        let mut kept = map;
        map.iter()
            .filter(|it| keys.contains(it.0) || !values.contains(it.1))
            .for_each(|it| kept.remove(it.0));
        assert_eq!(map.without_keys(keys).with_values(values), kept);
    }
}

#[test]
fn selections_take_one_of_a_row_and_skip_what_is_ruled_out() {
    let all = BitSet::<(Bounded<1, 4>, Bounded<1, 20>), 10>::FULL;
    assert_eq!(all.selections(20, |_, _| true).count(), 21_usize.pow(4));
    let mut asked = 0;
    let small = all.selections(1, |least, _| {
        asked += 1;
        least.len() <= 2
    });
    assert_eq!(BTreeSet::from_iter(small).len(), 1 + 80 + 80 * 79 / 2);
    assert!(asked < 200_000);
}
