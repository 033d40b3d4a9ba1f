use super::*;

#[test]
fn a_long_chain_needs_no_stack_and_closes_into_one_group() {
    let mut linkage = Linkage::new();
    for file in 0..50_000 {
        linkage.set_needs(file, [file + 1]);
    }
    assert_eq!(linkage.batches([0], |_| true).len(), 50_001);
    linkage.set_needs(50_000, [0]);
    let batches = linkage.batches([7], |_| true);
    assert_eq!((batches.len(), batches[0].groups()[0].len()), (1, 50_001));
}
