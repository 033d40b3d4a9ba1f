//! What tests and returning calls tell of variables, along each path through the code.

use rustc_hash::FxHashMap;
use scheme_expander::BindingId;
use scheme_expander::tree::{Case, Expr, ExprKind};

use super::Inferrer;
use crate::types::atoms::Atoms;
use crate::types::constant::constant_type;
use crate::types::lattice::Type;
use crate::types::signature::Note;
use crate::types::survey::is_opaque;
use crate::types::with_stack;

/// How many facts leave a branch. Without a bound, nested branches would take quadratic time.
const MAX_FACTS: usize = 32;

#[derive(Default)]
pub(super) struct Flow {
    facts: FxHashMap<BindingId, Type>,
    /// Each fact's variable, with the fact that it replaced.
    trail: Vec<(BindingId, Option<Type>)>,
    /// Whether no run gets here.
    pub(super) is_dead: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Mark {
    length: usize,
    is_dead: bool,
}

/// The facts that hold along a path. `None` if no run takes it.
pub(super) type Path = Option<Vec<(BindingId, Type)>>;

/// An expression's value, and the paths on which it is true and false.
pub(super) struct Test {
    pub(super) value: Type,
    pub(super) yes: Path,
    pub(super) no: Path,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Connective {
    And,
    Or,
}

impl Flow {
    pub(super) fn fact(&self, id: BindingId) -> Option<&Type> {
        self.facts.get(&id)
    }

    pub(super) fn learn(&mut self, id: BindingId, narrowed: Type) {
        self.trail.push((id, self.facts.insert(id, narrowed)));
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { length: self.trail.len(), is_dead: self.is_dead }
    }

    pub(super) fn follow(&mut self, path: Path) {
        self.is_dead |= path.is_none();
        path.into_iter().flatten().for_each(|(id, narrowed)| self.learn(id, narrowed));
    }

    /// Follows a path that started before other facts were learnt, and keeps those too.
    pub(super) fn follow_also(&mut self, path: Path) {
        self.is_dead |= path.is_none();
        for (id, narrowed) in path.into_iter().flatten() {
            match self.fact(id).map(|known| known.meet(&narrowed)) {
                Some(both) if both.is_never() => {}
                both => self.learn(id, both.unwrap_or(narrowed)),
            }
        }
    }

    /// Goes back to a mark, and gives the path that led from there to here.
    #[inline]
    pub(super) fn retreat(&mut self, mark: Mark) -> Path {
        if self.mark() == mark {
            return Some(Vec::new());
        }
        let path = self.since(mark);
        self.forget(mark);
        path
    }

    /// Drops all facts, and keeps their room.
    pub(super) fn cleared(mut self) -> Flow {
        self.forget(Mark { length: 0, is_dead: false });
        self
    }

    pub(super) fn forget(&mut self, mark: Mark) {
        while self.trail.len() > mark.length
            && let Some((id, replaced)) = self.trail.pop()
        {
            match replaced {
                Some(replaced) => self.facts.insert(id, replaced),
                None => self.facts.remove(&id),
            };
        }
        self.is_dead = mark.is_dead;
    }

    fn since(&self, mark: Mark) -> Path {
        // Within code that is dead anyway, branches still get their types.
        if self.is_dead && !mark.is_dead {
            return None;
        }
        let mut facts: Vec<(BindingId, Type)> = Vec::new();
        for (id, _) in self.trail.iter().skip(mark.length).take(MAX_FACTS) {
            if fact_on(&facts, *id).is_none()
                && let Some(narrowed) = self.fact(*id)
            {
                facts.push((*id, narrowed.clone()));
            }
        }
        Some(facts)
    }
}

impl<'u> Inferrer<'u> {
    /// Runs `work` on code that may not run, and keeps none of its facts.
    pub(super) fn maybe<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.at.flow.mark();
        let found = work(self);
        self.at.flow.forget(mark);
        found
    }

    pub(super) fn conditional(&mut self, [test, yes, no]: &'u [Expr; 3]) -> Type {
        let test = self.test(test);
        let (yes, no) = (self.branch(test.yes, yes), self.branch(test.no, no));
        self.at.flow.follow(merge(yes.1, no.1));
        yes.0.join(&no.0)
    }

    pub(super) fn connective(&mut self, expr: &'u Expr) -> Type {
        let Test { value, yes, no } = self.test(expr);
        self.at.flow.follow(merge(yes, no));
        value
    }

    pub(super) fn case(&mut self, case: &'u Case) -> Type {
        let (key, subject) = (self.expr(&case.key).single(), self.subject(&case.key));
        self.note_tested(&case.key);
        let (mut value, mut path) = (Type::NEVER, None);
        let clauses = case.clauses.iter().map(|(data, body)| {
            let kinds = data.iter().fold(Atoms::NONE, |all, datum| all | constant_type(datum).atoms);
            (narrowing(subject, key.only(kinds)), body)
        });
        for (taken, body) in clauses.chain([(Some(Vec::new()), &case.otherwise)]) {
            let (more, other) = self.branch(taken, body);
            (value, path) = (value.join(&more), merge(path, other));
        }
        self.at.flow.follow(path);
        value
    }

    /// Infers an expression without moving on: its paths start from here.
    pub(super) fn test(&mut self, expr: &'u Expr) -> Test {
        if !self.spend() {
            return Test::of(Type::ANY, None);
        }
        let mark = self.at.flow.mark();
        let test = with_stack(|| match &expr.kind {
            ExprKind::And(parts) => self.chain(parts, Connective::And),
            ExprKind::Or(parts) => self.chain(parts, Connective::Or),
            ExprKind::If(parts) => {
                let test = self.test(&parts[0]);
                let (a, b) = (self.test_along(test.yes, &parts[1]), self.test_along(test.no, &parts[2]));
                Test { value: a.value.join(&b.value), yes: merge(a.yes, b.yes), no: merge(a.no, b.no) }
            }
            ExprKind::Block(statements) => {
                self.block(statements, Self::test).unwrap_or(Test::of(Type::ANY, None))
            }
            ExprKind::Call(parts) if parts.len() == 2 && self.is_builtin_with(&parts[0], Note::Not) => {
                let Test { yes: no, no: yes, .. } = self.test(&parts[1]);
                Test { value: boolean(yes.is_some(), no.is_some()), yes, no }
            }
            ExprKind::Call(parts) if !is_opaque(expr) => {
                let test = self.call(expr, parts);
                parts.iter().skip(1).for_each(|operand| self.note_tested(operand));
                test
            }
            _ => {
                self.note_tested(expr);
                Test::of(self.expr(expr), self.subject(expr))
            }
        });
        test.after(&self.at.flow.retreat(mark))
    }

    fn test_along(&mut self, path: Path, expr: &'u Expr) -> Test {
        let (mark, is_taken) = (self.at.flow.mark(), path.is_some());
        self.at.flow.follow(path);
        let test = self.test(expr);
        test.after(&self.at.flow.retreat(mark).filter(|_| is_taken))
    }

    fn branch(&mut self, path: Path, expr: &'u Expr) -> (Type, Path) {
        let (mark, is_taken) = (self.at.flow.mark(), path.is_some());
        self.at.flow.follow(path);
        let value = self.expr(expr);
        match self.at.flow.retreat(mark).filter(|_| is_taken && !value.is_never()) {
            None => (Type::NEVER, None),
            path => (value, path),
        }
    }

    fn chain(&mut self, parts: &'u [Expr], connective: Connective) -> Test {
        let (mark, is_and) = (self.at.flow.mark(), connective == Connective::And);
        let mut value = if parts.is_empty() { boolean(is_and, !is_and) } else { Type::NEVER };
        // The paths on which a part ends the whole, and the values with which it does.
        let mut ended = None;
        let ending = if is_and { Atoms::FALSE } else { Atoms::ALL - Atoms::FALSE };
        for (index, part) in parts.iter().enumerate() {
            let (before, test) = (self.at.flow.since(mark), self.test(part));
            let (goes_on, ends) = if is_and { (test.yes, test.no) } else { (test.no, test.yes) };
            if before.is_some() && index + 1 == parts.len() {
                value = value.join(&test.value);
            } else if before.is_some() && ends.is_some() {
                value = value.join(&test.value.single().only(ending));
            }
            ended = merge(ended, then(&before, ends));
            self.at.flow.follow(goes_on);
        }
        let through = self.at.flow.retreat(mark);
        if is_and { Test { value, yes: through, no: ended } } else { Test { value, yes: ended, no: through } }
    }
}

impl Test {
    /// The test of a value, which may be a variable's.
    pub(super) fn of(value: Type, subject: Option<BindingId>) -> Test {
        let path = |atoms: Atoms| match subject {
            Some(_) => narrowing(subject, value.only(atoms)),
            None => value.bound().meets(atoms | Atoms::VALUES).then(Vec::new),
        };
        Test { yes: path(Atoms::ALL - Atoms::FALSE), no: path(Atoms::FALSE), value }
    }

    /// The test of a predicate that leaves its argument with one type or the other.
    pub(super) fn splitting(subject: Option<BindingId>, yes: Type, no: Type) -> Test {
        let value = boolean(!yes.is_never(), !no.is_never());
        Test { value, yes: narrowing(subject, yes), no: narrowing(subject, no) }
    }

    fn after(self, before: &Path) -> Test {
        let value = if before.is_some() { self.value } else { Type::NEVER };
        Test { value, yes: then(before, self.yes), no: then(before, self.no) }
    }
}

/// The type that a variable has at the end of a path, if the path tells.
pub(super) fn fact_on(facts: &[(BindingId, Type)], id: BindingId) -> Option<&Type> {
    facts.iter().find(|(known, _)| *known == id).map(|(_, narrowed)| narrowed)
}

pub(super) fn merge(a: Path, b: Path) -> Path {
    let (mut facts, others) = match (a, b) {
        (Some(facts), Some(others)) => (facts, others),
        (a, b) => return a.or(b),
    };
    facts.retain_mut(|(id, narrowed)| {
        *narrowed = fact_on(&others, *id).map_or(Type::ANY, |other| narrowed.join(other));
        *narrowed != Type::ANY
    });
    Some(facts)
}

fn then(first: &Path, second: Path) -> Path {
    let (first, mut facts) = (first.as_ref()?, second?);
    for earlier in first {
        if facts.len() < MAX_FACTS && fact_on(&facts, earlier.0).is_none() {
            facts.push(earlier.clone());
        }
    }
    Some(facts)
}

fn narrowing(subject: Option<BindingId>, narrowed: Type) -> Path {
    (!narrowed.is_never()).then(|| subject.map(|id| (id, narrowed)).into_iter().collect())
}

fn boolean(may_be_true: bool, may_be_false: bool) -> Type {
    let kind = |atoms, is_possible| if is_possible { atoms } else { Atoms::NONE };
    Type::of(kind(Atoms::TRUE, may_be_true) | kind(Atoms::FALSE, may_be_false))
}
