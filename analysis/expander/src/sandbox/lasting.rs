//! Finds out whether transformers keep state, which makes the output of one use depend on those before it.
//!
//! Only what the set-up of a variable or a macro has made outlives an invocation, until something of that is changed.

use super::Sandbox;
use super::heap::push_contents;
use super::machine::{Machine, Outcome, Stop};
use super::value::{Object, Value};
use crate::model::{BindingId, Count, Counter};

#[derive(Default)]
pub(super) struct Lasting {
    is_watching: bool,
    /// How each pair, and each object, outlives the invocations.
    holders: [Vec<Holder>; 2],
    /// How many of the heap's roots have been followed.
    roots: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    Nothing,
    /// It is reached only through the variable with this index.
    Variable(u32),
    Several,
}

/// The bits that tell how a variable has been used.
pub(super) const READ: u8 = 1;
const READ_IN_SET_UP: u8 = 2;
pub(super) const CHANGED: u8 = 4;
/// It has been assigned something other than a small integer.
pub(super) const REPLACED: u8 = 8;

/// What transformers have changed, so that those which read it depend on their order.
#[derive(Default)]
pub(crate) struct State {
    /// The variables that hold it.
    pub(crate) variables: Vec<BindingId>,
    /// Whether any transformer may reach some of it.
    pub(crate) is_everywhere: bool,
}

impl Sandbox {
    /// Has [`Self::state`] give true answers, at some cost.
    pub(crate) fn watching_state(mut self, is_watching: bool) -> Sandbox {
        self.globals.lasting.is_watching = is_watching;
        self
    }

    pub(crate) fn state(&self) -> State {
        let has_leaked = self.globals.used_as(CHANGED | READ_IN_SET_UP).next().is_some();
        State {
            variables: self.globals.used_as(CHANGED).collect(),
            is_everywhere: self.globals.has_state || has_leaked,
        }
    }

    /// What a variable that holds state holds now, if that is only numbers.
    pub(crate) fn counter(&self, variable: BindingId) -> Option<Counter> {
        let number = |value| if let Value::Int(it) = value { Some(it) } else { None };
        let in_cell =
            |it: &Value| if let Value::Cell(id) = it { number(self.heap.pairs[*id].car) } else { None };
        let count = match self.globals.value_unless(variable, REPLACED)? {
            Value::Object(id) => match &self.heap.objects[id] {
                Object::Closure(it) => {
                    Count::Captured(it.captured.iter().map(in_cell).collect::<Option<_>>()?)
                }
                _ => return None,
            },
            other => Count::Own(number(other)?),
        };
        Some(Counter { variable, count })
    }

    /// The variables that transformers have read since this was last called.
    pub(crate) fn take_reads(&mut self) -> Vec<BindingId> {
        let read = self.globals.used_as(READ).collect();
        self.globals.uses.iter_mut().for_each(|it| *it &= !READ);
        read
    }

    /// The work of all invocations so far.
    pub(crate) fn steps(&self) -> i64 {
        self.account.steps()
    }

    /// What transformers have got a made-up answer about, if the latest one has.
    pub(crate) fn latest_made_up(&self) -> Option<&'static str> {
        self.globals.made_up.filter(|_| self.globals.has_read_made_up)
    }

    /// As if a transformer had got a made-up answer about something.
    pub(crate) fn with_made_up(mut self, what: &'static str) -> Sandbox {
        self.globals.made_up.get_or_insert(what);
        self
    }

    /// Forgets the holders of what has just been collected, since its slots will be used again.
    pub(super) fn forget_garbage(&mut self) {
        let slabs = [
            (self.heap.pairs.len(), &self.heap.pairs.free),
            (self.heap.objects.len(), &self.heap.objects.free),
        ];
        for (holders, (length, free)) in
            self.globals.lasting.holders.iter_mut().zip(slabs).filter(|(it, _)| !it.is_empty())
        {
            holders.resize(length, Holder::Nothing);
            free.iter().for_each(|it| holders[*it as usize] = Holder::Nothing);
        }
    }
}

impl Machine<'_> {
    /// Does to a counter what the transformers of a reused form did.
    pub(crate) fn restore(&mut self, counter: &Counter) -> Outcome<()> {
        let index = self.globals.index_of(counter.variable);
        let value = self.global(index)?;
        self.globals.uses[index] |= CHANGED;
        let (numbers, cells) = match (&counter.count, self.object(value)) {
            (Count::Own(number), _) => return self.set_global(index, Value::Int(*number)),
            (Count::Captured(numbers), Some(Object::Closure(it))) => (numbers, it.captured.clone()),
            _ => return Err(Stop::unsupported("a counter that has changed")),
        };
        for (cell, number) in cells.into_iter().zip(numbers) {
            if let Value::Cell(id) = cell {
                self.heap.pairs[id].car = Value::Int(*number);
            }
        }
        Ok(())
    }

    /// How many changes of pairs and of objects wait to be judged.
    pub(super) fn writes(&self) -> [usize; 2] {
        [self.heap.pairs.written.len(), self.heap.objects.written.len()]
    }

    /// Looks at the changes since an earlier result of [`Self::writes`]. What is not stored yet does not last.
    pub(super) fn judge_writes(&mut self, first: [usize; 2]) {
        let has_writes = self.writes() != first;
        let (heap, mut lasting) = (&self.heap, std::mem::take(&mut self.globals.lasting));
        if lasting.is_watching && has_writes {
            let [pairs, objects] = &mut lasting.holders;
            pairs.resize(pairs.len().max(heap.pairs.len()), Holder::Nothing);
            objects.resize(objects.len().max(heap.objects.len()), Holder::Nothing);
            // What the output has frozen lasts only from now on.
            let end = self.globals.roots_before_output.unwrap_or(heap.roots.len());
            let roots = heap.roots.get(std::mem::replace(&mut lasting.roots, end)..end).unwrap_or_default();
            let variables = self.globals.values().into_iter().zip((0..).map(Holder::Variable));
            let mut pending = Vec::new();
            for (start, holder) in variables.chain(roots.iter().map(|it| (*it, Holder::Several))) {
                let is_news = |known: &mut Holder| {
                    let now =
                        if [Holder::Nothing, holder].contains(known) { holder } else { Holder::Several };
                    std::mem::replace(known, now) != now
                };
                pending.push(start);
                while let Some(value) = pending.pop() {
                    match value {
                        Value::Pair(id) | Value::Cell(id) if is_news(&mut pairs[id.index()]) => {
                            pending.extend([heap.pairs[id].car, heap.pairs[id].cdr]);
                        }
                        Value::Object(id) if is_news(&mut objects[id.index()]) => {
                            push_contents(&heap.objects[id], &mut pending);
                        }
                        _ => {}
                    }
                }
            }
            let written = heap.pairs.written[first[0]..].iter().map(|it| pairs[*it as usize]);
            for holder in
                written.chain(heap.objects.written[first[1]..].iter().map(|it| objects[*it as usize]))
            {
                match holder {
                    Holder::Nothing => {}
                    Holder::Variable(index) => self.globals.uses[index as usize] |= CHANGED,
                    Holder::Several => self.globals.has_state = true,
                }
            }
        }
        self.globals.lasting = lasting;
        self.forget_writes(first);
    }

    fn forget_writes(&mut self, first: [usize; 2]) {
        self.heap.pairs.written.truncate(first[0]);
        self.heap.objects.written.truncate(first[1]);
    }

    /// Runs `work`, whose changes are the same whichever invocation it is part of, unless it makes a unique name.
    pub(in crate::sandbox) fn set_up<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.writes();
        let (mark, outer) =
            (self.compiler.latest_mark(), std::mem::replace(&mut self.globals.set_up_bit, READ_IN_SET_UP));
        let result = work(self);
        self.forget_writes(first);
        self.globals.set_up_bit = outer;
        self.globals.has_state |= mark != self.compiler.latest_mark();
        result
    }
}
