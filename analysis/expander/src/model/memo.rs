//! What the expansion of each top-level form read and made, kept so that the next expansion of its file can skip it.
//!
//! A record never changes. Its places and numbers are those of the expansion that made it, and a [`Shift`] brings them
//! up to date.

use std::sync::atomic::{AtomicU8, AtomicU64};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::*;

/// The records of one expansion.
#[derive(Debug, Default)]
pub(crate) struct Memo {
    /// In the order of the forms. One that is withdrawn leaves a hole.
    pub(crate) records: Vec<Option<Arc<Record>>>,
    /// The index of each among those, by the seed of its form.
    pub(crate) indices: FxHashMap<u64, usize>,
    /// The label of each recorded form, by the hash of its text.
    pub(crate) labels: FxHashMap<u64, u64>,
    /// The hashes of the keywords, such as `library`, whose operands are top-level forms.
    pub(crate) containers: FxHashSet<u64>,
    /// A fingerprint of what all records take for granted.
    pub(crate) premises: u64,
    pub(crate) options: Options,
    /// A fingerprint of the other units' variables that this one assigns, whose calls are not judged.
    pub(crate) assigned_imports: u64,
    /// How many reads of other units there were when all forms were last expanded.
    pub(crate) first_reads: Option<usize>,
    /// The hash of the text of a form that is most of the file, if it was just edited. It will likely be again, so it has
    /// not been recorded.
    pub(crate) in_flux: Option<u64>,
    /// How many forms were not replayed.
    pub(crate) expanded: usize,
    /// All forms, in the order of their first passes.
    pub(crate) forms: Vec<Placed>,
    /// The texts that they are written in.
    pub(crate) texts: Vec<Source>,
    /// The places of handlers, and of the code in other forms that is meant to fail under them.
    pub(crate) tied: Vec<Span>,
    /// Whether transformers have changed anything that outlives their runs.
    pub(crate) has_state: bool,
    /// The top scopes whose definitions need not be used.
    pub(crate) scripts: Vec<Scope>,
    pub(crate) dormant: OnceLock<Arc<Dormant>>,
    /// [`Scopes::global_fingerprint`], once it has been asked for.
    pub(crate) names: OnceLock<u64>,
    /// For how many more results no excerpt is tried, since one has needed too many forms to be of use.
    pub(crate) pause: AtomicU8,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Placed {
    pub(crate) id: FormId,
    /// Whether it stands in no macro use, and is none of those, such as `library`, whose operands are top-level forms.
    pub(crate) is_leaf: bool,
}

/// Tells a form from the others of its unit, and from its own other versions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FormId {
    /// A hash of its first two atoms.
    pub(crate) label: u64,
    /// A hash of the label and of the form's rank among those that share it. All its marks derive from this.
    pub(crate) seed: u64,
    /// A hash of its text.
    pub(crate) text: u64,
    pub(crate) span: Span,
}

/// A form that has no fault other than unbound or unused names, and that did nothing but what is listed here.
#[derive(Debug)]
pub(crate) struct Record {
    pub(crate) id: FormId,
    /// A fingerprint of the body that it stood in.
    pub(crate) setting: u64,
    /// The forms whose macros it used, so that its places may lie in their templates.
    pub(crate) anchors: Box<[FormId]>,
    pub(crate) first_pass: Arc<Segment>,
    pub(crate) actions: Box<[Action]>,
    /// The code that is meant to fail.
    pub(crate) expected_failures: Box<[Span]>,
    /// How its top-level procedures run their thunks.
    pub(crate) trials: Box<[(BindingId, Trials)]>,
    /// The top-level variables that its local ones are second names of, and whether each was defined further down.
    pub(crate) aliased: Box<[(BindingId, bool)]>,
    /// The spellings among the operands that its macro uses threw away.
    pub(crate) discarded: Arc<[Name]>,
    /// The texts that its places lie in, other than its own.
    pub(crate) sources: Box<[SourceId]>,
    /// Whether it has a datum that the dialect may refuse to read.
    pub(crate) has_odd_lexemes: bool,
    /// Whether a macro that it defines holds a record or the like as a constant.
    pub(crate) holds_values: bool,
}

/// What the first pass over a form did to the body around it. Each span is that of the innermost written form.
#[derive(Debug)]
pub(crate) enum Action {
    /// If the name meant nothing before, the number is the fingerprint that the imports had.
    Define(Syntax, BindingKind, Span, Option<u64>, BindingId),
    /// It makes a binding that no name means, such as a field's.
    Declare(Syntax, BindingKind, Span, BindingId),
    /// It binds a keyword in a top-level scope of its own, as `let-syntax` does.
    Bind(Syntax, Scope, Span, BindingId),
    Item(Option<Formals>, Span, Arc<Segment>),
    /// It has the second pass do some work that gives no code.
    Aside(Span, Arc<Segment>),
    /// It has the second pass see to a keyword, which may wait for its transformer.
    Keyword(BindingId),
    Transformer(BindingId, Style, Scope, Span, Arc<Segment>),
    Export(Syntax, Option<Syntax>, Span),
    ExportBinding(Name, BindingId),
    Watch(BindingId),
    Property(Property),
    Expression,
}

/// One unbroken stretch of work on a form: its first pass, one piece of its second, or the reading of its templates.
#[derive(Debug, Default)]
pub(crate) struct Segment {
    pub(crate) facts: Box<[Arc<Noted>]>,
    pub(crate) start: Numbers,
    pub(crate) locals: Box<[Binding]>,
    pub(crate) frames: Box<[Frame]>,
    pub(crate) entries: Box<[(Key, Entry)]>,
    pub(crate) places: Places,
    /// The state that it left the form's own top-level bindings in.
    pub(crate) meanings: Box<[(BindingId, BindingKind, Meaning)]>,
    /// The parts of it that are needed at once, if there are any.
    pub(crate) rarities: Option<Box<Rarities>>,
    pub(crate) code: Option<Expanded>,
    pub(crate) templates: Option<Arc<Segment>>,
    pub(crate) steps: u64,
    pub(crate) sandbox_steps: i64,
    /// The variables that its transformers read, if it ran any.
    pub(crate) sandbox_reads: Option<Arc<[BindingId]>>,
}

/// The expression that a piece of the second pass gave, with what the rest of the unit asks of it.
#[derive(Debug)]
pub(crate) struct Expanded {
    pub(crate) value: Arc<Expr>,
    pub(crate) has_effects: bool,
    /// The unit's top-level variables that it is certain to read when it runs.
    pub(crate) reads: Box<[BindingId]>,
}

#[derive(Debug, Default)]
pub(crate) struct Rarities {
    /// The references that assign.
    pub(crate) writes: Vec<Reference>,
    pub(crate) assignments: Vec<(BindingId, Span)>,
    /// The identifiers in templates that it quoted.
    pub(crate) quoted: Vec<Span>,
    /// The local variables of its top-level transformers.
    pub(crate) transformer_locals: Vec<BindingId>,
    /// Each top-level variable that is defined as another, with that one.
    pub(crate) aliases: Vec<(BindingId, BindingId)>,
    pub(crate) keyword_procedures: Vec<(BindingId, Arc<KeywordProcedure>)>,
    pub(crate) keyword_parameters: Vec<KeywordParameter>,
    pub(crate) suspects: Option<Suspects>,
    /// The counters that its transformers read and that had been changed, as they stood before it and after.
    pub(crate) counters: Option<[Box<[Counter]>; 2]>,
}

/// State of transformers that is only numbers, such as that which makes names unique.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Counter {
    pub(crate) variable: BindingId,
    pub(crate) count: Count,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Count {
    /// The variable's own value.
    Own(i64),
    /// Those of the variables that its procedure has captured.
    Captured(Box<[i64]>),
}

/// What the lints judge anew each time. A segment that has any needs its bindings and scopes at once too.
#[derive(Debug)]
pub(crate) struct Suspects {
    pub(crate) unbound: Vec<Unbound>,
    /// The local bindings to report if unused, each with the index of the unbound operator that it lies under.
    pub(crate) watched: Vec<(BindingId, Option<usize>)>,
    /// Those that receive the values of one expression.
    pub(crate) receivers: Vec<Formals>,
    /// Its scopes with code that is not understood, and those with a form like a definition whose keyword is unbound.
    pub(crate) obscure: Vec<Scope>,
    pub(crate) suspected: Vec<Scope>,
}

/// The next slot of a local binding, and the next scope.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Numbers {
    pub(crate) local: u32,
    pub(crate) scope: u32,
}

/// A fact, which many segments may share.
#[derive(Debug)]
pub(crate) struct Noted {
    pub(crate) fact: Fact,
    /// The latest stretch of replay in which it has held and left its mark, so that it need not be asked again there.
    pub(crate) settled_in: AtomicU64,
}

/// A question that a segment asked of the rest of its unit, with the answer, or a mark that it left there.
#[derive(Clone, Debug, Hash)]
pub(crate) enum Fact {
    Lookup(Scope, Name, u64, Option<BindingId>),
    MayBind(Scope, Name, bool),
    /// A template mentions a macro, which has rules or else a transformer of this style.
    Macro(BindingId, Option<Style>),
    /// The answers of these four are fingerprints.
    Meaning(BindingId, u64),
    Definition(BindingId, u64),
    Property(BindingId, BindingId, u64),
    Library(Box<[Name]>, u64),
    Label(Syntax, ScopeId, BindingId),
    Used(BindingId),
    Assigned(BindingId),
    Builtin(BindingId),
    Obscure(Scope),
    MayLackCode,
    GuessedFeatures,
    /// A clause for another build spells this name, under this top scope.
    PassedOver(Scope, Name),
    /// A transformer got a made-up answer about this.
    MadeUp(&'static str),
}

impl Memo {
    pub(crate) fn record(&self, seed: u64) -> Option<&Arc<Record>> {
        self.records[*self.indices.get(&seed)?].as_ref()
    }

    pub(crate) fn add(&mut self, record: Arc<Record>) {
        self.labels.insert(record.id.text, record.id.label);
        self.indices.insert(record.id.seed, self.records.len());
        self.records.push(Some(record));
    }

    /// `unit` is the one that it belongs to.
    pub(crate) fn dormant(&self, unit: &Unit) -> &Arc<Dormant> {
        self.dormant.get_or_init(|| Arc::new(Dormant::of(unit, self)))
    }

    pub(crate) fn text(&self, id: SourceId) -> Option<&Source> {
        self.texts.iter().find(|it| it.id == id)
    }
}

impl Segment {
    /// The top-level bindings that it uses.
    pub(crate) fn uses(&self) -> impl Iterator<Item = BindingId> {
        self.facts.iter().filter_map(|it| if let Fact::Used(id) = it.fact { Some(id) } else { None })
    }
    pub(crate) fn counters(&self) -> Option<&[Box<[Counter]>; 2]> {
        self.rarities.as_ref()?.counters.as_ref()
    }

    pub(crate) fn has_suspects(&self) -> bool {
        self.rarities.as_ref().is_some_and(|it| it.suspects.is_some())
    }

    /// Reads a little of each part that a replay will. Doing so for many at once has the processor fetch them together.
    pub(crate) fn touch(&self) -> usize {
        let facts = self.facts.iter().step_by(8).fold(0, |sum, it| sum ^ Arc::as_ptr(it).addr());
        let code = self.code.as_ref().map_or(0, |it| Arc::strong_count(&it.value));
        let meanings = self.meanings.first().map_or(0, |(id, ..)| id.slot as usize);
        facts
            ^ code
            ^ meanings
            ^ self.locals.len()
            ^ self.frames.len()
            ^ self.steps as usize
            ^ usize::from(self.has_suspects())
    }
}

impl Record {
    /// As [`Segment::touch`] does, for its first pass.
    pub(crate) fn touch(&self) -> usize {
        let action = |it: &Action| match it {
            Action::Define(name, ..) | Action::Export(name, ..) => {
                name.span().source.0 as usize ^ name.name().map_or(0, |it| it.hash_code() as usize)
            }
            Action::Item(formals, _, segment) => {
                Arc::strong_count(segment)
                    ^ formals.iter().flat_map(Formals::variables).fold(0, |_, it| it.slot as usize)
            }
            _ => 0,
        };
        let own = self.id.text as usize ^ self.sources.len() ^ self.anchors.len() ^ self.discarded.len();
        self.actions
            .iter()
            .fold(own ^ Arc::strong_count(&self.first_pass) ^ self.first_pass.touch(), |sum, it| {
                sum ^ action(it)
            })
    }

    pub(crate) fn uses(&self) -> impl Iterator<Item = BindingId> {
        self.segments().flat_map(|it| it.uses())
    }

    /// Whether it defines or uses one of some variables.
    pub(crate) fn rests_on(&self, variables: &FxHashSet<BindingId>) -> bool {
        let defines = |it: &Action| matches!(it, Action::Define(.., id) if variables.contains(id));
        !variables.is_empty()
            && (self.actions.iter().any(defines) || self.uses().any(|id| variables.contains(&id)))
    }

    /// Its first pass and each piece of its second, with the reading of their templates.
    pub(crate) fn segments(&self) -> impl Iterator<Item = &Arc<Segment>> {
        let items = self.actions.iter().filter_map(|it| match it {
            Action::Item(.., segment) | Action::Aside(_, segment) | Action::Transformer(.., segment) => {
                Some(segment)
            }
            _ => None,
        });
        std::iter::once(&self.first_pass).chain(items).flat_map(|it| std::iter::once(it).chain(&it.templates))
    }
}

impl Rarities {
    pub(crate) fn is_empty(&self) -> bool {
        let Rarities {
            writes,
            assignments,
            quoted,
            transformer_locals,
            aliases,
            keyword_procedures,
            keyword_parameters,
            suspects,
            counters,
        } = self;
        let keywords = keyword_procedures.len() + keyword_parameters.len();
        writes.len() + assignments.len() + quoted.len() + transformer_locals.len() + aliases.len() + keywords
            == 0
            && suspects.is_none()
            && counters.is_none()
    }
}
