//! Runs jobs side by side on this machine. They all share the one thread pool.

use super::{
    Plan,
    execute::{execute, hashed_inputs},
    failed, unmade,
};
use crate::{JobReport, Monitor, Report, State, store::Record};
use std::{
    collections::{BTreeMap, BTreeSet, HashSet},
    sync::{Mutex, PoisonError, mpsc},
    thread,
};

pub(super) fn run(plan: &Plan, at_once: usize, monitor: &dyn Monitor) -> Report {
    let mut board = Board::new(plan);
    let watch = Watch { monitor, total: plan.jobs.len(), seen: Mutex::default() };
    let (sender, finished) = mpsc::channel();
    thread::scope(|scope| {
        let mut running = 0;
        loop {
            while running < at_once
                && !monitor.should_stop()
                && let Some(index) = board.ready.pop_first()
            {
                let Some(why) = board.reason_to_run(index) else {
                    watch.update(index, None, "");
                    continue;
                };
                let job = &plan.jobs[index];
                let inputs = hashed_inputs(job, |index| board.records[index].as_ref());
                let (sender, watch) = (sender.clone(), &watch);
                running += 1;
                scope.spawn(move || {
                    let watcher = JobWatch { watch, index, id: job.id() };
                    watcher.progress(0.0, "");
                    let _ =
                        sender.send((index, why, execute(&plan.store(), job, inputs, &watcher)));
                });
            }
            if running == 0 {
                break;
            }
            let Ok((index, why, result)) = finished.recv() else { break };
            running -= 1;
            watch.update(index, None, "");
            let job = &plan.jobs[index];
            let report = match &result {
                Ok(record) => {
                    JobReport { state: State::Ran, reason: Some(why), ..plan.made(job, record) }
                }
                Err(error) => failed(job, error),
            };
            if report.state == State::Failed {
                monitor.note(&format!("{} failed; the other jobs go on", job.id()));
            }
            board.settle(index, report, result.ok());
        }
    });
    // After a stop, the jobs not reached stand as the folder shows them.
    let mut report = plan.survey().0;
    for (found, settled) in report.jobs.iter_mut().zip(board.reports) {
        if let Some(settled) = settled {
            *found = settled;
        }
    }
    report
}

/// Which jobs are settled, and which can start.
struct Board<'a> {
    plan: &'a Plan,
    ready: BTreeSet<usize>,
    waiting_for: Vec<usize>,
    readers: Vec<Vec<usize>>,
    reports: Vec<Option<JobReport>>,
    records: Vec<Option<Record>>,
}

impl<'a> Board<'a> {
    fn new(plan: &'a Plan) -> Self {
        let count = plan.jobs.len();
        let waiting_for: Vec<_> = plan.jobs.iter().map(|job| job.upstream().count()).collect();
        let mut readers = vec![Vec::new(); count];
        for (index, job) in plan.jobs.iter().enumerate() {
            job.upstream().for_each(|upstream| readers[upstream].push(index));
        }
        let ready = (0..count).filter(|&index| waiting_for[index] == 0).collect();
        Self {
            plan,
            ready,
            waiting_for,
            readers,
            reports: vec![None; count],
            records: vec![None; count],
        }
    }

    /// Settles a job that is up to date or lacks an input; otherwise says why it has to run.
    fn reason_to_run(&mut self, index: usize) -> Option<String> {
        let (plan, job) = (self.plan, &self.plan.jobs[index]);
        let lacking = job.upstream().find(|&upstream| self.records[upstream].is_none());
        match (plan.store().lookup(job, |index| self.records[index].as_ref()), lacking) {
            (Ok(record), _) => self.settle(index, plan.made(job, &record), Some(record)),
            (Err(why), None) => return Some(why),
            (Err(why), Some(upstream)) => {
                let stopped =
                    self.reports[upstream].as_ref().is_some_and(|r| r.state == State::ToRun);
                let report = if stopped {
                    unmade(job, State::ToRun, why)
                } else {
                    plan.blocked(job, upstream)
                };
                self.settle(index, report, None);
            }
        }
        None
    }

    fn settle(&mut self, index: usize, report: JobReport, record: Option<Record>) {
        self.reports[index] = Some(report);
        self.records[index] = record;
        for &reader in &self.readers[index] {
            self.waiting_for[reader] -= 1;
            if self.waiting_for[reader] == 0 {
                self.ready.insert(reader);
            }
        }
    }
}

/// Merges the jobs' progress and remarks into one stream.
struct Watch<'a> {
    monitor: &'a dyn Monitor,
    total: usize,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    settled: usize,
    running: BTreeMap<usize, f64>,
    notes: HashSet<String>,
}

impl Watch<'_> {
    /// `done` is the job's progress, or `None` once it is settled.
    fn update(&self, index: usize, done: Option<f64>, id: &str) {
        let mut seen = self.seen.lock().unwrap_or_else(PoisonError::into_inner);
        match done {
            Some(done) => seen.running.insert(index, done),
            None => {
                seen.settled += 1;
                seen.running.remove(&index)
            }
        };
        let done = seen.settled as f64 + seen.running.values().sum::<f64>();
        let state = format!("{}/{} jobs  {id}", seen.settled, self.total);
        self.monitor.progress(done / self.total as f64, &state);
    }
}

struct JobWatch<'a> {
    watch: &'a Watch<'a>,
    index: usize,
    id: String,
}

impl Monitor for JobWatch<'_> {
    fn note(&self, message: &str) {
        // Every run of an ensemble says where its law came from; once is enough.
        let mut seen = self.watch.seen.lock().unwrap_or_else(PoisonError::into_inner);
        if seen.notes.insert(message.into()) {
            self.watch.monitor.note(&format!("{}: {message}", self.id));
        }
    }

    fn progress(&self, done: f64, _state: &str) {
        self.watch.update(self.index, Some(done), &self.id);
    }

    fn should_stop(&self) -> bool {
        self.watch.monitor.should_stop()
    }
}
