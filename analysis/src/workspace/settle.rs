//! Decides which units have to run, and in what order, for some files' results to be final.

use parking_lot::MutexGuard;
use rustc_hash::FxHashSet;
use scheme_file_linkage::Batch;
use scheme_vfs::FileId;

use super::Driver;
use super::scheduler::Stopped;
use crate::state::State;

type Plan = Vec<Batch<FileId>>;

impl Driver<'_> {
    /// Makes these files units, and brings them and all that they depend on up to date. The others in their own
    /// cycles may be left stale.
    pub(crate) fn settle(&self, targets: &[FileId]) -> Result<(), Stopped> {
        self.look_ahead(targets)?;
        let outcome = self.settle_targets(targets);
        self.scheduler.agenda.borrow_mut().is_awaited = false;
        outcome?;
        if self.request().is_some() {
            self.run_ahead(&mut self.state());
        }
        Ok(())
    }

    /// Makes a file a unit, and brings up to date what it is known to import. In a cycle, that takes the unit too.
    pub(crate) fn settle_imports(&self, file: FileId) -> Result<(), Stopped> {
        let mut state = self.state();
        state.want(file);
        if state.is_final(file) || state.lone_stale(|_, stale| stale == file).is_some() {
            return Ok(());
        }
        if !state.are_known_members(&[file]) {
            MutexGuard::unlocked(&mut state, || self.plan(&[file]))?;
        }
        let (is_in_cycle, needs) = (state.is_in_cycle(file), state.awaited_by(file).collect::<Vec<_>>());
        drop(state);
        if is_in_cycle { self.settle(&[file]) } else { self.run_plan(self.plan(&needs)?) }
    }

    /// Brings these units up to date with every member of their cycles.
    pub(crate) fn settle_with_cycles(&self, units: &[FileId]) -> Result<(), Stopped> {
        let is_done = self.state().stale.is_empty();
        if is_done { Ok(()) } else { self.run_plan(self.plan(units)?) }
    }

    /// Puts the open files on the agenda, as requests about them may follow with no turn for the background between. Those
    /// tend to come in the order of opening.
    fn look_ahead(&self, targets: &[FileId]) -> Result<(), Stopped> {
        let mut state = self.state();
        targets.iter().for_each(|file| state.want(*file));
        let (agenda, revision) = (&self.scheduler.agenda, Some(state.revision));
        if self.request().is_none() || !self.may_run_ahead() || agenda.borrow().opened == revision {
            return Ok(());
        }
        let is_due = |file: &FileId| state.pending.contains(file) || state.stale.contains(file);
        let mut files: Vec<FileId> = state.vfs.open_files().filter(is_due).collect();
        files.retain(|file| state.defines_library(*file) || state.mentioners(*file).is_empty());
        files.iter().for_each(|file| state.want(*file));
        files.retain(|file| state.stale.contains(file));
        drop(state);
        if files.iter().any(|file| !targets.contains(file)) {
            files.extend(targets);
            let plan = self.plan(&files)?;
            let state = self.state();
            let turn = |file: &FileId| if targets.contains(file) { 0 } else { 1 + state[*file].opened };
            agenda.borrow_mut().set(&plan, files.iter().map(|it| (*it, turn(it))), &state);
        }
        agenda.borrow_mut().opened = revision;
        Ok(())
    }

    fn settle_targets(&self, targets: &[FileId]) -> Result<(), Stopped> {
        let mut state = self.state();
        let is_wanted = |state: &State, file| {
            self.request().is_none() && state.defines_library(file) || targets.contains(&file)
        };
        while let Some(file) = state.lone_stale(is_wanted) {
            MutexGuard::unlocked(&mut state, || self.run_batch(vec![file]))?;
        }
        if targets.iter().all(|file| state.is_final(*file)) {
            return Ok(());
        }
        let are_few = targets.len() == 1 || targets.iter().all(|file| state.vfs.buffer(*file).is_some());
        if are_few {
            targets.iter().for_each(|file| state.link(*file));
        }
        let needs_plan = !(are_few && state.are_known_members(targets));
        drop(state);
        let mut plan = needs_plan.then(|| self.plan(targets)).transpose()?;
        if let Some(plan) = &plan {
            let mut agenda = self.scheduler.agenda.borrow_mut();
            if self.request().is_none() || targets.len() > 1 || agenda.is_empty() {
                agenda.set(plan, targets.iter().map(|it| (*it, 0)), &self.state());
                agenda.is_awaited = self.request().is_none() || self.state().running.is_empty();
                agenda.opened = agenda.opened.filter(|_| self.request().is_some());
            }
        }
        let mut rest = Vec::new();
        for &file in targets {
            if are_few && self.settle_member(file)? {
                plan = None;
            } else {
                rest.push(file);
            }
        }
        self.run_plan(plan.map_or_else(|| self.plan(&rest), Ok)?)
    }

    /// Brings a member of a cycle up to date without the others. False if it is none, or if what it sees of them
    /// depends on their expansions.
    fn settle_member(&self, file: FileId) -> Result<bool, Stopped> {
        loop {
            let mut state = self.state();
            if !state.is_in_cycle(file) {
                return Ok(false);
            }
            if !state.is_ordered(file) {
                drop(state);
                self.plan(&[file])?;
                continue;
            }
            if !state.is_sure_of_cycle(file) {
                return Ok(false);
            }
            let needs: Vec<FileId> = state.awaited_by(file).collect();
            if needs.is_empty() && !state.stale.contains(&file) {
                state.vouch(file);
                return Ok(true);
            }
            drop(state);
            if needs.is_empty() { self.run_batch(vec![file]) } else { self.run_plan(self.plan(&needs)?) }?;
        }
    }

    fn run_plan(&self, plan: Plan) -> Result<(), Stopped> {
        // When expansion finds an import, its provider gets a plan of its own, ahead of the rest.
        let mut plans = vec![plan.into_iter()];
        while let Some(plan) = plans.last_mut() {
            let Some(batch) = plan.next() else {
                plans.pop();
                continue;
            };
            let mut state = self.state();
            let ready = batch.groups().iter().filter(|group| state.is_ready(group)).flatten();
            let stale = ready.copied().filter(|file| state.stale.contains(file)).collect();
            MutexGuard::unlocked(&mut state, || self.run_batch(stale))?;
            let left: Vec<FileId> =
                batch.groups().iter().filter(|it| !state.try_settle(it)).flatten().copied().collect();
            drop(state);
            if !left.is_empty() {
                plans.push(self.plan(&left)?.into_iter());
            }
        }
        Ok(())
    }

    /// Links all that the targets need and that is not settled, and splits it into batches.
    fn plan(&self, targets: &[FileId]) -> Result<Plan, Stopped> {
        let mut seen: FxHashSet<FileId> = targets.iter().copied().collect();
        let mut pending = targets.to_vec();
        self.state().tie(targets);
        while let Some(file) = pending.pop() {
            self.check()?;
            let mut state = self.state();
            if state.is_unsettled(file) {
                state.link(file);
                pending.extend(state.imports.needs(&file).filter(|need| seen.insert(**need)));
            }
        }
        let mut state = self.state();
        #[cfg(test)]
        {
            state.walked += seen.len();
        }
        let batches = state.imports.batches(targets.iter().copied(), |file| state.is_unsettled(*file));
        batches.iter().flat_map(Batch::groups).for_each(|group| state.order(group));
        Ok(batches)
    }
}
