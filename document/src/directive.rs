//! The grammar of the directives in a `format` string, which Chez Scheme, s7 and Guile take from Common Lisp.

/// What follows a `~` in a `format` string, as in `~10,'0:d`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Directive {
    /// The parameters between the commas. One that is left out is `None`.
    pub parameters: Vec<Option<DirectiveParameter>>,
    /// Whether there is a `:`.
    pub colon: bool,
    /// Whether there is an `@`.
    pub at: bool,
    /// The character that ends the directive, in lower case.
    pub letter: char,
}

/// A parameter of a [`Directive`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DirectiveParameter {
    /// `10` or `-1`. One that is too large becomes the nearest that fits.
    Integer(i64),
    /// `'c`
    Character(char),
    /// `v`, which takes its value from the next argument.
    NextArgument,
    /// `#`, which stands for the number of arguments that are left.
    ArgumentsLeft,
}

impl Directive {
    /// Reads one directive from the characters after a `~`, and no further. Gives `None` if they end first.
    pub fn parse(mut characters: impl Iterator<Item = char>) -> Option<Directive> {
        use DirectiveParameter::{ArgumentsLeft, Character, Integer, NextArgument};
        let (mut directive, mut parameter, mut sign) = (Directive::default(), None, 1);
        loop {
            match characters.next()?.to_ascii_lowercase() {
                digit @ '0'..='9' => {
                    let before: i64 = if let Some(Integer(before)) = parameter { before } else { 0 };
                    parameter =
                        Some(Integer(before.saturating_mul(10).saturating_add(sign * (digit as i64 - 48))));
                }
                mark @ ('+' | '-') => sign = if mark == '-' { -1 } else { 1 },
                '\'' => parameter = Some(Character(characters.next()?)),
                'v' => parameter = Some(NextArgument),
                '#' => parameter = Some(ArgumentsLeft),
                ',' => {
                    directive.parameters.push(parameter.take());
                    sign = 1;
                }
                ':' => directive.colon = true,
                '@' => directive.at = true,
                letter => {
                    directive.parameters.extend(parameter.map(Some));
                    return Some(Directive { letter, ..directive });
                }
            }
        }
    }
}

#[cfg(test)]
mod tests;
