use super::*;

#[test]
fn flexible_matches_are_graded() {
    for (typed, label, score) in [
        ("call", "call/cc", Some(Score::Prefix)),
        ("cwcc", "call-with-current-continuation", Some(Score::Initials)),
        ("Str-Len", "string-length", Some(Score::Initials)),
        ("->str", "symbol->string", Some(Score::LaterWords)),
        ("htref", "hashtable-ref", Some(Score::Scattered)),
        ("ash", "hashtable-ref", None),
        ("refh", "hashtable-ref", None),
        ("-", "fx-", None),
    ] {
        assert_eq!(Matcher::Flexible.score(typed, label), score, "{typed}");
    }
    assert_eq!(Matcher::Prefix.score("cc", "call/cc"), None);
}

#[test]
fn edit_distance_counts_slips_in_a_prefix() {
    assert_eq!(Matcher::EditDistance(1).score("dsip", "display"), Some(Score::Slips(1)));
    assert_eq!(Matcher::EditDistance(1).score("dsipal", "display"), None);
    assert_eq!(Matcher::EditDistance(2).score("grösse", "größe"), Some(Score::Slips(2)));
}
