//! What a run carries from step to step beside its surface, and its bytes.
//!
//! All is little-endian 64-bit words. Version 2 has, in order: the version, the steps taken, the
//! step control, the counts of events, of retaken steps and of truncated searches, the histories,
//! the account of volume, the correction of the totals, and the held edges. A list starts with its
//! length. The law's state and then the policy's follow, each as a length and its bytes.
//!
//! Of version 1, the steps, the counts and the plugins' states are kept. The integrator starts afresh.

use facetflow_kernel::{FacetId, Parts, SideId};
use facetflow_surface::EventKind;

use crate::Error;
use crate::dynamics::{
    HeldEdge, KeptJumps, StepControl, TotalsCorrection, TotalsShift, VelocityHistory, VolumeAccount,
};
use crate::kinetic::Change;
use crate::retakes::RetakeCounts;

const VERSION: u64 = 2;

/// The words of step control, and of each history, in version 1.
const OLD_CONTROL_WORDS: usize = 9;
const OLD_HISTORY_WORDS: usize = 4;

const CHANGES: [Option<Change>; 3] = [None, Some(Change::Edges), Some(Change::Region)];

pub(crate) type Counts = [u64; EventKind::ALL.len()];

#[derive(Debug, Default)]
pub(crate) struct Progress {
    pub steps: u64,
    pub control: StepControl,
    pub counts: Counts,
    pub retakes: RetakeCounts,
    pub truncated_searches: u64,
    /// One for each facet; empty before the first step.
    pub histories: Vec<VelocityHistory>,
    /// None before the first step.
    pub volume: Option<VolumeAccount>,
    pub totals_correction: TotalsCorrection,
    pub held: Vec<HeldEdge>,
}

/// The numbers of step control that are stored, in order.
fn stored_numbers(control: &mut StepControl) -> [&mut f64; 14] {
    [
        &mut control.dt,
        &mut control.natural_dt,
        &mut control.unstable_dt,
        &mut control.uncut_dt,
        &mut control.drift,
        &mut control.jump_size,
        &mut control.leapt,
        &mut control.restraint,
        &mut control.facets,
        &mut control.lost,
        &mut control.losing,
        &mut control.fewest,
        &mut control.speed_at_fewest,
        &mut control.idle,
    ]
}

fn pair(low: u32, high: u32) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

impl Progress {
    pub fn encode(&self, states: &[Vec<u8>; 2]) -> Vec<u8> {
        let history = |history: &VelocityHistory| {
            let change = CHANGES.iter().position(|&known| known == history.change).unwrap_or(0);
            [
                history.read.to_bits(),
                history.trend.to_bits(),
                history.given.to_bits(),
                pair(history.owed.to_bits(), history.area.to_bits()),
                pair(history.changed_at.to_bits(), u32::from(history.at) << 16 | change as u32),
            ]
        };
        let volume = |volume: &VolumeAccount| {
            let numbers = [volume.starting_height, volume.asked, volume.foreseen].map(f64::to_bits);
            numbers
                .into_iter()
                .chain([u64::from(volume.before_events.is_some())])
                .chain(volume.before_events.map(f64::to_bits))
        };
        let shift =
            |shift: TotalsShift| [shift.edge_length].into_iter().chain(shift.own).map(f64::to_bits);
        let held = |edge: &HeldEdge| {
            let head = [pair(edge.facet.0, edge.side.0), edge.share.to_bits(), edge.draw];
            // Kept jumps are at least a step old, so an age of zero says that there are none.
            let age = edge.jumps.map_or(0, |kept| kept.age.into());
            let jumps =
                edge.jumps.into_iter().flat_map(|kept| [kept.velocities, kept.areas]).flatten();
            head.into_iter().chain([age]).chain(jumps.map(f64::to_bits))
        };
        let words = [VERSION, self.steps]
            .into_iter()
            .chain(stored_numbers(&mut { self.control }).map(|number| number.to_bits()))
            .chain([u64::from(self.control.was_in_volume)])
            .chain([self.counts.len() as u64])
            .chain(self.counts)
            .chain([self.retakes.0.len() as u64])
            .chain(self.retakes.0)
            .chain([self.truncated_searches])
            .chain([self.histories.len() as u64])
            .chain(self.histories.iter().flat_map(history))
            .chain([u64::from(self.volume.is_some())])
            .chain(self.volume.iter().flat_map(volume))
            .chain(shift(self.totals_correction.far_sides))
            .chain(shift(self.totals_correction.owed))
            .chain([self.held.len() as u64])
            .chain(self.held.iter().flat_map(held));
        let mut bytes: Vec<u8> = words.flat_map(u64::to_le_bytes).collect();
        for state in states {
            bytes.extend((state.len() as u64).to_le_bytes());
            bytes.extend(state);
        }
        bytes
    }

    /// The progress, and the states of the law and the policy.
    pub fn decode<'a>(bytes: &'a [u8], parts: &Parts) -> Result<(Self, [&'a [u8]; 2]), Error> {
        let mut reader = Reader(bytes);
        let progress = match reader.word() {
            Some(1) => reader.old_progress(parts),
            Some(VERSION) => reader.progress(parts),
            Some(version) if version > VERSION => {
                return Err(Error::Invalid(format!(
                    "the checkpoint is of version {version}, newer than this program's {VERSION}"
                )));
            }
            _ => None,
        };
        let whole =
            progress.and_then(|progress| Some((progress, [reader.state()?, reader.state()?])));
        whole
            .filter(|_| reader.0.is_empty())
            .ok_or_else(|| Error::Invalid("the checkpoint does not belong to this surface".into()))
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn word(&mut self) -> Option<u64> {
        self.0.split_off(..8)?.try_into().ok().map(u64::from_le_bytes)
    }

    fn number(&mut self) -> Option<f64> {
        self.word().map(f64::from_bits).filter(|number| number.is_finite())
    }

    fn pair(&mut self) -> Option<[u32; 2]> {
        self.word().map(|word| [word as u32, (word >> 32) as u32])
    }

    fn state(&mut self) -> Option<&'a [u8]> {
        let length = usize::try_from(self.word()?).ok()?;
        self.0.split_off(..length)
    }

    fn counts<const KINDS: usize>(&mut self) -> Option<[u64; KINDS]> {
        let mut counts = [0; KINDS];
        for kind in 0..self.word()? {
            *counts.get_mut(kind as usize)? = self.word()?;
        }
        Some(counts)
    }

    fn history_count(&mut self, parts: &Parts) -> Option<usize> {
        let count = usize::try_from(self.word()?).ok()?;
        (count == 0 || count == parts.offset.len()).then_some(count)
    }

    fn history(&mut self) -> Option<VelocityHistory> {
        let (read, trend, given) = (self.number()?, self.number()?, self.number()?);
        let [owed, area] = self.pair()?.map(f32::from_bits);
        let [changed_at, rest] = self.pair()?;
        let changed_at = f32::from_bits(changed_at);
        let change = *CHANGES.get(usize::from(rest as u16))?;
        let at = (rest >> 16) as u16;
        let is_sound = [owed, area, changed_at].iter().all(|number| number.is_finite());
        is_sound.then_some(VelocityHistory {
            read,
            trend,
            given,
            owed,
            area,
            change,
            changed_at,
            at,
        })
    }

    fn held_edge(&mut self) -> Option<HeldEdge> {
        let [facet, side] = self.pair()?;
        let (share, draw) = (self.number()?, self.word()?);
        let jumps = match u16::try_from(self.word()?).ok()? {
            0 => None,
            age => {
                Some(KeptJumps { velocities: self.four()?, areas: self.four()?, age: age.into() })
            }
        };
        Some(HeldEdge { facet: FacetId(facet), side: SideId(side), share, draw, jumps })
    }

    fn four(&mut self) -> Option<[f64; 4]> {
        Some([self.number()?, self.number()?, self.number()?, self.number()?])
    }

    fn progress(&mut self, parts: &Parts) -> Option<Progress> {
        let mut progress = Progress { steps: self.word()?, ..Progress::default() };
        for number in stored_numbers(&mut progress.control) {
            *number = self.number()?;
        }
        progress.control.was_in_volume = self.word()? == 1;
        progress.counts = self.counts()?;
        progress.retakes = RetakeCounts(self.counts()?);
        progress.truncated_searches = self.word()?;
        progress.histories =
            (0..self.history_count(parts)?).map(|_| self.history()).collect::<Option<_>>()?;
        if self.word()? == 1 {
            let (starting_height, asked, foreseen) =
                (self.number()?, self.number()?, self.number()?);
            let before_events = if self.word()? == 1 { Some(self.number()?) } else { None };
            progress.volume =
                Some(VolumeAccount { starting_height, asked, foreseen, before_events });
        }
        for shift in
            [&mut progress.totals_correction.far_sides, &mut progress.totals_correction.owed]
        {
            *shift = TotalsShift { edge_length: self.number()?, own: self.four()? };
        }
        progress.held = (0..self.word()?).map(|_| self.held_edge()).collect::<Option<_>>()?;
        Some(progress)
    }

    fn old_progress(&mut self, parts: &Parts) -> Option<Progress> {
        let steps = self.word()?;
        self.0.split_off(..8 * OLD_CONTROL_WORDS)?;
        let counts = self.counts()?;
        let histories = self.history_count(parts)?;
        self.0.split_off(..8 * OLD_HISTORY_WORDS * histories)?;
        Some(Progress { steps, counts, ..Progress::default() })
    }
}
