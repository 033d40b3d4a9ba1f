//! Turns a document's tree into syntax objects.

mod curly;
mod interpolation;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use scheme_document::{Node, NodeKind, TextRange, TextSize};

use super::{Datum, Identifier, Name, Origin, Source, SourceId, Span, Syntax, hash_of, with_stack};

/// Shares the spellings of one expansion.
#[derive(Default)]
pub(crate) struct Names(FxHashMap<u64, Name>);

impl Names {
    pub(crate) fn get(&mut self, text: &str) -> Name {
        let hash = hash_of(text);
        self.0.entry(hash).or_insert_with(|| Name::with_hash(text, hash)).clone()
    }
}

/// The top-level data of a text. As in Chez Scheme, `#!eof` ends it.
pub(crate) fn convert(
    source: &Source,
    names: &mut Names,
    prefixes: &BTreeMap<String, String>,
) -> Vec<Syntax> {
    convert_some(source, names, prefixes, &Runs::default(), &mut |_, _| Reading::All)
}

/// How much of a list at the top of a text is read.
pub(crate) enum Reading {
    All,
    /// Its operands are chosen in the same way.
    Operands,
    /// A [`Datum::Other`] stands in its place.
    Nothing,
}

/// Takes a list, and whether it is free of syntax errors.
type Choose<'c> = &'c mut dyn FnMut(Node<'_>, bool) -> Reading;

/// Some lists that stand side by side: the place of the last, by the start of the first.
pub(crate) type Runs = FxHashMap<TextSize, TextRange>;

/// The same, reading only the lists that are chosen. One [`Datum::Other`] stands for each run.
pub(crate) fn convert_some(
    source: &Source,
    names: &mut Names,
    prefixes: &BTreeMap<String, String>,
    runs: &Runs,
    choose: Choose,
) -> Vec<Syntax> {
    let mut converter = Converter::new(source, names, prefixes);
    beside_runs(source.tree.root(), runs)
        .filter(|node| node.kind() != NodeKind::Dot)
        .take_while(|node| node.kind() != NodeKind::Special || node.text() != "#!eof")
        .map(|node| converter.chosen(node, runs, choose))
        .collect()
}

/// The children of a node, with only the first of each run.
fn beside_runs<'t>(node: Node<'t>, runs: &Runs) -> impl Iterator<Item = Node<'t>> + Clone {
    std::iter::successors(node.children().next(), |it| {
        runs.get(&it.range().start()).map_or(*it, |last| it.tree().node_at(last.start())).next_sibling()
    })
}

/// One list that [`convert_some`] has left out.
pub(crate) fn convert_one(
    source: &Source,
    node: Node<'_>,
    names: &mut Names,
    prefixes: &BTreeMap<String, String>,
) -> Syntax {
    Converter::new(source, names, prefixes).datum(node)
}

struct Converter<'a> {
    source: SourceId,
    names: &'a mut Names,
    /// The profile's rule of that name.
    prefixes: &'a BTreeMap<String, String>,
    /// Those of the prefixes that only mark a string.
    marks: Vec<&'a str>,
    errors: Vec<TextSize>,
    /// Each finished labelled datum, with its size in bytes counting what it shares.
    labels: FxHashMap<u64, (Syntax, u64)>,
    /// The bytes that label references have stood for so far.
    shared: u64,
    is_in_curly: bool,
    /// Where the tree at hand starts in the text. Only the code in a string has a tree of its own.
    offset: TextSize,
}

impl<'a> Converter<'a> {
    /// References that stand for more than this become opaque constants, as cyclic ones do. Otherwise a
    /// few lines of labels could stand for an exponentially large form.
    const MOST_SHARED: u64 = 1 << 20;

    fn new(source: &Source, names: &'a mut Names, prefixes: &'a BTreeMap<String, String>) -> Self {
        let mut errors: Vec<TextSize> =
            source.tree.errors().iter().map(|error| error.range.start()).collect();
        errors.sort_unstable();
        let (labels, shared, offset, is_in_curly) = Default::default();
        let marks =
            prefixes.iter().filter(|(_, keyword)| keyword.is_empty()).map(|(it, _)| it.as_str()).collect();
        Converter { source: source.id, names, prefixes, marks, errors, labels, shared, offset, is_in_curly }
    }

    fn chosen(&mut self, node: Node<'_>, runs: &Runs, choose: Choose) -> Syntax {
        let is_list = node.kind() == NodeKind::List && !is_curly(node);
        let span = self.span(node);
        if let Some(last) = runs.get(&span.range.start()) {
            return Syntax::new(
                Datum::Other,
                Span { range: span.range.cover(*last), ..span },
                Origin::Written,
            );
        }
        match is_list.then(|| choose(node, self.origin(node) == Origin::Written)) {
            Some(Reading::Nothing) => Syntax::new(Datum::Other, span, Origin::Written),
            Some(Reading::Operands) => with_stack(|| {
                self.list(node, beside_runs(node, runs), |this, it| this.chosen(it, runs, choose))
            }),
            _ => self.datum(node),
        }
    }

    #[inline(always)]
    fn datum(&mut self, node: Node<'_>) -> Syntax {
        let span = self.span(node);
        match node.kind() {
            NodeKind::List if is_curly(node) => with_stack(|| self.infix(node, span)),
            NodeKind::List => with_stack(|| self.list(node, node.children(), Self::datum)),
            NodeKind::Symbol => Syntax::plain(self.symbol(node), span, self.origin(node)),
            _ => self.other_datum(node, span),
        }
    }

    #[inline(never)]
    fn other_datum(&mut self, node: Node<'_>, span: Span) -> Syntax {
        let datum = match node.kind() {
            NodeKind::Abbreviation(abbreviation) => {
                return self.abbreviated(abbreviation.keyword(), node, span);
            }
            NodeKind::Label => {
                let before = self.shared;
                let Some(mut content) = self.children(node).pop() else {
                    return Syntax::new(Datum::Error, span, Origin::Damaged);
                };
                // Chez Scheme writes a gensym as `#:name`, and only a label can make two of them the same.
                if let Datum::Keyword(name) = content.datum() {
                    let name = self.names.get(&format!("#{{{name} {}}}", node.label().unwrap_or_default()));
                    content = Syntax::plain(name, content.span(), content.origin());
                }
                let size = u64::from(u32::from(span.range.len())) + self.shared - before;
                self.labels.extend(node.label().map(|label| (label, (content.clone(), size))));
                return content;
            }
            NodeKind::LabelRef => match node.label().and_then(|label| self.labels.get(&label)) {
                Some((content, size)) if self.shared + size <= Self::MOST_SHARED => {
                    self.shared += size;
                    return content.clone();
                }
                _ => Datum::Other,
            },
            NodeKind::Keyword => Datum::Keyword(self.symbol(node)),
            NodeKind::Primitive => Datum::Primitive(self.symbol(node)),
            NodeKind::Vector => Datum::Vector(self.children(node).into()),
            NodeKind::Bytevector => Datum::Bytevector(self.children(node).into()),
            NodeKind::Box => match self.prefixes.iter().rfind(|(prefix, _)| node.text().starts_with(*prefix))
            {
                Some((_, keyword)) => return self.prefixed(keyword, node, span),
                None => self.children(node).pop().map_or(Datum::Error, Datum::Box),
            },
            NodeKind::Number => Datum::Number(self.names.get(node.text())),
            NodeKind::Special if node.tree().lexis().has_interpolation() => {
                match self.interpolated(node, span) {
                    Some(call) => return call,
                    None => Datum::Other,
                }
            }
            NodeKind::Special => Datum::Special(self.names.get(node.text())),
            NodeKind::String => node.string().map_or(Datum::Error, |text| Datum::String(text.into())),
            NodeKind::Character => node.character().map_or(Datum::Other, Datum::Character),
            NodeKind::Boolean => node.boolean().map_or(Datum::Error, Datum::Boolean),
            NodeKind::Error | NodeKind::Dot => Datum::Error,
            _ => Datum::Other,
        };
        Syntax::new(datum, span, self.origin(node))
    }

    /// The list for one of the profile's `prefixes`, whose keyword may end in the separator of a qualifier.
    fn prefixed(&mut self, keyword: &str, node: Node<'_>, span: Span) -> Syntax {
        let (keyword, separator) =
            keyword.split_once(' ').map_or((keyword, None), |(word, separator)| (word, Some(separator)));
        let form = self.abbreviated(keyword, node, span);
        let ([keyword, operand], Some(separator)) = (form.items(), separator) else { return form };
        let spelt = operand.name().filter(|name| name.len() == usize::from(operand.span().range.len()));
        let Some((name, qualifier)) = spelt.and_then(|it| it.rsplit_once(separator)) else { return form };
        let whole = operand.span();
        let range = TextRange::at(whole.range.start(), TextSize::of(name));
        let name = Datum::Identifier(Identifier::plain(self.names.get(name)));
        let (name, qualifier) =
            (Syntax::new(name, Span { range, ..whole }, operand.origin()), Datum::String(qualifier.into()));
        Syntax::list(vec![keyword.clone(), name, Syntax::built(qualifier, whole)], None, span, form.origin())
    }

    fn abbreviated(&mut self, keyword: &str, node: Node<'_>, span: Span) -> Syntax {
        let keyword = Datum::Identifier(Identifier::plain(self.names.get(keyword)));
        let mut items = Vec::with_capacity(2);
        items.push(Syntax::built(keyword, Span { range: TextRange::empty(span.range.start()), ..span }));
        with_stack(|| items.extend(node.children().map(|child| self.datum(child))));
        Syntax::list(items, None, span, self.origin(node))
    }

    fn list<'t>(
        &mut self,
        node: Node<'t>,
        children: impl Iterator<Item = Node<'t>> + Clone,
        mut item: impl FnMut(&mut Self, Node<'_>) -> Syntax,
    ) -> Syntax {
        let span = self.span(node);
        if self.is_in_curly && node.children().all(|it| it.kind() != NodeKind::Dot) {
            return Syntax::list(self.neoteric(node), None, span, self.origin(node));
        }
        let (mut items, mut dot) = (Vec::with_capacity(children.clone().count()), None);
        for child in children {
            match child.kind() {
                NodeKind::Dot => dot = Some(items.len()),
                NodeKind::Symbol if !items.is_empty() && self.marks_string(child) => {}
                _ => items.push(item(self, child)),
            }
        }
        // The readers that allow `( . a)` take it for `a`.
        if dot == Some(0) && items.len() == 1 {
            return items.swap_remove(0);
        }
        let tail = if dot.is_some_and(|at| at > 0 && at + 1 == items.len()) { items.pop() } else { None };
        Syntax::list(items, tail, span, self.origin(node))
    }

    /// Whether a symbol is the `_` of `_"text"`, and the profile's `prefixes` have that.
    fn marks_string(&self, node: Node<'_>) -> bool {
        let rest = || &node.tree().text()[usize::from(node.range().start())..];
        self.marks.iter().any(|it| it.len() == usize::from(node.range().len()) + 1 && rest().starts_with(it))
    }

    fn children(&mut self, node: Node<'_>) -> Vec<Syntax> {
        with_stack(|| node.children().map(|child| self.datum(child)).collect())
    }

    fn symbol(&mut self, node: Node<'_>) -> Name {
        self.names.get(&node.symbol().unwrap_or_else(|| node.text().into()))
    }

    #[inline]
    fn origin(&self, node: Node<'_>) -> Origin {
        if self.errors.is_empty() {
            return Origin::Written;
        }
        let range = self.span(node).range;
        let next_error = self.errors.get(self.errors.partition_point(|start| *start < range.start()));
        let sound = next_error.is_none_or(|start| *start >= range.end()) && node.is_closed();
        if sound { Origin::Written } else { Origin::Damaged }
    }
}

fn is_curly(list: Node<'_>) -> bool {
    list.tree().text().as_bytes().get(usize::from(list.range().start())) == Some(&b'{')
}
