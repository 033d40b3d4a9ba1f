//! The forms of an earlier result that an *excerpt* may leave out, and those that one does leave out.
//!
//! Such a form defines variables and does little else, so a few sums and lists can stand for any number of them. Forms go
//! by their indices in [`Memo::forms`].

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::*;

/// Made once for each result that edits start from.
#[derive(Debug, Default)]
pub(crate) struct Dormant {
    /// The record of each form that may be left out.
    pub(crate) records: Vec<Option<Arc<Record>>>,
    /// The longest ranges of such forms that stand side by side in one list.
    pub(crate) groups: Vec<Range<usize>>,
    /// The one scope that they define their names in.
    pub(crate) top: Scope,
    /// The place of the shortest definition of each, as it was recorded.
    pub(crate) shortest: Vec<Span>,
    /// The index of every form that holds no others, by its place.
    pub(crate) leaves: FxHashMap<Span, usize>,
    /// The sums of the forms before each one, and of all.
    sums: Vec<Sums>,
    names: Vec<(Name, BindingId, usize)>,
    /// The names that macros have introduced, which no written one can mean.
    hidden: Vec<(Name, usize)>,
    by_key: FxHashMap<Key, (BindingId, usize)>,
    by_id: FxHashMap<BindingId, usize>,
    /// The forms that leave each mark.
    marks: Vec<(Trace, Vec<u32>)>,
    users: FxHashMap<BindingId, Vec<u32>>,
    /// Each form whose transformers got a made-up answer, with what that was about.
    made_up: Vec<(usize, &'static str)>,
    /// The forms that excerpts have turned out to need.
    pub(crate) needed: Mutex<FxHashSet<usize>>,
}

/// What some forms add up to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sums {
    pub(crate) forms: u64,
    pub(crate) locals: u64,
    pub(crate) scopes: u64,
    pub(crate) statements: u64,
    pub(crate) steps: u64,
    pub(crate) sandbox_steps: u64,
    /// Their shares of [`Scopes::global_fingerprint`], and of [`Unit::interface`].
    pub(crate) names: u64,
    pub(crate) interface: u64,
}

/// What a form leaves behind for the lints.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Trace {
    Import(Scope, Name),
    Discarded(Name),
}

/// The forms that one excerpt leaves out. It notes each that is asked about, since the answer is then wrong.
#[derive(Debug)]
pub(crate) struct LeftOut {
    pub(crate) dormant: Arc<Dormant>,
    /// In order.
    pub(crate) runs: Vec<Range<usize>>,
    pub(crate) wanted: Arc<Mutex<FxHashSet<usize>>>,
}

/// What a fact means for the form that has noted it.
#[derive(Clone, Copy)]
enum Bearing {
    None,
    /// It is about one of the unit's variables.
    Variable,
    Uses(BindingId),
    /// With whether it is about one of the unit's variables, as those of an earlier library in the file are.
    Leaves(usize, bool),
    MadeUp(&'static str),
    /// The form has to be replayed.
    Wakes,
}

struct Sorter<'u> {
    unit: &'u Unit,
    dormant: Dormant,
    /// By the address of each fact.
    bearings: FxHashMap<usize, Bearing>,
    marks: FxHashMap<Trace, usize>,
}

impl Dormant {
    pub(crate) fn of(unit: &Unit, memo: &Memo) -> Dormant {
        let top = unit.scopes.last_top();
        let (dormant, (bearings, marks)) = (Dormant { top, ..Dormant::default() }, Default::default());
        let mut sorter = Sorter { unit, dormant, bearings, marks };
        let mut labels: FxHashMap<u64, usize> = FxHashMap::default();
        memo.forms.iter().for_each(|it| *labels.entry(it.id.label).or_default() += 1);
        // The marks of a form rest on its rank among those with its label.
        let record = |(index, it): (usize, &Placed)| {
            let record = memo.record(it.id.seed).filter(|_| it.is_leaf && labels[&it.id.label] == 1)?;
            (is_plain(record, it.id.span, top, unit) && sorter.add_marks(index, record))
                .then(|| record.clone())
        };
        let mut records: Vec<_> = memo.forms.iter().enumerate().map(record).collect();
        let mut all = sorter.dormant;
        let may_be_unused = |id: &BindingId| !all.users.contains_key(id) && !memo.scripts.contains(&top);
        for record in &mut records {
            record.take_if(|it| {
                it.actions.iter().any(|it| matches!(it, Action::Watch(id) if may_be_unused(id)))
            });
        }
        // Some checks ask whether there is a definition at all.
        records.iter_mut().rfind(|it| it.is_some()).map(Option::take);
        let mut sums = Sums::default();
        for (index, record) in records.iter().enumerate() {
            let Placed { id, is_leaf } = memo.forms[index];
            let sites = record.iter().flat_map(|it| &it.actions).filter_map(|it| match it {
                Action::Item(_, site, _) => Some(*site),
                _ => None,
            });
            all.shortest.push(sites.min_by_key(|it| it.range.len()).unwrap_or(id.span));
            all.leaves.extend(is_leaf.then_some((id.span, index)));
            all.sums.push(sums);
            sums = record
                .iter()
                .fold(sums, |sums, it| sums.combined(all.add(index, it, unit), u64::wrapping_add));
        }
        all.sums.push(sums);
        Dormant { groups: groups(&records, memo), records, ..all }
    }

    pub(crate) fn sums(&self, forms: &Range<usize>) -> Sums {
        self.sums[forms.end].combined(self.sums[forms.start], u64::wrapping_sub)
    }

    /// What the first made-up answer to some forms was about.
    pub(crate) fn made_up(&self, forms: &Range<usize>) -> Option<&'static str> {
        let first = self.made_up.get(self.made_up.partition_point(|(form, _)| *form < forms.start))?;
        forms.contains(&first.0).then_some(first.1)
    }

    /// The form that defines a name.
    pub(crate) fn definer(&self, key: Key) -> Option<usize> {
        self.by_key.get(&key).map(|(_, form)| *form)
    }

    pub(crate) fn definers(&self, is_wanted: impl Fn(&Name) -> bool) -> impl Iterator<Item = usize> {
        self.names.iter().filter(move |(name, ..)| is_wanted(name)).map(|(.., form)| *form)
    }

    /// The forms whose variables a record uses.
    pub(crate) fn used_by(&self, record: &Record) -> impl Iterator<Item = usize> {
        record.uses().filter_map(|id| self.by_id.get(&id).copied())
    }

    /// Enters the names of a form, and gives its own sums.
    fn add(&mut self, index: usize, record: &Record, unit: &Unit) -> Sums {
        let mut sums = Sums { forms: 1, ..Sums::default() };
        let (mut names, mut interface) = (0_u64, 0_u64);
        for action in &record.actions {
            match action {
                Action::Define(form, .., id) => {
                    let Some((it, binding)) = form.as_identifier().zip(unit.binding(*id)) else { continue };
                    match it.marks() {
                        0 => self.names.push((it.name.clone(), *id, index)),
                        _ => self.hidden.push((it.name.clone(), index)),
                    }
                    self.by_key.insert(it.key(), (*id, index));
                    self.by_id.insert(*id, index);
                    let entry = Entry { scope: binding.scope, name: it.name.clone(), binding: *id };
                    names = names.wrapping_add(entry.term(it.key()));
                    interface = interface.wrapping_add(unit.share_of_interface(*id, binding));
                }
                Action::Export(inner, outer, _) => {
                    let share =
                        outer.as_ref().unwrap_or(inner).name().and_then(|it| unit.share_of_export(it));
                    interface = interface.wrapping_add(share.unwrap_or_default());
                }
                Action::ExportBinding(name, _) => {
                    interface = interface.wrapping_add(unit.share_of_export(name).unwrap_or_default())
                }
                Action::Item(.., segment) => {
                    sums.statements += 1;
                    sums.locals += segment.locals.len() as u64;
                    sums.scopes += segment.frames.len() as u64;
                }
                _ => {}
            }
        }
        sums.steps = record.segments().map(|it| it.steps).sum();
        sums.sandbox_steps = record.segments().map(|it| it.sandbox_steps.unsigned_abs()).sum();
        Sums { names, interface: interface.wrapping_add(names), ..sums }
    }
}

/// Whether a form, which stands at `place`, only defines and perhaps exports some variables with new names.
fn is_plain(record: &Record, place: Span, top: Scope, unit: &Unit) -> bool {
    let is_own = |name: &Syntax| {
        let key = |it: &Syntax| it.as_identifier().map(Identifier::key);
        record.actions.iter().any(|it| matches!(it, Action::Define(own, ..) if key(own) == key(name)))
    };
    let is_variable = |it: &Binding| matches!(it.meaning, Meaning::Variable(_)) && !it.assigned;
    let is_earlier = |id: &BindingId| {
        let definition = unit.binding(*id).and_then(|it| it.form);
        definition.is_some_and(|it| it.source == place.source && it.range.end() <= place.range.start())
    };
    let is_plain_action = |it: &Action| match it {
        Action::Define(.., imports, id) => {
            *imports == Some(unit.scopes.imports_fingerprint())
                && unit.binding(*id).is_some_and(|it| is_variable(it) && it.scope == top)
        }
        Action::Item(formals, _, segment) => {
            let is_idle = |it: &Expanded| !(it.has_effects && unit.profile.eager_imports);
            formals.is_some()
                && segment.code.as_ref().is_some_and(|it| is_idle(it) && it.reads.iter().all(is_earlier))
        }
        Action::Export(inner, ..) => is_own(inner),
        Action::ExportBinding(_, id) => {
            record.actions.iter().any(|it| matches!(it, Action::Define(.., own) if own == id))
        }
        Action::Watch(_) => true,
        _ => false,
    };
    let is_local = |it: &Rarities| {
        it.suspects.is_none()
            && it.assignments.len() + it.aliases.len() == 0
            && it.writes.iter().all(|it| !it.binding.is_global())
    };
    record.actions.iter().any(|it| matches!(it, Action::Define(..)))
        && record.actions.iter().all(is_plain_action)
        && record.first_pass.locals.len() + record.first_pass.frames.len() == 0
        && record.segments().filter_map(|it| it.rarities.as_deref()).all(is_local)
        && !record.has_odd_lexemes
}

fn groups(records: &[Option<Arc<Record>>], memo: &Memo) -> Vec<Range<usize>> {
    let (mut all, mut next): (Vec<Range<usize>>, _) = (Vec::new(), None);
    for (index, place) in memo.forms.iter().map(|it| it.id.span).enumerate() {
        let Some(text) = records[index].as_ref().and(memo.text(place.source)) else { continue };
        let node = next.filter(|(source, it): &(_, scheme_document::Node)| {
            *source == place.source && it.range() == place.range
        });
        match all.last_mut().filter(|it| it.end == index && node.is_some()) {
            Some(group) => group.end += 1,
            None => all.push(index..index + 1),
        }
        let node = node.map_or_else(|| text.tree.node_at(place.range.start()), |(_, it)| it);
        next = node.next_sibling().map(|it| (place.source, it));
    }
    all
}

impl Sorter<'_> {
    /// Notes the marks that a form leaves. False if no list here can stand for one of them.
    fn add_marks(&mut self, index: usize, record: &Record) -> bool {
        let note = |forms: &mut Vec<u32>| {
            forms.extend((forms.last() != Some(&(index as u32))).then_some(index as u32))
        };
        for (place, segment) in record.segments().enumerate() {
            for it in &segment.facts {
                let known = self.bearings.get(&Arc::as_ptr(it).addr()).copied();
                let bearing = known.unwrap_or_else(|| self.bearing(&it.fact));
                self.bearings.extend(known.is_none().then_some((Arc::as_ptr(it).addr(), bearing)));
                match bearing {
                    Bearing::Wakes => return false,
                    Bearing::Variable | Bearing::Leaves(_, true) | Bearing::MadeUp(_) if place == 0 => {
                        return false;
                    }
                    Bearing::Uses(id) if place == 0 && self.is_variable(id) => return false,
                    Bearing::Uses(id) => note(self.dormant.users.entry(id).or_default()),
                    Bearing::Leaves(mark, _) => note(&mut self.dormant.marks[mark].1),
                    Bearing::MadeUp(what) => self.dormant.made_up.push((index, what)),
                    Bearing::None | Bearing::Variable => {}
                }
            }
        }
        for name in record.discarded.iter() {
            let mark = self.mark(Trace::Discarded(name.clone()));
            note(&mut self.dormant.marks[mark].1);
        }
        true
    }

    fn bearing(&mut self, fact: &Fact) -> Bearing {
        let (scopes, profile) = (&self.unit.scopes, &self.unit.profile);
        match fact {
            Fact::Lookup(scope, name, 0, Some(id))
                if scopes.find(*scope, Key::new(name, 0)).is_none()
                    && scopes.imported(*scope, name).is_some() =>
            {
                Bearing::Leaves(
                    self.mark(Trace::Import(scopes[*scope].top, name.clone())),
                    self.is_variable(*id),
                )
            }
            Fact::Lookup(.., Some(id)) | Fact::Meaning(id, _) if self.is_variable(*id) => Bearing::Variable,
            Fact::Used(id) => Bearing::Uses(*id),
            Fact::Builtin(id) => {
                let mut telling = profile.opening_names.iter().chain(&profile.exporting_names).flatten();
                if telling.any(|name| Builtin::is(*id, name)) { Bearing::Wakes } else { Bearing::None }
            }
            Fact::Lookup(..) | Fact::MayBind(..) | Fact::Macro(..) | Fact::Meaning(..) | Fact::Label(..) => {
                Bearing::None
            }
            Fact::MadeUp(what) => Bearing::MadeUp(what),
            _ => Bearing::Wakes,
        }
    }

    fn is_variable(&self, id: BindingId) -> bool {
        self.unit.binding(id).is_some_and(|it| matches!(it.meaning, Meaning::Variable(_)))
    }

    fn mark(&mut self, mark: Trace) -> usize {
        let all = &mut self.dormant.marks;
        *self.marks.entry(mark).or_insert_with_key(|mark| {
            all.push((mark.clone(), Vec::new()));
            all.len() - 1
        })
    }
}

impl Sums {
    fn combined(self, other: Sums, by: fn(u64, u64) -> u64) -> Sums {
        Sums {
            forms: by(self.forms, other.forms),
            locals: by(self.locals, other.locals),
            scopes: by(self.scopes, other.scopes),
            statements: by(self.statements, other.statements),
            steps: by(self.steps, other.steps),
            sandbox_steps: by(self.sandbox_steps, other.sandbox_steps),
            names: by(self.names, other.names),
            interface: by(self.interface, other.interface),
        }
    }
}

impl LeftOut {
    pub(crate) fn has(&self, form: usize) -> bool {
        self.runs.get(self.runs.partition_point(|it| it.end <= form)).is_some_and(|it| it.start <= form)
    }

    pub(crate) fn sums(&self) -> Sums {
        self.runs
            .iter()
            .fold(Sums::default(), |sums, it| sums.combined(self.dormant.sums(it), u64::wrapping_add))
    }

    /// The form that is left out and defines a variable.
    pub(crate) fn definer(&self, id: BindingId) -> Option<usize> {
        self.dormant.by_id.get(&id).copied().filter(|it| self.has(*it))
    }

    pub(crate) fn variable(&self, key: Key) -> Option<BindingId> {
        self.dormant.by_key.get(&key).filter(|(_, form)| self.has(*form)).map(|(id, _)| *id)
    }

    /// What those forms define.
    pub(crate) fn names(&self) -> impl Iterator<Item = (&Name, BindingId)> {
        self.dormant.names.iter().filter(|(.., form)| self.has(*form)).map(|(name, id, _)| (name, *id))
    }

    pub(crate) fn hidden_names(&self) -> impl Iterator<Item = &Name> {
        self.dormant.hidden.iter().filter(|(_, form)| self.has(*form)).map(|(name, _)| name)
    }

    pub(crate) fn marks(&self) -> impl Iterator<Item = &Trace> {
        self.dormant.marks.iter().filter(|(_, forms)| self.has_any(forms)).map(|(mark, _)| mark)
    }

    pub(crate) fn uses(&self, id: BindingId) -> bool {
        self.dormant.users.get(&id).is_some_and(|forms| self.has_any(forms))
    }

    /// Notes that the excerpt is wrong without these forms.
    pub(crate) fn want(&self, forms: impl IntoIterator<Item = usize>) {
        for form in forms.into_iter().filter(|it| self.has(*it)) {
            self.wanted.lock().unwrap_or_else(PoisonError::into_inner).insert(form);
        }
    }

    #[cold]
    pub(crate) fn want_name(&self, key: Key) {
        self.want(self.dormant.definer(key));
    }

    pub(crate) fn want_all(&self) {
        self.want(self.runs.iter().cloned().flatten());
    }

    fn has_any(&self, forms: &[u32]) -> bool {
        forms.iter().any(|it| self.has(*it as usize))
    }
}
