//! Calls a transformer in the way that its kind asks for, and gives symbols their meaning in the kinds
//! that work on plain data.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Failure;
use super::freeze::Freezer;
use super::heap::Id;
use super::machine::{Machine, Outcome, Stop};
use super::primitives::{CLOSE_SYMBOL, COMPARE, LOOKUP};
use super::unwrap::Memory;
use super::value::{Object, Pair, Protocol, Side, SourcedSymbol, Symbol, Tag, Value, Wrap, Wrapped};
use crate::model::{Context, Datum, Mark, ScopeId, Span, Style, Syntax, Transformer};

/// The macro use that is being transformed.
pub(crate) struct Use {
    /// Counts the sandbox's invocations from 1.
    pub(super) number: u32,
    pub(crate) scope: ScopeId,
    /// The scope of the macro's definition, where `rename` of an explicit-renaming macro resolves.
    pub(super) home: ScopeId,
    /// The scope that the expander will make next, for `Context::kept`.
    pub(super) next_scope: ScopeId,
    /// The written use that led here: the span of output that has no better one.
    pub(super) site: Span,
    pub(super) mark: Mark,
    /// Plain symbols in the output take their span and their context from this syntax.
    pub(super) model: Syntax,
    /// Whether plain symbols are resolved at the macro's use or at its definition.
    bare: Side,
    /// Whether a plain symbol in the output is an error, as it is for `syntax-case` macros.
    pub(super) needs_identifiers: bool,
    /// The names that a syntactic closure left free, so that the macro's own binders may capture them.
    pub(super) free_names: Vec<Id<Symbol>>,
    aliases: FxHashMap<(Id<Symbol>, u64, Side), Id<Symbol>>,
    /// The contexts of the output, by the address of their parent.
    pub(super) contexts: FxHashMap<(*const Context, Wrap), Arc<Context>>,
    /// The written identifiers last passed to `symbol->string`, so that a name built from them can be traced back.
    pub(super) spelt: Vec<Syntax>,
    /// The syntax of each list that was read from a file, by its first pair. Mutating any datum clears this.
    pub(super) as_read: FxHashMap<Id<Pair>, Syntax>,
    pub(super) freezer: Freezer,
}

impl Use {
    /// For code that runs in `scope` with no macro use at hand.
    pub(crate) fn outside(scope: ScopeId, site: Span) -> Use {
        Use {
            number: 0,
            scope,
            home: scope,
            next_scope: scope,
            site,
            mark: Mark(0),
            model: Syntax::built(Datum::Other, site),
            bare: Side::Use,
            needs_identifiers: false,
            free_names: Vec::new(),
            aliases: FxHashMap::default(),
            contexts: FxHashMap::default(),
            spelt: Vec::new(),
            as_read: FxHashMap::default(),
            freezer: Freezer::default(),
        }
    }

    pub(super) fn input(&self) -> Wrap {
        Wrap::Input(self.number, self.scope)
    }
}

impl Machine<'_> {
    /// Whether a transformer comes from `make-variable-transformer`, and so also handles `set!`.
    pub(crate) fn is_variable_transformer(&mut self, macro_: &Transformer) -> Outcome<bool> {
        let value = self.evaluate_once(macro_.code())?;
        Ok(matches!(self.object(value), Some(Object::Tagged(Tag::Transformer(Protocol::Variable), _))))
    }

    /// `form` is the whole use: a list, or the keyword alone.
    pub(crate) fn transform(
        &mut self,
        macro_: &Transformer,
        form: &Syntax,
        next_scope: ScopeId,
    ) -> Outcome<Syntax> {
        (self.current.home, self.current.next_scope) = (macro_.home, next_scope);
        (self.current.mark, self.current.model) =
            (self.compiler.fresh_mark(), form.head().unwrap_or(form).clone());
        let mut transformer = self.evaluate_once(macro_.code())?;
        if let Some(&[value]) = self.as_tagged(Tag::CompileTimeValue, transformer) {
            transformer = value;
        }

        let result = match (macro_.style, self.object(transformer)) {
            (Style::Unhygienic, _) => {
                let data = self.unwrap(form, Memory::Source(self.current.input()))?;
                let operands =
                    self.cdr(data).and_then(|operands| self.items(operands)).map_err(|_| misused())?;
                if self.is_procedure(transformer) && !self.accepts(transformer, operands.len()) {
                    let message = format!("this macro does not take {} operands", operands.len());
                    return Err(Stop::failed(Failure::Violation { message, form: None }));
                }
                self.call(transformer, &operands)?
            }
            (_, Some(&Object::Tagged(tag @ Tag::Transformer(protocol), _))) => {
                let [procedure] = self.fields(tag, transformer)?;
                self.call_by(protocol, procedure, form)?
            }
            // In Chibi Scheme, this is what all transformers come down to.
            _ if self.accepts(transformer, 3) && !self.accepts(transformer, 1) => {
                let arguments =
                    [self.data_of(form)?, self.environment(Side::Use), self.environment(Side::Definition)];
                self.call(transformer, &arguments)?
            }
            _ if self.is_procedure(transformer) => self.call_on_syntax(transformer, form)?,
            _ => return Err(misused()),
        };
        self.globals.roots_before_output = Some(self.heap.roots.len());
        self.output(result)
    }

    fn call_on_syntax(&mut self, procedure: Value, form: &Syntax) -> Outcome {
        self.current.needs_identifiers = !self.profile.explicit_renaming;
        let input = Value::Syntax(self.new_wrapped(Wrapped::new(form.clone(), self.current.input())));
        let result = self.call(procedure, &[input])?;
        if self.is_procedure(result) { self.call(result, &[Value::Primitive(&LOOKUP)]) } else { Ok(result) }
    }

    fn call_by(&mut self, protocol: Protocol, procedure: Value, form: &Syntax) -> Outcome {
        let (bare, other) = match protocol {
            Protocol::Variable => return self.call_on_syntax(procedure, form),
            Protocol::ExplicitRenaming | Protocol::ReverseClosures => (Side::Use, Side::Definition),
            Protocol::ImplicitRenaming | Protocol::Closures => (Side::Definition, Side::Use),
        };
        self.current.bare = bare;
        let (data, environment) = (self.data_of(form)?, self.environment(other));
        if matches!(protocol, Protocol::Closures | Protocol::ReverseClosures) {
            return self.call(procedure, &[data, environment]);
        }
        let rename = self.partial(&CLOSE_SYMBOL, &[environment]);
        self.call(procedure, &[data, rename, Value::Primitive(&COMPARE)])
    }

    /// The use as data, for a transformer whose bare symbols do not take the keyword's context.
    fn data_of(&mut self, form: &Syntax) -> Outcome {
        self.current.model = Syntax::built(Datum::Other, self.current.model.span());
        self.unwrap(form, Memory::Marks(self.current.input()))
    }

    pub(super) fn environment(&mut self, side: Side) -> Value {
        self.make_tagged(Tag::Environment(side), &[])
    }

    /// The symbol that stands for a name with these marks on this side, throughout the invocation.
    pub(super) fn alias(&mut self, symbol: Id<Symbol>, marks: u64, side: Side) -> Id<Symbol> {
        *self.current.aliases.entry((symbol, marks, side)).or_insert_with(|| self.heap.alias(symbol))
    }

    /// A symbol that means what `symbol` means on one side, wherever it ends up.
    pub(super) fn close_symbol(&mut self, (symbol, source): SourcedSymbol, side: Side) -> Value {
        let wrap = source.map_or(Wrap::Bare, |source| self.heap.syntax[source].wrap);
        let is_alias = self.heap.symbols[symbol].plain != symbol;
        if wrap != Wrap::Bare && (is_alias || side == Side::Use) {
            return (symbol, source).into();
        }
        let identifier = self.identifier_on(side, (symbol, source));
        let symbol = if side == Side::Use { symbol } else { self.alias(symbol, 0, side) };
        (symbol, Some(self.new_wrapped(identifier))).into()
    }

    /// A symbol with the context of `model`. It is `eq?` to other symbols of the same name, marks and side.
    pub(super) fn symbol_like(&mut self, (symbol, source): SourcedSymbol, model: &Wrapped) -> Value {
        let identifier = Wrapped::new(self.identifier_like((symbol, source), &model.syntax), model.wrap);
        let symbol = match (model.wrap, model.syntax.as_identifier().map_or(0, |it| it.marks())) {
            (Wrap::Template(_), marks) => self.alias(symbol, marks, Side::Definition),
            (_, 0) => symbol,
            (_, marks) => self.alias(symbol, marks, Side::Use),
        };
        (symbol, Some(self.new_wrapped(identifier))).into()
    }

    /// The identifier that a symbol in the output stands for.
    pub(super) fn identifier_of_symbol(&self, (symbol, source): SourcedSymbol) -> Wrapped {
        match source.map(|source| &self.heap.syntax[source]) {
            Some(identifier) if identifier.wrap != Wrap::Bare => identifier.clone(),
            _ if self.current.free_names.contains(&symbol) => self.identifier_on(Side::Use, (symbol, source)),
            _ => self.identifier_on(self.current.bare, (symbol, source)),
        }
    }

    fn identifier_on(&self, side: Side, symbol: SourcedSymbol) -> Wrapped {
        let wrap = if side == Side::Use { self.current.input() } else { Wrap::Template(self.current.home) };
        Wrapped::new(self.identifier_like(symbol, &self.current.model), wrap)
    }

    /// Where the identifiers with this wrap are resolved.
    pub(super) fn scope_of(&self, wrap: Wrap) -> ScopeId {
        match wrap {
            Wrap::Input(_, scope) | Wrap::Template(scope) => scope,
            Wrap::Bare => self.current.scope,
        }
    }
}

fn misused() -> Box<Stop> {
    Stop::failed(Failure::Violation { message: "invalid syntax".to_owned(), form: None })
}
