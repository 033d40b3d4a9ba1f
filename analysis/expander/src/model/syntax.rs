//! Syntax objects: immutable data that remember their place, shared between threads and interfaces.

use std::any::Any;
use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use super::{Identifier, Name, OUTPUT_SIZE, ScopeId, Span, with_stack};

#[derive(Clone, Debug)]
pub(crate) struct Syntax(Arc<Node>);

/// With its reference counts it takes 64 bytes, which is one cache line.
#[derive(Debug)]
struct Node {
    datum: Datum,
    span: Span,
    origin: Origin,
    /// How many data it holds, counting shared ones each time, up to [`MOST_WEIGHT`]. The low byte comes first.
    weight: [u8; 3],
}

const MOST_WEIGHT: u32 = (1 << 24) - 1;
const _: () = assert!(size_of::<Node>() <= 48 && OUTPUT_SIZE < MOST_WEIGHT);

/// A shorter end of a list is copied.
const WORTH_SHARING: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    /// It stands in the source as it is. Diagnostics may point at it.
    Written,
    /// It stands in the source, but the reader found a mistake somewhere in it.
    Damaged,
    /// A macro built it. Its span is that of the template, or else of the use.
    Built,
}

#[derive(Clone, Debug, Hash)]
pub(crate) enum Datum {
    Identifier(Identifier),
    List(List),
    Vector(Box<[Syntax]>),
    Box(Syntax),
    Boolean(bool),
    Character(char),
    /// As spelt. Only the sandbox evaluates numbers.
    Number(Name),
    String(Arc<str>),
    Bytevector(Box<[Syntax]>),
    /// `#:name`
    Keyword(Name),
    /// `#%name` and s7's `#_name`
    Primitive(Name),
    /// `#!eof`, `#<unspecified>` and the like, as spelt.
    Special(Name),
    /// Any other value that a transformer put into its output.
    Embedded(Embedded),
    /// A constant with no model here: a typed array, a record literal, a cyclic reference.
    Other,
    /// What the reader could not read.
    Error,
}

/// A run-time value inside syntax. All those of one output lie in one graph, so that what they share is
/// still `eq?` when it is thawed.
#[derive(Clone, Debug)]
pub(crate) struct Embedded {
    pub(crate) graph: Arc<OnceLock<Frozen>>,
    pub(crate) node: usize,
}

/// A graph of values, whose nodes only the sandbox can read.
pub(crate) struct Frozen {
    pub(crate) nodes: Box<dyn Any + Send + Sync + UnwindSafe + RefUnwindSafe>,
    pub(crate) fingerprint: u64,
    /// The written form whose expansion has made it.
    pub(crate) site: Span,
    /// Gives a copy whose syntax has moved, unless the graph lacks some of what it was made from.
    pub(crate) moved: fn(&Frozen, &mut dyn Mover) -> Option<Frozen>,
}

/// Brings syntax up to date.
pub(crate) trait Mover {
    fn syntax(&mut self, form: &Syntax) -> Syntax;
    fn scope(&self, scope: ScopeId) -> ScopeId;
}

/// A proper or dotted list. Its tail is never a list, and a dotted list has at least one item.
#[derive(Clone, Debug)]
pub(crate) struct List {
    own: Box<[Syntax]>,
    end: End,
}

#[derive(Clone, Debug)]
enum End {
    Proper,
    Dotted(Syntax),
    Shared(Box<Shared>),
}

/// The rest of another, proper list. Sharing it keeps a macro that recurs on `rest ...` linear.
#[derive(Clone, Debug)]
struct Shared {
    list: Syntax,
    from: usize,
    weight: u32,
    whole: OnceLock<Box<[Syntax]>>,
}

impl Syntax {
    pub(crate) fn new(datum: Datum, span: Span, origin: Origin) -> Syntax {
        let inside = match &datum {
            Datum::List(list) => {
                weight_of(list.own.iter().chain(list.tail())).saturating_add(list.shared_weight())
            }
            Datum::Vector(items) => weight_of(items),
            Datum::Box(content) => content.weight(),
            _ => 0,
        };
        Syntax::around(inside, datum, span, origin)
    }

    /// An identifier as the reader gives it.
    #[inline(always)]
    pub(super) fn plain(name: Name, span: Span, origin: Origin) -> Syntax {
        Syntax::around(0, Datum::Identifier(Identifier::plain(name)), span, origin)
    }

    /// `inside` is the weight of the datum's parts.
    #[inline(always)]
    fn around(inside: u32, datum: Datum, span: Span, origin: Origin) -> Syntax {
        let [weight @ .., _] = inside.saturating_add(1).min(MOST_WEIGHT).to_le_bytes();
        Syntax(Arc::new(Node { datum, span, origin, weight }))
    }

    pub(crate) fn built(datum: Datum, span: Span) -> Syntax {
        Syntax::new(datum, span, Origin::Built)
    }

    /// A proper list that a form builds.
    pub(crate) fn built_list(items: Vec<Syntax>, span: Span) -> Syntax {
        Syntax::list(items, None, span, Origin::Built)
    }

    /// `(items ... . tail)`, in normal form.
    pub(crate) fn list(mut items: Vec<Syntax>, tail: Option<Syntax>, span: Span, origin: Origin) -> Syntax {
        let end = match tail {
            None => End::Proper,
            Some(tail) if items.is_empty() => return tail,
            Some(tail) => match tail.as_list() {
                Some(rest) => {
                    items.extend_from_slice(rest.items());
                    rest.tail().cloned().map_or(End::Proper, End::Dotted)
                }
                None => End::Dotted(tail),
            },
        };
        let list = List { own: items.into(), end };
        let inside = weight_of(&list.own).saturating_add(list.tail().map_or(0, Syntax::weight));
        Syntax::around(inside, Datum::List(list), span, origin)
    }

    /// `items`, and then the items of the proper list `rest` from index `from` on.
    pub(crate) fn list_sharing(mut items: Vec<Syntax>, rest: &Syntax, from: usize, span: Span) -> Syntax {
        let Some(list) = rest.as_list() else { return Syntax::list(items, None, span, Origin::Built) };
        if list.len().saturating_sub(from) < WORTH_SHARING {
            items.extend(list.iter_from(from).cloned());
            return Syntax::list(items, None, span, Origin::Built);
        }
        let weight = match rest.weight() {
            MOST_WEIGHT => weight_of(list.iter_from(from)),
            whole => whole.saturating_sub(1 + weight_of(list.iter_from(0).take(from))),
        };
        let (rest, from) = match &list.end {
            End::Shared(shared) => {
                items.extend(list.own.iter().skip(from).cloned());
                (&shared.list, shared.from + from.saturating_sub(list.own.len()))
            }
            _ => (rest, from),
        };
        let end = End::Shared(Box::new(Shared { list: rest.clone(), from, weight, whole: OnceLock::new() }));
        Syntax::built(Datum::List(List { own: items.into(), end }), span)
    }

    pub(crate) fn datum(&self) -> &Datum {
        &self.0.datum
    }

    pub(crate) fn span(&self) -> Span {
        self.0.span
    }

    pub(crate) fn origin(&self) -> Origin {
        self.0.origin
    }

    pub(crate) fn weight(&self) -> u32 {
        self.0.weight()
    }

    /// Tells this object from all others that are alive.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// A copy in which each identifier is replaced by what `change` gives. With `origin`, all parts get it.
    pub(crate) fn map_identifiers(
        &self,
        origin: Option<Origin>,
        change: &mut impl FnMut(&Identifier) -> Identifier,
    ) -> Syntax {
        let mut map = |part: &Syntax| with_stack(|| part.map_identifiers(origin, change));
        let datum = match self.datum() {
            Datum::List(list) => {
                let own = list.iter_from(0).map(&mut map).collect();
                Datum::List(List { own, end: list.tail().map(map).map_or(End::Proper, End::Dotted) })
            }
            Datum::Vector(items) => Datum::Vector(items.iter().map(map).collect()),
            Datum::Box(content) => Datum::Box(map(content)),
            Datum::Identifier(identifier) => Datum::Identifier(change(identifier)),
            _ => return self.clone(),
        };
        Syntax::new(datum, self.span(), origin.unwrap_or(self.origin()))
    }

    /// Data as the reader gave them, with the context of the identifier `model`.
    pub(crate) fn in_context_of(&self, model: &Syntax) -> Syntax {
        match model.as_identifier().and_then(|model| model.context.as_ref()) {
            Some(context) => self.map_identifiers(None, &mut |it| it.with_context(Some(context.clone()))),
            None => self.clone(),
        }
    }

    pub(crate) fn is_written(&self) -> bool {
        self.0.origin != Origin::Built
    }

    pub(crate) fn is_same(&self, other: &Syntax) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn as_identifier(&self) -> Option<&Identifier> {
        match self.datum() {
            Datum::Identifier(identifier) => Some(identifier),
            _ => None,
        }
    }

    pub(crate) fn name(&self) -> Option<&Name> {
        self.as_identifier().map(|identifier| &identifier.name)
    }

    /// Whether this is an identifier with that spelling, whatever it is bound to.
    pub(crate) fn is_spelt(&self, spelling: &str) -> bool {
        self.name().is_some_and(|name| name.as_str() == spelling)
    }

    /// `bound-identifier=?`
    pub(crate) fn binds_as(&self, other: &Syntax) -> bool {
        self.as_identifier().zip(other.as_identifier()).is_some_and(|(a, b)| a.key() == b.key())
    }

    /// The `cdr` of a list.
    pub(crate) fn without_head(&self) -> Option<Syntax> {
        Some(Syntax::list(self.items().get(1..)?.to_vec(), self.tail().cloned(), self.span(), Origin::Built))
    }

    /// What follows the dot of a list.
    pub(crate) fn tail(&self) -> Option<&Syntax> {
        self.as_list()?.tail()
    }

    /// The name in `name` or `(name ...)`.
    pub(crate) fn target(&self) -> Option<&Syntax> {
        Some(self.head().unwrap_or(self)).filter(|name| name.name().is_some())
    }

    pub(crate) fn as_list(&self) -> Option<&List> {
        match self.datum() {
            Datum::List(list) => Some(list),
            _ => None,
        }
    }

    /// The items of a proper list.
    pub(crate) fn as_proper(&self) -> Option<&[Syntax]> {
        self.as_list().filter(|list| list.tail().is_none()).map(List::items)
    }

    /// The name in `#:name`.
    pub(crate) fn as_keyword(&self) -> Option<&Name> {
        if let Datum::Keyword(name) = self.datum() { Some(name) } else { None }
    }

    pub(crate) fn as_string(&self) -> Option<&str> {
        match self.datum() {
            Datum::String(text) => Some(text),
            _ => None,
        }
    }

    /// The written operator of a call that a macro built. The macro may call it with each of several argument counts, of
    /// which only one need be reached.
    pub(crate) fn copied_operator(&self) -> Option<Span> {
        self.head().filter(|operator| !self.is_written() && operator.is_written()).map(Syntax::span)
    }

    /// The value of a number that is written in decimal digits.
    pub(crate) fn as_count(&self) -> Option<u64> {
        scheme_library_index::Datum::numeral(self)?.parse().ok()
    }

    /// The first item of a list.
    pub(crate) fn head(&self) -> Option<&Syntax> {
        self.as_list()?.get(0)
    }

    /// The items of a list, without its tail; nothing for any other datum.
    pub(crate) fn items(&self) -> &[Syntax] {
        self.as_list().map_or(&[], List::items)
    }

    /// Everything directly inside this datum.
    pub(crate) fn parts(&self) -> impl DoubleEndedIterator<Item = &Syntax> {
        let (items, last) = match self.datum() {
            Datum::List(list) => (list.items(), list.tail()),
            Datum::Vector(items) => (&items[..], None),
            Datum::Box(content) => (&[][..], Some(content)),
            _ => (&[][..], None),
        };
        items.iter().chain(last)
    }
}

impl Node {
    fn weight(&self) -> u32 {
        let [low, middle, high] = self.weight;
        u32::from_le_bytes([low, middle, high, 0])
    }
}

impl List {
    pub(crate) fn items(&self) -> &[Syntax] {
        match &self.end {
            End::Shared(shared) => shared.whole.get_or_init(|| self.iter_from(0).cloned().collect()),
            _ => &self.own,
        }
    }

    pub(crate) fn tail(&self) -> Option<&Syntax> {
        match &self.end {
            End::Dotted(tail) => Some(tail),
            _ => None,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.own.len() + self.shared().len()
    }

    pub(crate) fn get(&self, index: usize) -> Option<&Syntax> {
        self.own.get(index).or_else(|| self.shared().get(index - self.own.len()))
    }

    pub(crate) fn iter_from(&self, index: usize) -> impl Iterator<Item = &Syntax> {
        let shared = self.shared().get(index.saturating_sub(self.own.len())..).unwrap_or_default();
        self.own.get(index..).unwrap_or_default().iter().chain(shared)
    }

    fn shared_weight(&self) -> u32 {
        match &self.end {
            End::Shared(shared) => shared.weight,
            _ => 0,
        }
    }

    fn shared(&self) -> &[Syntax] {
        let End::Shared(shared) = &self.end else { return &[] };
        shared.list.as_list().and_then(|list| list.own.get(shared.from..)).unwrap_or_default()
    }
}

fn weight_of<'a>(parts: impl IntoIterator<Item = &'a Syntax>) -> u32 {
    parts.into_iter().fold(0, |sum, part| sum.saturating_add(part.weight()))
}

impl Hash for Syntax {
    fn hash<H: Hasher>(&self, state: &mut H) {
        with_stack(|| (self.datum(), self.origin()).hash(state));
    }
}

impl<'a> scheme_library_index::Datum<'a> for &'a Syntax {
    fn symbol(self) -> Option<Cow<'a, str>> {
        self.name().map(|name| name.as_str().into())
    }

    fn hash_keyword(self) -> Option<Cow<'a, str>> {
        self.as_keyword().map(|name| name.as_str().into())
    }

    fn numeral(self) -> Option<&'a str> {
        if let Datum::Number(spelling) = self.datum() { Some(spelling) } else { None }
    }

    fn list(self) -> Option<(Vec<Self>, Option<Self>)> {
        self.as_list().map(|list| (list.iter_from(0).collect(), list.tail()))
    }
}

impl std::fmt::Debug for Frozen {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.fingerprint.fmt(f)
    }
}

impl Hash for Embedded {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.graph.get().map(|graph| graph.fingerprint), self.node).hash(state);
    }
}

impl Hash for List {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.items(), self.tail()).hash(state);
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        // A light datum is shallow and shares no list, unless its weight leaves its contents out.
        if self.weight() as usize > WORTH_SHARING
            || matches!(self.datum, Datum::Bytevector(_) | Datum::Embedded(_))
        {
            let datum = std::mem::replace(&mut self.datum, Datum::Other);
            with_stack(|| drop(datum));
        }
    }
}
