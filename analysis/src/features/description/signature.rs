//! One way to call a procedure or use a macro.

use scheme_document::{Lexis, Node, NodeKind, SyntaxTree, TextRange};

/// One way to call a procedure or use a macro.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// The call on one line, such as `(number->string z [radix])`.
    pub label: String,
    /// Where in the label each parameter is.
    pub parameters: Vec<TextRange>,
    counts: Vec<Count>,
}

/// How many arguments a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Count {
    One,
    Optional,
    Any,
}

/// What square brackets in a label mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Brackets {
    Optional,
    List,
}

impl Signature {
    /// Reads a label, unless it is no list.
    pub(super) fn parse(label: String, brackets: Brackets) -> Option<Signature> {
        let tree = SyntaxTree::parse(label.as_str(), Lexis::default());
        let call = tree.root().children().next().filter(|it| it.kind() == NodeKind::List)?;
        let mut signature = Signature { label, parameters: Vec::new(), counts: Vec::new() };
        let mut pending: Vec<(Node, Count)> = call.children().skip(1).map(|it| (it, Count::One)).collect();
        pending.reverse();
        while let Some((node, count)) = pending.pop() {
            if node.kind() == NodeKind::Dot {
                pending.last_mut().into_iter().for_each(|rest| rest.1 = Count::Any);
            } else if node.text() == "..." {
                signature.counts.last_mut().into_iter().for_each(|last| *last = Count::Any);
            } else if brackets == Brackets::Optional && node.text().starts_with('[') {
                let inner: Vec<Node> = node.children().collect();
                pending.extend(inner.into_iter().rev().map(|it| (it, Count::Optional)));
            } else {
                signature.parameters.push(node.range());
                signature.counts.push(count);
            }
        }
        Some(signature)
    }

    pub(crate) fn accepts(&self, arguments: usize) -> bool {
        self.has_room_for(arguments)
            && self.counts.iter().filter(|it| **it == Count::One).count() <= arguments
    }

    pub(crate) fn has_room_for(&self, arguments: usize) -> bool {
        arguments <= self.counts.len() || self.counts.contains(&Count::Any)
    }

    /// The parameter that takes one of so many arguments.
    pub(crate) fn parameter_for(&self, argument: usize, arguments: usize) -> Option<usize> {
        let Some(repeated) = self.counts.iter().position(|it| *it == Count::Any).filter(|it| *it <= argument)
        else {
            return (argument < self.counts.len()).then_some(argument);
        };
        // In `(apply proc arg ... list)`, the last argument is `list`.
        let trailing = self.counts.iter().rev().take_while(|it| **it == Count::One).count();
        let left =
            arguments.saturating_sub(argument).max(1).max(trailing.saturating_sub(argument - repeated));
        Some(if left <= trailing { self.counts.len() - left } else { repeated })
    }

    /// How a parameter is written.
    pub(crate) fn parameter(&self, index: usize) -> Option<&str> {
        self.label.get(std::ops::Range::from(*self.parameters.get(index)?))
    }
}
