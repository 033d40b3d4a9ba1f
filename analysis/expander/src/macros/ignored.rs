//! The operands that a rule matches and leaves out, as a logging macro does while it is switched off.

use smallvec::{SmallVec, smallvec};

use super::matching::Matched;
use crate::model::{Element, Rule, Syntax, Template, with_stack};

/// Those that look like code. A lone name outside an ellipsis is more often a label or a filler word.
pub(super) fn operands(rule: &Rule, slots: &[Matched]) -> Vec<Syntax> {
    let mut is_used: SmallVec<[bool; 32]> = smallvec![false; slots.len()];
    note_uses(&rule.template, &mut is_used);
    let ignored = slots.iter().zip(is_used).filter(|(_, is_used)| !is_used).map(|(slot, _)| slot);
    let mut pending: Vec<&Matched> =
        ignored.filter(|slot| !matches!(slot, Matched::One(it) if it.as_list().is_none())).collect();
    let mut found = Vec::new();
    while let Some(matched) = pending.pop() {
        match matched {
            Matched::Nothing => {}
            Matched::One(form) => found.push(form.clone()),
            Matched::Many(all) => pending.extend(all.iter()),
            Matched::Run(list, range) => {
                found.extend(list.parts().skip(range.start).take(range.len()).cloned())
            }
        }
    }
    found
}

fn note_uses(template: &Template, is_used: &mut [bool]) {
    match template {
        Template::Constant(_) | Template::Hole(_) => {}
        Template::Slot(slot) => is_used[*slot] = true,
        Template::List(elements, tail, _) => with_stack(|| {
            elements.iter().for_each(|element| note_element(element, is_used));
            tail.iter().for_each(|tail| note_uses(tail, is_used));
        }),
        Template::Vector(elements, _) => {
            with_stack(|| elements.iter().for_each(|it| note_element(it, is_used)))
        }
        Template::Box(content, _) => with_stack(|| note_uses(content, is_used)),
    }
}

fn note_element(mut element: &Element, is_used: &mut [bool]) {
    while let Element::Repeat(inner, pairs) = element {
        pairs.iter().flat_map(|(sequence, item)| [sequence, item]).for_each(|slot| is_used[*slot] = true);
        element = inner;
    }
    if let Element::One(template) = element {
        note_uses(template, is_used);
    }
}
