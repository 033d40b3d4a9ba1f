//! Sets of argument counts.

use std::fmt;

/// The numbers of arguments that a procedure accepts. Displays as in "1 or 2 arguments".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arity(i64);

/// Bit `n` is set if `n` arguments are accepted. This one, the sign, stands for all larger counts too.
const MANY: usize = 63;

impl Arity {
    /// Whether a call may pass this many arguments.
    pub fn accepts(self, count: usize) -> bool {
        (self.0 >> count.min(MANY)) & 1 == 1
    }

    /// From `least` to `most` arguments, or to any number.
    pub(crate) fn between(least: usize, most: Option<usize>) -> Arity {
        let from = |count: usize| -1_i64 << count.min(MANY);
        Arity(from(least) & most.filter(|most| *most < MANY).map_or(-1, |most| !from(most + 1)))
    }

    pub(crate) fn exactly(count: usize) -> Arity {
        Arity::between(count, Some(count))
    }

    pub(crate) fn union(self, other: Arity) -> Arity {
        Arity(self.0 | other.0)
    }

    /// Reads the notation of the tables, such as `0,2-3,5+`.
    pub(crate) fn parse(text: &str) -> Option<Arity> {
        text.split(',').try_fold(Arity(0), |all, part| {
            let range = match (part.strip_suffix('+'), part.split_once('-')) {
                (Some(least), _) => Arity::between(least.parse().ok()?, None),
                (_, Some((least, most))) => Arity::between(least.parse().ok()?, Some(most.parse().ok()?)),
                _ => Arity::exactly(part.parse().ok()?),
            };
            Some(all.union(range))
        })
    }
}

impl fmt::Display for Arity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let open_from = 64 - self.0.leading_ones() as usize;
        let mut counts: Vec<String> =
            (0..open_from).filter(|count| self.accepts(*count)).map(|count| count.to_string()).collect();
        if self.0 < 0 {
            counts.push(format!("at least {open_from}"));
        }
        let noun = if matches!(self.0, 2 | -2) { "argument" } else { "arguments" };
        match counts.split_last() {
            None => f.write_str("no number of arguments"),
            Some((only, [])) => write!(f, "{only} {noun}"),
            Some((last, others)) => write!(f, "{} or {last} {noun}", others.join(", ")),
        }
    }
}

#[cfg(test)]
mod tests;
