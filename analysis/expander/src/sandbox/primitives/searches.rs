//! Finds, removes and replaces the items of lists.

use super::{ANY, Primitive, primitive};
use crate::sandbox::machine::{Machine, Outcome, Stop};
use crate::sandbox::value::{FALSE, Value};

pub(super) static TABLE: &[Primitive] = &[
    primitive("memq memv", 2, 2, |m, a| member(m, Test::Eqv(a[0]), a[1])),
    primitive("member", 2, 3, |m, a| member(m, Test::like(a), a[1])),
    primitive("memp find-tail", 2, 2, |m, a| member(m, Test::Satisfies(a[0]), a[1])),
    primitive("find", 2, 2, |m, a| {
        member(m, Test::Satisfies(a[0]), a[1]).map(|rest| m.car(rest).unwrap_or(FALSE))
    }),
    primitive("assq assv", 2, 2, |m, a| associated(m, Test::Eqv(a[0]), a[1])),
    primitive("assoc", 2, 3, |m, a| associated(m, Test::like(a), a[1])),
    primitive("assp", 2, 2, |m, a| associated(m, Test::Satisfies(a[0]), a[1])),
    primitive("assq-ref assv-ref", 2, 2, |m, a| {
        associated(m, Test::Eqv(a[1]), a[0]).map(|it| m.cdr(it).unwrap_or(FALSE))
    }),
    primitive("assoc-ref", 2, 2, |m, a| {
        associated(m, Test::Equal(a[1]), a[0]).map(|it| m.cdr(it).unwrap_or(FALSE))
    }),
    primitive("filter", 2, 2, |m, a| {
        split(m, Test::Satisfies(a[0]), a[1]).map(|[passed, _]| m.list(&passed))
    }),
    primitive("remp remp!", 2, 2, |m, a| without(m, Test::Satisfies(a[0]), a[1])),
    primitive("remq remv remq! remv! delq delv", 2, 2, |m, a| without(m, Test::Eqv(a[0]), a[1])),
    primitive("remove remove! delete", 2, 2, |m, a| without(m, Test::Equal(a[0]), a[1])),
    primitive("partition", 2, 2, |m, a| {
        let lists = split(m, Test::Satisfies(a[0]), a[1])?.map(|items| m.list(&items));
        Ok(m.values(&lists))
    }),
    primitive("guile:lset=", 1, ANY, |m, a| {
        let mut neighbours = a[1..].windows(2);
        neighbours
            .try_fold(true, |all, two| Ok(all && are_one_set(m, a[0], two[0], two[1])?))
            .map(Value::from)
    }),
    primitive("guile:lset-difference", 2, ANY, difference),
    primitive("subst subst!", 3, 3, |m, a| substitute(m, a[0], Test::Equal(a[1]), a[2])),
    primitive("substq substv substq! substv!", 3, 3, |m, a| substitute(m, a[0], Test::Eqv(a[1]), a[2])),
];

#[derive(Clone, Copy)]
enum Test {
    Eqv(Value),
    Equal(Value),
    Satisfies(Value),
    /// The procedure holds of this value and the item.
    Related(Value, Value),
}

impl Test {
    /// From the arguments of `member` or `assoc`.
    fn like(a: &[Value]) -> Test {
        a.get(2).map_or(Test::Equal(a[0]), |procedure| Test::Related(*procedure, a[0]))
    }

    #[inline(always)]
    fn passes(self, m: &mut Machine<'_>, item: Value) -> Outcome<bool> {
        m.budget.spend(1)?;
        match self {
            Test::Eqv(value) => Ok(m.eqv(value, item)),
            Test::Equal(value) => m.equal(value, item),
            Test::Satisfies(procedure) => Ok(m.call(procedure, &[item])?.is_true()),
            Test::Related(procedure, value) => Ok(m.call(procedure, &[value, item])?.is_true()),
        }
    }
}

#[inline]
fn member(m: &mut Machine<'_>, test: Test, list: Value) -> Outcome {
    let mut rest = list;
    while let Some((item, next)) = m.as_pair(rest) {
        if test.passes(m, item)? {
            return Ok(rest);
        }
        rest = next;
    }
    not_found(m, list, rest)
}

#[inline]
fn associated(m: &mut Machine<'_>, test: Test, list: Value) -> Outcome {
    let mut rest = list;
    while let Some((entry, next)) = m.as_pair(rest) {
        m.budget.spend(1)?;
        // s7 and Chibi skip entries that are not pairs.
        if (matches!(entry, Value::Pair(_)) || m.profile.checked_arguments)
            && test.passes(m, m.car(entry)?)?
        {
            return Ok(entry);
        }
        rest = next;
    }
    not_found(m, list, rest)
}

fn not_found(m: &Machine<'_>, list: Value, end: Value) -> Outcome {
    if end.is_null() || !m.profile.checked_arguments {
        Ok(FALSE)
    } else {
        Err(Stop::expected("a proper list", list))
    }
}

/// The items that pass, and the others.
fn split(m: &mut Machine<'_>, test: Test, list: Value) -> Outcome<[Vec<Value>; 2]> {
    let mut parts = [Vec::new(), Vec::new()];
    for item in m.items(list)? {
        parts[usize::from(!test.passes(m, item)?)].push(item);
    }
    Ok(parts)
}

fn without(m: &mut Machine<'_>, test: Test, list: Value) -> Outcome {
    split(m, test, list).map(|[_, others]| m.list(&others))
}

/// Whether an equivalence holds of any of the pairs.
fn holds_of_any(m: &mut Machine<'_>, same: Value, pairs: impl Iterator<Item = [Value; 2]>) -> Outcome<bool> {
    let is_eqv = matches!(same, Value::Primitive(it) if it.names.starts_with("eq? "));
    for [a, b] in pairs {
        m.budget.spend(1)?;
        if (is_eqv && m.eqv(a, b)) || (!is_eqv && m.call(same, &[a, b])?.is_true()) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The equivalence always gets the item of the first list first.
fn are_one_set(m: &mut Machine<'_>, same: Value, first: Value, second: Value) -> Outcome<bool> {
    let (first, second) = (m.items(first)?, m.items(second)?);
    let mut holds = true;
    for a in &first {
        holds = holds && holds_of_any(m, same, second.iter().map(|b| [*a, *b]))?;
    }
    for b in &second {
        holds = holds && holds_of_any(m, same, first.iter().map(|a| [*a, *b]))?;
    }
    Ok(holds)
}

/// Takes the equivalence, a list, and the lists whose items are taken out of it.
fn difference(m: &mut Machine<'_>, a: &[Value]) -> Outcome {
    a[2..].iter().try_fold(a[1], |list, other| {
        let (mut kept, other) = (Vec::new(), m.items(*other)?);
        for item in m.items(list)? {
            kept.extend((!holds_of_any(m, a[0], other.iter().map(|it| [item, *it]))?).then_some(item));
        }
        Ok(m.list(&kept))
    })
}

fn substitute(m: &mut Machine<'_>, new: Value, old: Test, tree: Value) -> Outcome {
    if old.passes(m, tree)? {
        return Ok(new);
    }
    let Some((car, cdr)) = m.as_pair(tree) else { return Ok(tree) };
    let (car, cdr) = m.nested(|m| Ok((substitute(m, new, old, car)?, substitute(m, new, old, cdr)?)))?;
    Ok(m.cons(car, cdr))
}
