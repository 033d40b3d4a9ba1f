//! Values that a transformer puts into its output and that have no written form, such as records. They are
//! frozen into a graph that any thread may read, and thawed by the sandbox of each unit that meets them.

use std::any::Any;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::heap::Id;
use super::machine::{Machine, Outcome};
use super::primitives::{self, Equivalence, RecordType, Table};
use super::value::{FALSE, Object, Pair, Tag, Value, Wrap, Wrapped};
use crate::model::{Embedded, Field, Frozen, Mover, Name, Span, Syntax, fingerprint};

/// A frozen graph, and the value of each of its nodes in one sandbox. The graph is held so that its address,
/// the key in `Globals::thawed`, is not reused.
pub(super) type Thawed = (Arc<OnceLock<Frozen>>, Vec<Value>);

/// The graph of the output that is being built.
#[derive(Default)]
pub(super) struct Freezer {
    graph: Arc<OnceLock<Frozen>>,
    /// The value of each node.
    values: Vec<Value>,
    indices: FxHashMap<Identity, usize>,
}

#[derive(Clone, Debug, Hash)]
enum Node {
    Void,
    Null,
    Eof,
    Bool(bool),
    Char(char),
    Int(i64),
    Float(u64),
    Exact(BigRational),
    Symbol(Name),
    String(Box<str>),
    Bytevector(Box<[u8]>),
    Syntax(Syntax, u32, Wrap),
    Opaque(Syntax),
    /// The type's ancestors, oldest first, and then the type.
    RecordType(Box<[Layout]>),
    Compound(Kind, Box<[usize]>),
    /// A procedure or a port, which only its own sandbox can use.
    Lost,
}

#[derive(Clone, Debug, Hash)]
struct Layout {
    name: Name,
    uid: Name,
    fields: Box<[Field]>,
}

#[derive(Clone, Copy, Debug, Hash)]
enum Kind {
    Pair,
    Vector,
    Box,
    /// The type, then the fields.
    Record,
    /// Each key, followed by its value.
    Table(Equivalence),
    Tagged(Tag),
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Pair(Id<Pair>),
    Object(Id<Object>),
    Syntax(Id<Wrapped>),
}

impl Freezer {
    /// Adds a value to the graph. The result can be thawed only after `Machine::freeze` has run.
    pub(super) fn embed(&mut self, value: Value) -> Embedded {
        Embedded { graph: self.graph.clone(), node: self.index_of(value) }
    }

    fn index_of(&mut self, value: Value) -> usize {
        let next = self.values.len();
        let index = identity(value).map_or(next, |it| *self.indices.entry(it).or_insert(next));
        if index == next {
            self.values.push(value);
        }
        index
    }
}

impl Machine<'_> {
    /// Completes the graph of the values that were embedded since the last call.
    pub(super) fn freeze(&mut self) -> Outcome<()> {
        if self.current.freezer.values.is_empty() {
            return Ok(());
        }
        let (mut freezer, mut nodes) = (std::mem::take(&mut self.current.freezer), Vec::new());
        while let Some(next) = freezer.values.get(nodes.len()).copied() {
            self.budget.count_bytes(size_of::<Node>() + self.object(next).map_or(0, Object::size));
            self.budget.spend(1)?;
            nodes.push(match self.compound(next) {
                Some((kind, parts)) => {
                    Node::Compound(kind, parts.into_iter().map(|part| freezer.index_of(part)).collect())
                }
                None => self.leaf(next),
            });
        }
        freezer.graph.get_or_init(|| frozen(nodes, self.current.site));
        self.remember(&freezer.graph, freezer.values);
        Ok(())
    }

    fn remember(&mut self, graph: &Arc<OnceLock<Frozen>>, values: Vec<Value>) {
        self.heap.roots.extend(&values);
        self.globals.thawed.insert(Arc::as_ptr(graph), (graph.clone(), values));
    }

    fn compound(&self, value: Value) -> Option<(Kind, Vec<Value>)> {
        if let Some((car, cdr)) = self.as_pair(value) {
            return Some((Kind::Pair, vec![car, cdr]));
        }
        Some(match self.object(value)? {
            Object::Vector(items, _) => (Kind::Vector, items.clone()),
            Object::Box(content) => (Kind::Box, vec![*content]),
            Object::Record(kind, fields) => (Kind::Record, [&[Value::Object(*kind)], &fields[..]].concat()),
            Object::Tagged(tag, fields) => (Kind::Tagged(*tag), fields.clone()),
            Object::Table(table) if table.equivalence != Equivalence::Custom => {
                let cells = table.cells().map(|cell| self.heap.pairs[cell]);
                (Kind::Table(table.equivalence), cells.flat_map(|cell| [cell.car, cell.cdr]).collect())
            }
            _ => return None,
        })
    }

    fn leaf(&mut self, value: Value) -> Node {
        match value {
            Value::Null => Node::Null,
            Value::Eof => Node::Eof,
            Value::False | Value::True => Node::Bool(value.is_true()),
            Value::Char(value) => Node::Char(value.get()),
            Value::Int(value) => Node::Int(value),
            Value::Float(value) => Node::Float(value.get().to_bits()),
            Value::Symbol(symbol) => Node::Symbol(self.heap.symbols[symbol.id()].name.clone()),
            Value::Syntax(id) => match self.heap.syntax[id].clone() {
                Wrapped { syntax, skip, wrap: Wrap::Input(_, scope) } => {
                    Node::Syntax(syntax, skip, Wrap::Input(0, scope))
                }
                Wrapped { syntax, skip, wrap } => Node::Syntax(syntax, skip, wrap),
            },
            Value::Object(id) => match &self.heap.objects[id] {
                Object::Exact(number) => Node::Exact((**number).clone()),
                Object::String(text) => Node::String(text.to_string().into()),
                Object::Bytevector(bytes) => Node::Bytevector(bytes[..].into()),
                Object::Opaque(syntax) => Node::Opaque(syntax.clone()),
                Object::RecordType(_) => Node::RecordType(self.layouts(id)),
                _ => Node::Lost,
            },
            Value::Primitive(_) => Node::Lost,
            Value::Void | Value::Pair(_) | Value::Cell(_) | Value::Undefined | Value::TailCall => Node::Void,
        }
    }

    /// The layouts of a record type and its ancestors, oldest first. A type that has no uid gets one here.
    fn layouts(&mut self, kind: Id<Object>) -> Box<[Layout]> {
        let mut layouts = Vec::new();
        for id in self.ancestry(kind).collect::<Vec<_>>().into_iter().rev() {
            if matches!(&self.heap.objects[id], Object::RecordType(it) if it.uid.is_none())
                && let Object::RecordType(record) = &mut self.heap.objects[id]
            {
                record.uid = Some(Name::new(&format!("#{{type {:x}}}", self.compiler.fresh_mark().0)));
            }
            let Object::RecordType(record) = &self.heap.objects[id] else { continue };
            let Some(uid) = &record.uid else { continue };
            self.budget.count_bytes(size_of::<Layout>() + size_of_val(&*record.fields));
            layouts.push(Layout {
                name: record.name.clone(),
                uid: uid.clone(),
                fields: record.fields.clone(),
            });
        }
        layouts.into()
    }

    pub(super) fn thaw(&mut self, Embedded { graph, node }: &Embedded) -> Value {
        if !self.globals.thawed.contains_key(&Arc::as_ptr(graph)) {
            let nodes = graph.get().and_then(|graph| (&*graph.nodes as &dyn Any).downcast_ref::<Vec<Node>>());
            let values = self.set_up(|this| this.thaw_all(nodes.map_or(&[], Vec::as_slice)));
            self.remember(graph, values);
        }
        let values = self.globals.thawed.get(&Arc::as_ptr(graph));
        values.and_then(|(_, values)| values.get(*node)).copied().unwrap_or_default()
    }

    fn thaw_all(&mut self, nodes: &[Node]) -> Vec<Value> {
        let values: Vec<Value> = nodes.iter().map(|node| self.allocate(node)).collect();
        let mut entries = Vec::new();
        for (node, value) in nodes.iter().zip(&values) {
            let Node::Compound(kind, parts) = node else { continue };
            let parts: Vec<Value> = parts.iter().map(|part| values[*part]).collect();
            match (*kind, *value, &parts[..]) {
                (Kind::Pair, Value::Pair(id), &[car, cdr]) => {
                    self.heap.pairs[id] = Pair { car, cdr, source: None }
                }
                (Kind::Vector, Value::Object(id), _) => self.heap.objects[id] = Object::Vector(parts, None),
                (Kind::Box, Value::Object(id), [content]) => self.heap.objects[id] = Object::Box(*content),
                (Kind::Tagged(tag), Value::Object(id), _) => {
                    self.heap.objects[id] = Object::Tagged(tag, parts)
                }
                (Kind::Record, Value::Object(id), [Value::Object(kind), fields @ ..]) => {
                    self.heap.objects[id] = Object::Record(*kind, fields.to_vec());
                }
                (Kind::Table(_), table, _) => {
                    entries.extend(parts.chunks_exact(2).map(|entry| (table, entry[0], entry[1])))
                }
                _ => {}
            }
        }
        // Keys can be hashed only now that they are whole.
        for (table, key, value) in entries {
            self.table_add_new(table, key, value);
        }
        values
    }

    /// The value of a leaf, or room for a compound.
    fn allocate(&mut self, node: &Node) -> Value {
        match node {
            Node::Void => Value::Void,
            Node::Null => Value::Null,
            Node::Eof => Value::Eof,
            Node::Bool(value) => Value::from(*value),
            Node::Char(value) => Value::from(*value),
            Node::Int(value) => Value::Int(*value),
            Node::Float(bits) => Value::from(f64::from_bits(*bits)),
            Node::Exact(number) => self.make(Object::Exact(Rc::new(number.clone()))),
            Node::Symbol(name) => (self.heap.intern(name), None).into(),
            Node::String(text) => self.make_string(&**text),
            Node::Bytevector(bytes) => self.make(Object::Bytevector(bytes.to_vec())),
            Node::Opaque(syntax) => self.make(Object::Opaque(syntax.clone())),
            Node::Syntax(syntax, skip, wrap) => {
                Value::Syntax(self.new_wrapped(Wrapped { syntax: syntax.clone(), skip: *skip, wrap: *wrap }))
            }
            Node::RecordType(layouts) => {
                let youngest = layouts.iter().cloned().fold(None, |parent, Layout { name, uid, fields }| {
                    Some(self.new_record_type(RecordType::new(name, Some(uid), parent, fields)))
                });
                youngest.map_or(FALSE, Value::Object)
            }
            Node::Compound(Kind::Pair, _) => self.cons(Value::Void, Value::Void),
            Node::Compound(Kind::Table(equivalence), _) => {
                self.make(Object::Table(Box::new(Table::new(*equivalence))))
            }
            Node::Compound(..) => self.make(Object::Free),
            Node::Lost => Value::Primitive(&primitives::LOST),
        }
    }
}

fn frozen(nodes: Vec<Node>, site: Span) -> Frozen {
    Frozen { fingerprint: fingerprint(&nodes), nodes: Box::new(nodes), site, moved }
}

fn moved(graph: &Frozen, mover: &mut dyn Mover) -> Option<Frozen> {
    let node = |it: &Node| match it {
        Node::Lost => None,
        Node::Opaque(form) => Some(Node::Opaque(mover.syntax(form))),
        Node::Syntax(form, skip, wrap) => {
            let wrap = match *wrap {
                Wrap::Input(number, scope) => Wrap::Input(number, mover.scope(scope)),
                Wrap::Template(scope) => Wrap::Template(mover.scope(scope)),
                Wrap::Bare => Wrap::Bare,
            };
            Some(Node::Syntax(mover.syntax(form), *skip, wrap))
        }
        other => Some(other.clone()),
    };
    (&*graph.nodes as &dyn Any)
        .downcast_ref::<Vec<Node>>()?
        .iter()
        .map(node)
        .collect::<Option<_>>()
        .map(|it| frozen(it, graph.site))
}

fn identity(value: Value) -> Option<Identity> {
    match value {
        Value::Pair(id) => Some(Identity::Pair(id)),
        Value::Object(id) => Some(Identity::Object(id)),
        Value::Syntax(id) => Some(Identity::Syntax(id)),
        _ => None,
    }
}
