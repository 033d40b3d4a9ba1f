//! `format`, with the directives that Chez Scheme, s7 and Guile share with Common Lisp.

use scheme_document::{Directive, DirectiveParameter};

use super::machine::{Machine, Outcome, Stop};
use super::print::Notation;
use super::text::Text;
use super::value::Value;

/// What a run of `format` has left to print, and the text so far.
struct Run<'a> {
    out: &'a mut Text,
    all: &'a [Value],
    next: usize,
}

/// A directive and the value of its first parameter, such as the 3 of `~3{`.
type Counted<'d> = (&'d Directive, Option<usize>);

/// Whether `~^` has ended the enclosing construct.
#[derive(PartialEq, Eq)]
enum Flow {
    Continue,
    Break,
}

impl Machine<'_> {
    pub(super) fn format(&mut self, control: Value, arguments: &[Value]) -> Outcome<Text> {
        let (control, mut text) = (self.text(control)?.chars.clone(), Text::default());
        self.format_into(&control, &mut Run { all: arguments, next: 0, out: &mut text })?;
        Ok(text)
    }

    fn format_into(&mut self, mut control: &[char], run: &mut Run) -> Outcome<Flow> {
        self.budget.spend(control.len())?;
        self.budget.reserve(run.out.chars.len(), size_of::<char>())?;
        self.nested(|machine| {
            while let Some((character, rest)) = control.split_first() {
                control = rest;
                if *character != '~' {
                    run.out.chars.push(*character);
                    continue;
                }
                let directive = directive(&mut control)?;
                if machine.obey(&directive, &mut control, run)? == Flow::Break {
                    return Ok(Flow::Break);
                }
            }
            Ok(Flow::Continue)
        })
    }

    fn obey(&mut self, directive: &Directive, control: &mut &[char], run: &mut Run) -> Outcome<Flow> {
        let parameters = directive.parameters.iter().map(|parameter| run.parameter(*parameter));
        let parameters: Vec<Option<Value>> = parameters.collect::<Outcome<_>>()?;
        let count = parameters.first().copied().flatten().map(Value::index).transpose()?;
        self.budget
            .reserve(count.unwrap_or_default().saturating_add(run.out.chars.len()), size_of::<char>())?;
        let mut repeat = |character| run.out.chars.extend(std::iter::repeat_n(character, count.unwrap_or(1)));
        match directive.letter {
            '%' => repeat('\n'),
            '~' => repeat('~'),
            '&' if run.out.chars.last().is_some_and(|last| *last != '\n') => run.out.chars.push('\n'),
            '&' => {}
            '\n' => *control = &control[control.iter().take_while(|it| matches!(it, ' ' | '\t')).count()..],
            '^' if run.left().is_empty() => return Ok(Flow::Break),
            '^' => {}
            '*' if directive.at => run.next = count.unwrap_or(0),
            '*' if directive.colon => run.next = run.next.saturating_sub(count.unwrap_or(1)),
            '*' => run.next += count.unwrap_or(1),
            'p' => {
                run.next = run.next.saturating_sub(directive.colon.into());
                let (one, many) = if directive.at { ("y", "ies") } else { ("", "s") };
                let is_one = matches!(run.take()?, Value::Int(1));
                run.out.push_str(if is_one { one } else { many });
            }
            '?' => {
                let inner = self.text(run.take()?)?.chars.clone();
                if directive.at {
                    return self.format_into(&inner, run);
                }
                let all = self.items(run.take()?)?;
                self.format_into(&inner, &mut Run { all: &all, next: 0, out: run.out })?;
            }
            '{' => self.iterate((directive, count), sections(control, '}')?[0], run)?,
            '[' => return self.choose((directive, count), &sections(control, ']')?, run),
            '(' => {
                let start = run.out.chars.len();
                let flow = self.format_into(sections(control, ')')?[0], run)?;
                convert_case(directive, &mut run.out.chars[start..]);
                return Ok(flow);
            }
            _ => self.print_padded(directive, &parameters, run)?,
        }
        Ok(Flow::Continue)
    }

    fn print_padded(
        &mut self,
        directive: &Directive,
        parameters: &[Option<Value>],
        run: &mut Run,
    ) -> Outcome<()> {
        let parameter = |index: usize| parameters.get(index).copied().flatten();

        let mut text = Text::default();
        let (padding, pads_left) = match directive.letter {
            letter @ ('a' | 's' | 'w' | 'c') => {
                let writes = matches!(letter, 's' | 'w') || (letter == 'c' && directive.at);
                let notation = if writes && !directive.colon { Notation::Write } else { Notation::Display };
                self.print(run.take()?, notation, &mut text)?;
                (parameter(3), directive.at)
            }
            letter @ ('d' | 'b' | 'o' | 'x') if !directive.colon => {
                let radix =
                    [('b', 2), ('o', 8), ('x', 16)].iter().find(|it| it.0 == letter).map_or(10, |it| it.1);
                let value = run.take()?;
                if !self.is_number(value) {
                    return self.print(value, Notation::Display, run.out);
                }
                let digits = self.number_in_radix(value, radix)?;
                text.push_str(if directive.at && !digits.starts_with('-') { "+" } else { "" });
                text.push_str(&digits);
                (parameter(1), true)
            }
            'f' => {
                let number = self.number(run.take()?)?.to_float();
                match parameter(1).map(Value::index).transpose()? {
                    Some(digits) => text.push_str(&format!("{number:.*}", digits.min(1000))),
                    None => text.push_str(&self.number_to_string(Value::from(number), 10)?),
                }
                (parameter(4), true)
            }
            letter => return Err(Stop::unsupported(format!("the directive ~{letter} of format"))),
        };
        let missing = parameter(0).map_or(Ok(0), Value::index)?.saturating_sub(text.chars.len());
        self.budget.spend(missing / 4)?;
        let padding = Text::from(vec![padding.map_or(Ok(' '), Value::char)?; missing]);
        for part in if pads_left { [&padding, &text] } else { [&text, &padding] } {
            run.out.append(part);
        }
        Ok(())
    }

    fn iterate(&mut self, (directive, most): Counted, body: &[char], run: &mut Run) -> Outcome<()> {
        let all = if directive.at { run.left().to_vec() } else { self.items(run.take()?)? };
        let mut items = Run { all: &all, next: 0, out: run.out };
        for _ in 0..most.unwrap_or(usize::MAX) {
            if items.left().is_empty() {
                break;
            } else if directive.colon {
                let all = self.items(items.take()?)?;
                self.format_into(body, &mut Run { all: &all, next: 0, out: items.out })?;
            } else if self.format_into(body, &mut items)? == Flow::Break {
                break;
            }
        }
        run.next += if directive.at { items.next } else { 0 };
        Ok(())
    }

    fn choose(&mut self, (directive, index): Counted, choices: &[&[char]], run: &mut Run) -> Outcome<Flow> {
        let choice = if directive.at {
            let holds = run.take()?.is_true();
            run.next -= usize::from(holds);
            choices.first().filter(|_| holds)
        } else if directive.colon {
            choices.get(usize::from(run.take()?.is_true()))
        } else {
            let index = index.map_or_else(|| run.take()?.index(), Ok)?;
            choices.get(index).or(choices.last().filter(|last| last.starts_with(&DEFAULT_CHOICE)))
        };
        let choice = choice.copied().unwrap_or_default();
        self.format_into(choice.strip_prefix(&DEFAULT_CHOICE).unwrap_or(choice), run)
    }
}

const DEFAULT_CHOICE: [char; 3] = ['~', ':', ';'];

/// Reads what follows a `~`.
fn directive(control: &mut &[char]) -> Outcome<Directive> {
    let characters = std::iter::from_fn(|| control.split_off_first().copied());
    Directive::parse(characters).ok_or_else(|| Stop::misuse("the format string ends in a directive"))
}

impl Run<'_> {
    fn left(&self) -> &[Value] {
        self.all.get(self.next..).unwrap_or_default()
    }

    fn take(&mut self) -> Outcome {
        let value =
            *self.left().first().ok_or_else(|| Stop::misuse("the format string needs more arguments"))?;
        self.next += 1;
        Ok(value)
    }

    fn parameter(&mut self, parameter: Option<DirectiveParameter>) -> Outcome<Option<Value>> {
        Ok(match parameter {
            None => None,
            Some(DirectiveParameter::Integer(number)) => Some(Value::Int(number)),
            Some(DirectiveParameter::Character(character)) => Some(Value::from(character)),
            Some(DirectiveParameter::NextArgument) => self.take()?.truthy(),
            Some(DirectiveParameter::ArgumentsLeft) => Some(self.left().len().into()),
        })
    }
}

/// Takes the text up to the closing directive, split at `~;` into at least one section. A default section
/// keeps its `~:;`.
fn sections<'c>(control: &mut &'c [char], closer: char) -> Outcome<Vec<&'c [char]>> {
    let (mut sections, mut section, mut depth) = (Vec::new(), *control, 0usize);
    while let Some(tilde) = control.iter().position(|character| *character == '~') {
        let here = &control[tilde..];
        *control = &here[1..];
        let directive = directive(control)?;
        match directive.letter {
            letter if depth == 0 && (letter == closer || letter == ';') => {
                sections.push(&section[..section.len() - here.len()]);
                if letter == closer {
                    return Ok(sections);
                }
                section = if directive.colon { here } else { *control };
            }
            '{' | '[' | '(' => depth += 1,
            '}' | ']' | ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Err(Stop::misuse(format!("the format string lacks a ~{closer}")))
}

fn convert_case(directive: &Directive, characters: &mut [char]) {
    let (mut in_word, mut seen_word) = (false, false);
    for character in characters {
        let upper = match (directive.colon, directive.at) {
            (true, true) => true,
            (true, false) => !in_word,
            (false, true) => !seen_word,
            (false, false) => false,
        };
        in_word = character.is_alphanumeric();
        seen_word |= in_word;
        *character = if upper { character.to_uppercase().next() } else { character.to_lowercase().next() }
            .unwrap_or(*character);
    }
}
