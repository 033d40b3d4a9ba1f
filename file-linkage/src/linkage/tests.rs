use super::*;

#[test]
fn files_without_edges_give_their_room_back() {
    let mut linkage = Linkage::new();
    for round in 1..1000 {
        assert!(linkage.set_needs(0, [round]));
        assert!(!linkage.set_needs(0, [round, round]));
    }
    assert_eq!((linkage.files.len(), linkage.indices.len()), (3, 2));
}
