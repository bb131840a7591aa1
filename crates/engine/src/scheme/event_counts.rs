//! Counting and logging the events of a step.

use facetflow_kernel::Parts;
use facetflow_surface::{EventKind, EventRecord};

use crate::checkpoint::Counts;
use crate::dynamics::{Births, Reading};
use crate::kinetic::{Clock, IntervalChanges, PerformedEvent};

/// The events of one step, kept apart until the step is sure to stand.
#[derive(Debug, Default)]
pub(crate) struct EventCounts {
    counts: Counts,
    pub truncated_searches: u64,
    log: Vec<EventRecord>,
}

impl EventCounts {
    pub fn clear(&mut self) {
        self.counts.fill(0);
        self.truncated_searches = 0;
        self.log.clear();
    }

    pub fn add_interval(&mut self, changes: &IntervalChanges, clock: &Clock, logs_events: bool) {
        changes.events.iter().for_each(|journal| self.add(&journal.events, clock, logs_events));
    }

    pub fn add(&mut self, events: &[(f64, PerformedEvent)], clock: &Clock, logs_events: bool) {
        for &(tick, event) in events {
            let PerformedEvent { kind, place, resolutions, chosen, .. } = event;
            self.truncated_searches += u64::from(event.is_search_cut_short);
            self.counts[kind as usize] += 1;
            if logs_events {
                let (time, position) = (clock.time(tick), clock.position(place, tick));
                self.log.push(EventRecord { time, position, kind, resolutions, chosen });
            }
        }
    }

    /// `readings` are those at the start of the step, when the surface was `parts`.
    pub fn add_births(
        &mut self,
        births: &Births,
        parts: &Parts,
        logs_events: bool,
        readings: &[Reading],
    ) {
        let kind = EventKind::Nucleation;
        self.counts[kind as usize] += births.all.len() as u64;
        for birth in births.all.iter().filter(|_| logs_events) {
            let floor = parts.datum + parts.offset[birth.floor] as f64 * parts.lattice.unit;
            let height = floor + readings[birth.floor].velocity * (birth.time - parts.time);
            let position = [birth.place[0], birth.place[1], height];
            self.log.push(EventRecord {
                time: birth.time,
                position,
                kind,
                resolutions: 1,
                chosen: 0,
            });
        }
    }

    pub fn drain_into(&mut self, counts: &mut Counts, log: &mut Vec<EventRecord>) {
        counts.iter_mut().zip(self.counts).for_each(|(total, count)| *total += count);
        self.log.sort_by(|a, b| a.time.total_cmp(&b.time));
        log.append(&mut self.log);
    }
}
