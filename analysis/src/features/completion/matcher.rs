//! Compares what is typed with a name.

/// The longest name, in bytes, whose words are looked at.
const LONGEST: usize = u128::BITS as usize;

/// How the text before the cursor is compared with a label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Matcher {
    /// The label starts with it.
    Prefix,
    /// Its letters come in order in the label, starting at a word. Prefixes rank first, then the starts of words,
    /// as `cwcc` is for `call-with-current-continuation`.
    #[default]
    Flexible,
    /// At most so many insertions, deletions, changes and swaps make it a prefix of the label.
    EditDistance(u8),
}

/// Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Score {
    Prefix,
    /// It is made of the starts of words, the first word among them.
    Initials,
    LaterWords,
    Scattered,
    Slips(usize),
}

impl Matcher {
    pub(super) fn score(self, typed: &str, label: &str) -> Option<Score> {
        match self {
            _ if starts_with(label, typed) => Some(Score::Prefix),
            Matcher::Prefix => None,
            Matcher::Flexible => flexible(typed.as_bytes(), label.as_bytes()),
            Matcher::EditDistance(most) => slips(typed, label, most.into()).map(Score::Slips),
        }
    }
}

/// Most names differ in their first byte, and a call of `memcmp` for each of thousands takes long.
pub(super) fn starts_with(label: &str, typed: &str) -> bool {
    typed.bytes().next().is_none_or(|first| label.as_bytes().first() == Some(&first))
        && label.starts_with(typed)
}

fn flexible(typed: &[u8], label: &[u8]) -> Option<Score> {
    let is_letter = |byte: u8| !byte.is_ascii_punctuation() && byte != b' ';
    let starts_word = |at: usize| at == 0 || !is_letter(label[at]) || !is_letter(label[at - 1]);
    let (first, others) = typed.split_first()?;
    let start = (0..label.len()).find(|&at| label[at].eq_ignore_ascii_case(first) && starts_word(at))?;
    let mut rest = label[start + 1..].iter();
    // Numbers and operators such as `-` would match half of all names.
    let is_word = || typed.iter().any(|it| it.is_ascii_alphabetic() || !it.is_ascii());
    if !others.iter().all(|wanted| rest.any(|it| it.eq_ignore_ascii_case(wanted))) || !is_word() {
        return None;
    }
    // Bit `n` of a mask stands for byte `n` of the label.
    let mask = |holds: &dyn Fn(usize) -> bool| {
        (0..label.len().min(LONGEST)).fold(0_u128, |mask, at| mask | u128::from(holds(at)) << at)
    };
    let (words, equal) = (mask(&starts_word), |byte: &u8| mask(&|at| label[at].eq_ignore_ascii_case(byte)));
    let fits_from = |starts: u128| {
        let step = |reached: u128, byte: &u8| {
            let later = u128::MAX.checked_shl(reached.trailing_zeros() + 1).unwrap_or(0);
            Some(equal(byte) & (reached << 1 | words & later)).filter(|it| *it != 0)
        };
        others.iter().try_fold(starts, step).is_some()
    };
    Some(match start {
        0 if fits_from(1) => Score::Initials,
        _ if fits_from(equal(first) & words) => Score::LaterWords,
        _ => Score::Scattered,
    })
}

fn slips(typed: &str, label: &str, most: usize) -> Option<usize> {
    let length = typed.chars().count();
    // Each typed character that the label lacks costs a slip, which rules out most labels quickly.
    if length > LONGEST || typed.chars().filter(|it| !label.contains(*it)).count() > most {
        return None;
    }
    let ends = label.char_indices().map(|(at, _)| at).chain([label.len()]);
    let near = ends.take(length + most + 1).skip(length.saturating_sub(most));
    near.map(|end| strsim::osa_distance(typed, &label[..end])).min().filter(|it| *it <= most)
}

#[cfg(test)]
mod tests;
