//! Compares the linkage with a naive model after random changes.

use std::collections::{BTreeMap, BTreeSet};

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::Linkage;

type Files = BTreeSet<u8>;
type Model = BTreeMap<u8, Files>;

fn reach(model: &Model, from: &Files) -> Files {
    let mut found = from.clone();
    loop {
        let next: Files = found.iter().filter_map(|file| model.get(file)).flatten().copied().collect();
        if next.is_subset(&found) {
            return found;
        }
        found.extend(next);
    }
}

fn batches(model: &Model, from: &Files) -> Vec<Vec<Vec<u8>>> {
    let mut left: Model = reach(model, from).into_iter().map(|it| (it, reach(model, &[it].into()))).collect();
    let mut batches = Vec::new();
    while !left.is_empty() {
        let is_ready =
            |file: &u8| left[file].iter().all(|need| left.get(need).is_none_or(|it| it.contains(file)));
        let group = |file: &u8| left[file].iter().copied().filter(|need| left.contains_key(need)).collect();
        let groups: BTreeSet<Vec<u8>> = left.keys().filter(|file| is_ready(file)).map(group).collect();
        left.retain(|file, _| !groups.iter().any(|group| group.contains(file)));
        batches.push(groups.into_iter().collect());
    }
    batches
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn closures_and_batches_agree_with_the_model(
        changes in vec((0..90u8, btree_set(0..90u8, 0..4)), 0..160),
        from in btree_set(0..90u8, 0..6),
        absent in btree_set(0..90u8, 0..9),
    ) {
        let (mut linkage, mut model) = (Linkage::new(), Model::new());
        for (file, needs) in changes {
            let changed = linkage.set_needs(file, needs.clone());
            prop_assert_eq!(changed, model.insert(file, needs.clone()).unwrap_or_default() != needs);
        }
        let users = |file: u8| model.iter().filter(|(_, needs)| needs.contains(&file)).map(|(it, _)| *it).collect();
        let reversed: Model = (0..90).map(|file| (file, users(file))).collect();
        for file in &from {
            prop_assert_eq!(linkage.needs(file).copied().collect::<Files>(), model.get(file).cloned().unwrap_or_default());
            prop_assert_eq!(&linkage.needed_by(file).copied().collect::<Files>(), &reversed[file]);
        }
        prop_assert_eq!(linkage.dependencies(from.clone()), Vec::from_iter(reach(&model, &from)));
        prop_assert_eq!(linkage.dependents(from.clone()), Vec::from_iter(reach(&reversed, &from)));

        let found = linkage.batches(from.clone(), |file| !absent.contains(file));
        model.values_mut().for_each(|needs| needs.retain(|need| !absent.contains(need)));
        prop_assert_eq!(Vec::from_iter(found.iter().map(|it| it.groups().to_vec())), batches(&model, &(&from - &absent)));
    }
}
