//! Finds the name that was probably meant, and tells a slip of the fingers from another name.

use scheme_dialects::Table;
use std::cmp::Ordering;

use crate::model::*;

/// Every name that a unit binds or imports anywhere, each with the set of its bytes.
pub(super) struct Speller<'u> {
    scopes: &'u Scopes,
    names: Vec<(u64, &'u Name)>,
    /// Those that are bound only locally, which say nothing about a name that is out of their sight.
    local: Vec<(u64, &'u Name)>,
}

impl<'u> Speller<'u> {
    pub(super) fn new(scopes: &'u Scopes) -> Speller<'u> {
        let (mut names, mut local) = (Vec::new(), Vec::new());
        for (name, is_global) in scopes.all_names() {
            if is_global { &mut names } else { &mut local }.push((name.byte_set(), name));
        }
        Speller { scopes, names, local }
    }

    /// Whether a global name, or a local one in sight, passes a test.
    fn has_name(&self, scope: Scope, test: impl Fn(&Name) -> bool) -> bool {
        self.names.iter().any(|(_, it)| test(it))
            || self.local.iter().any(|(_, it)| test(it) && self.scopes.lookup(scope, it, 0).is_some())
    }

    /// The other names in a scope that are at most so many edits away, closest and innermost first.
    pub(super) fn near(&self, name: &Name, scope: Scope, edits: usize) -> Vec<(&'u Name, BindingId)> {
        let (own, mut found) = (name.byte_set(), Vec::new());
        for &(bytes, other) in self.names.iter().chain(&self.local) {
            // An edit adds at most one byte to the set, and takes at most one away.
            if has_at_most(own & !bytes, edits)
                && has_at_most(bytes & !own, edits)
                && other.len().abs_diff(name.len()) <= edits
                && other != name
                && let Some((binding, binder)) = self.scopes.with_binder(scope, other)
            {
                found.push((strsim::osa_distance(other, name), std::cmp::Reverse(binder), other, binding));
            }
        }
        found.sort_unstable();
        found
            .into_iter()
            .take_while(|it| it.0 <= edits)
            .map(|(_, _, name, binding)| (name, binding))
            .collect()
    }

    /// Whether some other name differs from this one only in letter case.
    pub(super) fn has_other_case(&self, name: &Name, scope: Scope) -> bool {
        self.has_name(scope, |other| other.eq_ignore_ascii_case(name) && other != name)
    }

    /// The name in scope that this one looks like a slip of. It must differ as slips do, and not as related names do.
    pub(super) fn slip_of(&self, name: &Name, scope: Scope) -> Option<(&'u Name, BindingId)> {
        let mut near = self.near(name, scope, 1).into_iter();
        let (word, found) = near.find_map(|found| Some((mistyped_word(name, found.0)?, found)))?;
        // In `hash-get` beside `hash-set`, the word that differs is a word of other names too.
        let letters = Name::new(word).byte_set();
        let has_word = |other: &Name| {
            letters & !other.byte_set() == 0
                && other.split(|it: char| !it.is_alphabetic()).any(|it| it == word)
        };
        let tables = Table::all().iter().filter(|table| !table.fallback);
        let mut builtins = tables.flat_map(|table| Builtin::in_table(table.name)).map(Builtin::name);
        (!self.has_name(scope, has_word) && !builtins.any(has_word)).then_some(found)
    }
}

fn has_at_most(bits: u64, count: usize) -> bool {
    let without_lowest = |bits: u64| bits & bits.wrapping_sub(1);
    match count {
        1 => without_lowest(bits) == 0,
        2 => without_lowest(without_lowest(bits)) == 0,
        _ => bits.count_ones() as usize <= count,
    }
}

/// The run of letters in `typed` that holds its one difference from `meant`, if a slip would explain that difference.
fn mistyped_word<'t>(typed: &'t str, meant: &str) -> Option<&'t str> {
    let (own, other) = (typed.as_bytes(), meant.as_bytes());
    let at = own.iter().zip(other).take_while(|(a, b)| a == b).count();
    let is_letter = |text: &[u8], at: usize| text.get(at).is_some_and(u8::is_ascii_alphabetic);
    let start = (0..at).rfind(|at| !is_letter(own, *at)).map_or(0, |before| before + 1);
    let end = (at..).find(|at| !is_letter(own, *at))?;
    let is_long = end - start >= 6;
    let is_plural = || other[at] == b's' && !other[..at].ends_with(b"s");
    let is_slip = match own.len().cmp(&other.len()) {
        // `appendo`, `vmap` and `lengths` add a letter on purpose.
        Ordering::Greater => is_letter(own, at) && at > start && (at + 1 < end || own[at] == own[at - 1]),
        Ordering::Less => is_letter(other, at) && (at > start || is_long) && (at < end || !is_plural()),
        Ordering::Equal if own.get(at + 1..) != other.get(at + 1..) => {
            is_letter(own, at) || is_letter(other, at)
        }
        // `assp` and `flmax` change the first or last letter on purpose.
        Ordering::Equal => {
            is_letter(own, at)
                && (is_letter(other, at) || other[at] == b'-')
                && (at > 0 && at + 1 < own.len() || is_long)
        }
    };
    typed.get(start..end).filter(|word| is_slip && word.len() >= 3)
}

#[cfg(test)]
mod tests;
