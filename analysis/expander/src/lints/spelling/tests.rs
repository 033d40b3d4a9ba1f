use super::mistyped_word;

#[test]
fn a_slip_is_told_from_a_related_name() {
    for (typed, meant, word) in [
        ("lenght", "length", "lenght"),
        ("vector-rzf", "vector-ref", "rzf"),
        ("forzeach", "for-each", "forzeach"),
        ("displa", "display", "displa"),
        ("proces-item", "process-item", "proces"),
        ("appendd", "append", "appendd"),
        ("revverse", "reverse", "revverse"),
    ] {
        assert_eq!(mistyped_word(typed, meant), Some(word));
    }
    for (typed, meant) in [
        ("append!", "append"),
        ("appendo", "append"),
        ("vmap", "map"),
        ("map", "map"),
        ("assp", "assq"),
        ("point-y", "point-x"),
        ("hashtable-ref", "hash-table-ref"),
        ("hash-table-ref", "hashtable-ref"),
        ("value", "values"),
        ("u16-ref", "u32-ref"),
        ("λa", "λb"),
    ] {
        assert_eq!(mistyped_word(typed, meant), None, "{typed}");
    }
}
