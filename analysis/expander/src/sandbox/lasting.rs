//! Finds out whether transformers keep state, which makes the output of one use depend on those before it.
//!
//! Only what the set-up of a variable or a macro has made outlives an invocation, until something of that is changed.

use super::Sandbox;
use super::heap::push_contents;
use super::machine::Machine;
use super::value::Value;

#[derive(Default)]
pub(super) struct Lasting {
    is_watching: bool,
    has_state: bool,
    /// Whether each pair, and each object, outlives the invocations.
    marks: [Vec<bool>; 2],
    /// How many of the heap's roots have been followed.
    roots: usize,
}

impl Sandbox {
    /// Has [`Self::has_state`] give true answers, at some cost.
    pub(crate) fn watching_state(mut self, is_watching: bool) -> Sandbox {
        self.lasting.is_watching = is_watching;
        self
    }

    pub(crate) fn has_state(&self) -> bool {
        self.lasting.has_state || self.globals.has_state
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

    /// Looks at what the invocation that has just ended has changed.
    pub(super) fn judge_writes(&mut self) {
        let (heap, lasting) = (&mut self.heap, &mut self.lasting);
        if lasting.is_watching && heap.pairs.written.len() + heap.objects.written.len() > 0 {
            let [pairs, objects] = &mut lasting.marks;
            pairs.resize(pairs.len().max(heap.pairs.len()), false);
            objects.resize(objects.len().max(heap.objects.len()), false);
            let mut pending = self.globals.values();
            pending.extend(&heap.roots[std::mem::replace(&mut lasting.roots, heap.roots.len())..]);
            while let Some(value) = pending.pop() {
                match value {
                    Value::Pair(id) | Value::Cell(id) if !std::mem::replace(&mut pairs[id.index()], true) => {
                        pending.extend([heap.pairs[id].car, heap.pairs[id].cdr]);
                    }
                    Value::Object(id) if !std::mem::replace(&mut objects[id.index()], true) => {
                        push_contents(&heap.objects[id], &mut pending);
                    }
                    _ => {}
                }
            }
            lasting.has_state |= heap.pairs.written.iter().any(|it| pairs[*it as usize])
                || heap.objects.written.iter().any(|it| objects[*it as usize]);
        }
        heap.pairs.written.clear();
        heap.objects.written.clear();
    }
}

impl Machine<'_> {
    /// Runs `work`, whose changes are the same whichever invocation it is part of, unless it makes a unique name.
    pub(super) fn set_up<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (pairs, objects) = (self.heap.pairs.written.len(), self.heap.objects.written.len());
        let (mark, was_setting_up) =
            (self.compiler.latest_mark(), std::mem::replace(&mut self.globals.is_setting_up, true));
        let result = work(self);
        self.heap.pairs.written.truncate(pairs);
        self.heap.objects.written.truncate(objects);
        self.globals.is_setting_up = was_setting_up;
        self.globals.has_state |= mark != self.compiler.latest_mark();
        result
    }
}
