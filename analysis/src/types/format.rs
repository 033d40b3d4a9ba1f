//! Reads the directives of a `format` template, as far as Chez Scheme and s7 agree on them, or as SRFI 28 has them.

use scheme_document::Directive;
use scheme_document::DirectiveParameter::{ArgumentsLeft, NextArgument};

use super::atoms::Atoms;
use super::lattice::Type;
use super::report::counted;

const DANGLING: &str = "this template ends in the middle of a `~` directive";

/// What is wrong with a template and its arguments, if anything certainly is.
pub(super) fn misfit(template: &str, arguments: &[Type]) -> Option<String> {
    let wanted = match directives(template) {
        Ok(wanted) => wanted,
        Err(Unread::DanglingTilde) => return Some(DANGLING.into()),
        Err(Unread::Variable) => return None,
    };

    if wanted.len() != arguments.len() {
        return Some(miscount(wanted.len(), arguments.len()));
    }
    let is_wrong = |(directive, argument): &(&char, &Type)| {
        **directive == 'c' && !argument.bound().meets(Atoms::CHAR | Atoms::METHODS)
    };
    let (_, argument) = wanted.iter().zip(arguments).find(is_wrong)?;
    Some(format!("`~c` takes `char`, but its argument is `{}`", argument.certain().shown()))
}

/// The same for SRFI 28, which has four directives and lets arguments be left over.
pub(super) fn basic_misfit(template: &str, passes: usize) -> Option<String> {
    let (mut takes, mut characters) = (0, template.chars());
    while characters.any(|it| it == '~') {
        match characters.next() {
            Some('a' | 's') => takes += 1,
            Some('%' | '~') => {}
            Some(other) => {
                let other = other.escape_debug();
                return Some(format!("SRFI 28 has no `~{other}`, but only `~a`, `~s`, `~%` and `~~`"));
            }
            None => return Some(DANGLING.into()),
        }
    }
    (takes > passes).then(|| miscount(takes, passes))
}

fn miscount(takes: usize, passes: usize) -> String {
    format!("this template takes {}, but the call passes {passes}", counted(takes, "argument"))
}

enum Unread {
    DanglingTilde,
    /// The number of arguments depends on their values, or the directive is not known.
    Variable,
}

/// The directive that takes each argument.
fn directives(template: &str) -> Result<Vec<char>, Unread> {
    let (mut wanted, mut depth, mut characters) = (Vec::new(), 0_usize, template.chars());
    while characters.any(|it| it == '~') {
        let Directive { parameters, colon, at, letter: directive, .. } =
            Directive::parse(&mut characters).ok_or(Unread::DanglingTilde)?;
        let has_modifier = colon || at;
        let is_computed = |it: &_| matches!(it, Some(NextArgument | ArgumentsLeft));
        match directive {
            _ if depth == 0 && parameters.iter().any(is_computed) => return Err(Unread::Variable),
            '{' if !has_modifier => {
                wanted.extend((depth == 0).then_some(directive));
                depth += 1;
            }
            '}' => depth = depth.checked_sub(1).filter(|_| !has_modifier).ok_or(Unread::Variable)?,
            '{' => return Err(Unread::Variable),
            _ if depth > 0 => {}
            '%' | '&' | '~' | '\n' | 't' | '(' | ')' => {}
            'a' | 's' | 'w' | 'c' | 'd' | 'b' | 'o' | 'x' | 'r' | 'e' | 'f' | 'g' | '$' => {
                wanted.push(directive)
            }
            'p' if !has_modifier => wanted.push(directive),
            '?' if !has_modifier => wanted.extend([directive; 2]),
            _ => return Err(Unread::Variable),
        }
    }
    if depth == 0 { Ok(wanted) } else { Err(Unread::Variable) }
}
