use facetflow_surface::EventRecord;

use crate::checkpoint::Counts;
use crate::kinetic::{Clock, PerformedEvent};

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

    pub fn drain_into(&mut self, counts: &mut Counts, log: &mut Vec<EventRecord>) {
        counts.iter_mut().zip(self.counts).for_each(|(total, count)| *total += count);
        self.log.sort_by(|a, b| a.time.total_cmp(&b.time));
        log.append(&mut self.log);
    }
}
