//! What a call of a built-in procedure may do, apart from giving a value.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use scheme_dialects::{Table, file};

use super::{Builtin, Expr, ExprKind, rows};

static EFFECT_FREE: LazyLock<FxHashMap<&str, Effect>> = LazyLock::new(|| {
    by_name(include_str!("../../data/effect-free.txt").lines().filter_map(
        |line| match line.split_once(' ')? {
            ("computes", names) => Some((names, Effect::Computes)),
            ("reads", names) => Some((names, Effect::Reads)),
            _ => None,
        },
    ))
});

/// Read from the dialects' signatures.
static CONTROL: LazyLock<FxHashMap<&str, Control>> = LazyLock::new(|| {
    let mut folders: Vec<&String> = Table::all().iter().flat_map(|it| &it.types).collect();
    folders.sort();
    folders.dedup();
    by_name(folders.into_iter().flat_map(|it| rows(file(it, "types.tsv"))).filter_map(|row| {
        let (names, rest) = row.split_once('\t')?;
        let (arrows, notes) = rest.split_once('\t').unwrap_or((rest, ""));
        let control = match notes.split(' ').next() {
            Some("catches") => Control::Catches,
            Some("raises") => Control::Raises,
            _ if arrows.starts_with("(->") && arrows.ends_with(" never)") => Control::Exits,
            _ => return None,
        };
        Some((names, control))
    }))
});

/// What evaluating an expression may do. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effect {
    /// It gives the same value whenever it runs, and cannot fail.
    Inert,
    /// It may raise an exception.
    Computes,
    /// It may depend on what can change, make a new object, or never end.
    Reads,
    /// It may do anything.
    Writes,
}

/// The part that a built-in plays in leaving code early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Control {
    /// It handles the exceptions of the thunk that is its second argument.
    Catches,
    Raises,
    Exits,
}

impl Builtin {
    /// What a call of it may do once its operands are evaluated.
    pub fn effect(&self) -> Effect {
        EFFECT_FREE.get(self.name().as_str()).copied().unwrap_or(Effect::Writes)
    }
}

impl Control {
    /// What an expression does, if it is a call of such a built-in.
    pub(crate) fn of(call: &Expr) -> Option<Control> {
        let ExprKind::Call(parts) = &call.kind else { return None };
        let ExprKind::Variable(binding) = parts.first()?.kind else { return None };
        CONTROL.get(Builtin::of(binding)?.name().as_str()).copied()
    }
}

fn by_name<T: Copy>(rows: impl Iterator<Item = (&'static str, T)>) -> FxHashMap<&'static str, T> {
    rows.flat_map(|(names, value)| names.split(' ').map(move |name| (name, value))).collect()
}

#[cfg(test)]
mod tests;
