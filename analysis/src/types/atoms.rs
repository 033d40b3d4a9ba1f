//! The disjoint kinds of value. A set of them is the outermost layer of a type.

use std::ops::{BitAnd, BitOr, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Atoms(u64);

macro_rules! atoms {
    ($($(#[$doc:meta])* $name:ident $bit:literal,)*) => {
        impl Atoms { $($(#[$doc])* pub(super) const $name: Atoms = Atoms(1 << $bit);)* }
    };
}

atoms! {
    EXACT_INTEGER 0, RATIO 1, WHOLE_FLONUM 2, OTHER_FLONUM 3, NONREAL 4, TRUE 5, FALSE 6, CHAR 7, STRING 8, SYMBOL 9,
    NULL 10, PAIR 11, VECTOR 12, BYTEVECTOR 13, PROCEDURE 14, EOF 15, VOID 16, INPUT_ONLY 17, OUTPUT_ONLY 18,
    TWO_WAY_PORT 19, HASHTABLE 20, ENUM_SET 21, ENVIRONMENT 22, PROMISE 23, RECORD 24, RECORD_TYPE 25,
    /// An s7 environment with methods, which can stand in for any argument of a built-in. It is never shown.
    METHODS 26,
    /// No value or several.
    VALUES 27,
    OTHER 28,
}

/// The kinds that only signatures speak of. Their bits follow `OTHER`.
const OPAQUE: [&str; 17] = [
    "condition",
    "constructor-descriptor",
    "codec",
    "transcoder",
    "box",
    "fxvector",
    "flvector",
    "time",
    "date",
    "thread",
    "mutex",
    "thread-condition",
    "statistics",
    "annotation",
    "source-object",
    "source-file",
    "iterator",
];

/// The names that are shown, each before its subsets.
const SHOWN: [(&str, Atoms); 20] = [
    ("string", Atoms::STRING),
    ("char", Atoms::CHAR),
    ("symbol", Atoms::SYMBOL),
    ("null", Atoms::NULL),
    ("pair", Atoms::PAIR),
    ("vector", Atoms::VECTOR),
    ("bytevector", Atoms::BYTEVECTOR),
    ("procedure", Atoms::PROCEDURE),
    ("port", Atoms::all_of(&[Atoms::INPUT_ONLY, Atoms::OUTPUT_ONLY, Atoms::TWO_WAY_PORT])),
    ("input-port", Atoms::all_of(&[Atoms::INPUT_ONLY, Atoms::TWO_WAY_PORT])),
    ("output-port", Atoms::all_of(&[Atoms::OUTPUT_ONLY, Atoms::TWO_WAY_PORT])),
    ("hashtable", Atoms::HASHTABLE),
    ("enum-set", Atoms::ENUM_SET),
    ("environment", Atoms::ENVIRONMENT),
    ("promise", Atoms::PROMISE),
    ("record", Atoms::RECORD),
    ("record-type", Atoms::RECORD_TYPE),
    ("other", Atoms::OTHER),
    ("eof", Atoms::EOF),
    ("void", Atoms::VOID),
];

const BOOLEANS: [(&str, Atoms); 3] = [("boolean", Atoms::BOOLEAN), ("#t", Atoms::TRUE), ("#f", Atoms::FALSE)];

impl Atoms {
    pub(super) const NONE: Atoms = Atoms(0);
    pub(super) const ALL: Atoms = Atoms((Atoms::OTHER.0 << (OPAQUE.len() + 1)) - 1);
    pub(super) const BOOLEAN: Atoms = Atoms::all_of(&[Atoms::TRUE, Atoms::FALSE]);
    pub(super) const LIST: Atoms = Atoms::all_of(&[Atoms::NULL, Atoms::PAIR]);
    pub(super) const INTEGER: Atoms = Atoms::all_of(&[Atoms::EXACT_INTEGER, Atoms::WHOLE_FLONUM]);
    pub(super) const EXACT_RATIONAL: Atoms = Atoms::all_of(&[Atoms::EXACT_INTEGER, Atoms::RATIO]);
    pub(super) const FLONUM: Atoms = Atoms::all_of(&[Atoms::WHOLE_FLONUM, Atoms::OTHER_FLONUM]);
    pub(super) const REAL: Atoms = Atoms::all_of(&[Atoms::EXACT_RATIONAL, Atoms::FLONUM]);
    pub(super) const NUMBER: Atoms = Atoms::all_of(&[Atoms::REAL, Atoms::NONREAL]);
    /// The kinds through which no other value can be reached.
    pub(super) const SCALAR: Atoms = Atoms::all_of(&[
        Atoms::NUMBER,
        Atoms::BOOLEAN,
        Atoms::CHAR,
        Atoms::STRING,
        Atoms::SYMBOL,
        Atoms::METHODS,
    ]);
    /// What s7 cannot call.
    pub(super) const INERT: Atoms =
        Atoms::all_of(&[Atoms::NUMBER, Atoms::BOOLEAN, Atoms::CHAR, Atoms::SYMBOL, Atoms::NULL, Atoms::EOF]);

    /// The set that a signature means by a name.
    pub(super) fn named(name: &str) -> Option<Atoms> {
        Some(match name {
            "any" => Atoms::ALL,
            "never" => Atoms::NONE,
            "number" => Atoms::NUMBER,
            "real" => Atoms::REAL,
            "flonum" => Atoms::FLONUM,
            "exact-rational" => Atoms::EXACT_RATIONAL,
            "integer" => Atoms::INTEGER,
            "exact-integer" | "fixnum" | "index" | "byte" => Atoms::EXACT_INTEGER,
            "let" => Atoms::ENVIRONMENT | Atoms::METHODS,
            _ => return Atoms::shown().find(|(shown, _)| *shown == name).map(|(_, atoms)| atoms),
        })
    }

    /// Names that together cover the set. All its numbers get the one name that is lowest in the tower.
    pub(super) fn names(self) -> Vec<&'static str> {
        let tower = [
            ("flonum", Atoms::FLONUM),
            ("integer", Atoms::INTEGER),
            ("rational", Atoms::EXACT_RATIONAL),
            ("real", Atoms::REAL),
            ("number", Atoms::NUMBER),
        ];
        let number =
            tower.iter().find(|(_, level)| self.meets(Atoms::NUMBER) && level.holds(self & Atoms::NUMBER));
        let mut names: Vec<&str> = number.iter().map(|(name, _)| *name).collect();
        let mut left = self;
        if left.meets(Atoms::INPUT_ONLY | Atoms::OUTPUT_ONLY) {
            left = left | Atoms::TWO_WAY_PORT;
        } else if left.meets(Atoms::TWO_WAY_PORT) {
            left = left | Atoms::INPUT_ONLY | Atoms::OUTPUT_ONLY;
        }
        for (name, atoms) in Atoms::shown() {
            if left.holds(atoms) {
                names.push(name);
                left = left - atoms;
            }
        }
        names
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(super) fn meets(self, other: Atoms) -> bool {
        self.0 & other.0 != 0
    }

    pub(super) fn holds(self, other: Atoms) -> bool {
        other.0 & !self.0 == 0
    }

    /// Whether it is everything but a few kinds, which tells a reader nothing.
    pub(super) fn is_vague(self) -> bool {
        self.0.count_ones() > Atoms::ALL.0.count_ones() / 2
    }

    fn shown() -> impl Iterator<Item = (&'static str, Atoms)> {
        let opaque = OPAQUE.iter().zip(1..).map(|(name, shift)| (*name, Atoms(Atoms::OTHER.0 << shift)));
        SHOWN.into_iter().chain(opaque).chain(BOOLEANS)
    }

    const fn all_of(sets: &[Atoms]) -> Atoms {
        match sets {
            [] => Atoms(0),
            [first, rest @ ..] => Atoms(first.0 | Atoms::all_of(rest).0),
        }
    }
}

impl BitOr for Atoms {
    type Output = Atoms;

    fn bitor(self, other: Atoms) -> Atoms {
        Atoms(self.0 | other.0)
    }
}

impl BitAnd for Atoms {
    type Output = Atoms;

    fn bitand(self, other: Atoms) -> Atoms {
        Atoms(self.0 & other.0)
    }
}

impl Sub for Atoms {
    type Output = Atoms;

    fn sub(self, other: Atoms) -> Atoms {
        Atoms(self.0 & !other.0)
    }
}
