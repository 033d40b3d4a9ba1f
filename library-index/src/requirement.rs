//! The grammar of what a `cond-expand` clause requires.

use crate::{Datum, LibraryName};

/// How deep `cond-expand` forms, and the requirements in each, are followed.
pub(crate) const MAX_NESTING: usize = 64;

/// A feature requirement, such as `(and r7rs (not (library (srfi 1))))`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Requirement(Test);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Test {
    Feature(String),
    Library(LibraryName),
    All(Vec<Test>),
    Any(Vec<Test>),
    NoneOf(Vec<Test>),
}

const NEVER: Test = Test::Any(Vec::new());

impl Requirement {
    /// Reads the requirement at the start of a clause. One that is missing or malformed never holds.
    pub fn of_clause<'a>(clause: impl Datum<'a>) -> Requirement {
        Requirement(clause.list_items().first().map_or(NEVER, |test| Test::read(*test, 0)))
    }

    /// Whether it holds, given which features and libraries exist.
    pub fn holds(&self, feature: &dyn Fn(&str) -> bool, library: &dyn Fn(&LibraryName) -> bool) -> bool {
        self.0.holds(feature, library)
    }

    /// Whether it is just `(library name)`.
    pub fn is_library_test(&self) -> bool {
        matches!(self.0, Test::Library(_))
    }

    /// The libraries whose existence it tests.
    pub(crate) fn libraries(&self) -> Vec<LibraryName> {
        let (mut pending, mut found) = (vec![&self.0], Vec::new());
        while let Some(test) = pending.pop() {
            match test {
                Test::Feature(_) => {}
                Test::Library(name) => found.push(name.clone()),
                Test::All(inner) | Test::Any(inner) | Test::NoneOf(inner) => pending.extend(inner),
            }
        }
        found
    }
}

impl Test {
    fn read<'a>(datum: impl Datum<'a>, depth: usize) -> Test {
        if let Some(feature) = datum.symbol().or_else(|| datum.hash_keyword()) {
            return if feature == "else" { Test::All(Vec::new()) } else { Test::Feature(feature.into()) };
        }
        let Some((word, operands)) = datum.operation().filter(|_| depth < MAX_NESTING) else { return NEVER };
        let inner = || operands.iter().map(|operand| Test::read(*operand, depth + 1)).collect();
        match (&*word, &operands[..]) {
            ("and", _) => Test::All(inner()),
            ("or", _) => Test::Any(inner()),
            ("not", [_, ..]) => Test::NoneOf(inner()),
            ("library", [name]) => LibraryName::read(*name).map_or(NEVER, |(name, _)| Test::Library(name)),
            _ => NEVER,
        }
    }

    fn holds(&self, feature: &dyn Fn(&str) -> bool, library: &dyn Fn(&LibraryName) -> bool) -> bool {
        let holds = |test: &Test| test.holds(feature, library);
        match self {
            Test::Feature(name) => feature(name),
            Test::Library(name) => library(name),
            Test::All(all) => all.iter().all(holds),
            Test::Any(any) => any.iter().any(holds),
            Test::NoneOf(none) => !none.iter().any(holds),
        }
    }
}
