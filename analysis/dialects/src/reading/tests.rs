use super::*;

#[test]
fn a_file_is_read_by_the_rules_of_its_profile() {
    for (top, path, text, expected) in [
        ("r6rs", "a.scm", "(define-module (a)) '(| |)", Lexis::Guile),
        ("r6rs", "a.scm", "(define-public a 1)", Lexis::Guile),
        ("r6rs", "a.scm", "(use-modules (a)) (read-enable 'r7rs-symbols)", Lexis::Standard),
        ("r6rs", "a.scm", "(use-modules (a)) (list 'r7rs-symbols)", Lexis::Guile),
        ("r6rs", "a.scm", "(import (scheme base) (ice-9 match))", Lexis::Standard),
        ("r6rs", "a.scm", "(display \"use-modules\")", Lexis::Standard),
        ("r6rs", "a.scm", "#!/bin/guile\n!#\n#!r6rs 1", Lexis::Standard),
        ("r6rs", "a.scm", "(import (liii list))", Lexis::S7),
        ("r6rs", "a.scm", "(display \"(liii list)\")", Lexis::Standard),
        ("guile", "a.scm", "1", Lexis::Guile),
        ("guile", "a.sls", "1", Lexis::Standard),
        ("s7", "a.scm", "(use-modules (a))", Lexis::S7),
    ] {
        assert_eq!(Profile::named(top).unwrap().read(path.as_ref(), text.into()).lexis(), expected, "{text}");
    }
}
