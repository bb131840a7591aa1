//! What a run carries from step to step beside its surface, and its bytes.
//!
//! All is little-endian 64-bit words: the version (1), the steps taken, nine words of step control,
//! the number of event kinds and the count of each, the number of paces and four words for each.
//! The law's state and then the policy's follow, each as a length and its bytes.

use facetflow_surface::EventKind;

use crate::Error;
use crate::dynamics::{Control, Pace};
use crate::retakes::RetakeCounts;

const VERSION: u64 = 1;

pub(crate) type Counts = [u64; EventKind::ALL.len()];

#[derive(Debug, Default)]
pub(crate) struct Progress {
    pub steps: u64,
    pub control: Control,
    pub counts: Counts,
    pub retakes: RetakeCounts,
    pub truncated_searches: u64,
    /// One for each facet; empty before the first step.
    pub paces: Vec<Pace>,
}

impl Progress {
    pub fn encode(&self, states: &[Vec<u8>; 2]) -> Vec<u8> {
        let Control {
            dt,
            natural_dt,
            drift,
            facets,
            lost,
            losing,
            fewest,
            speed_at_fewest,
            idle,
            ..
        } = self.control;
        let pace = |pace: &Pace| {
            let ticks = u64::from(pace.jumped.to_bits()) | u64::from(pace.at) << 32;
            [pace.read.to_bits(), pace.trend.to_bits(), pace.given.to_bits(), ticks]
        };
        let words = [VERSION, self.steps]
            .into_iter()
            .chain(
                [dt, natural_dt, drift, facets, lost, losing, fewest, speed_at_fewest, idle]
                    .map(f64::to_bits),
            )
            .chain([self.counts.len() as u64])
            .chain(self.counts)
            .chain([self.paces.len() as u64])
            .chain(self.paces.iter().flat_map(pace));
        let mut bytes: Vec<u8> = words.flat_map(u64::to_le_bytes).collect();
        for state in states {
            bytes.extend((state.len() as u64).to_le_bytes());
            bytes.extend(state);
        }
        bytes
    }

    /// The progress, and the states of the law and the policy.
    pub fn decode(bytes: &[u8], facets: usize) -> Result<(Self, [&[u8]; 2]), Error> {
        let mut reader = Reader(bytes);
        if let Some(version) = reader.word().filter(|&version| version != VERSION) {
            return Err(Error::Invalid(format!(
                "the checkpoint is of version {version}, newer than this program's {VERSION}"
            )));
        }
        reader
            .progress(facets)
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

    fn state(&mut self) -> Option<&'a [u8]> {
        let length = usize::try_from(self.word()?).ok()?;
        self.0.split_off(..length)
    }

    fn pace(&mut self) -> Option<Pace> {
        let (read, trend, given, ticks) =
            (self.number()?, self.number()?, self.number()?, self.word()?);
        Some(Pace {
            read,
            trend,
            given,
            jumped: f32::from_bits(ticks as u32),
            at: (ticks >> 32) as u16,
            due: 0,
        })
    }

    fn progress(&mut self, facets: usize) -> Option<(Progress, [&'a [u8]; 2])> {
        let mut progress = Progress { steps: self.word()?, ..Progress::default() };
        let Control {
            dt,
            natural_dt,
            drift,
            facets: before,
            lost,
            losing,
            fewest,
            speed_at_fewest,
            idle,
            ..
        } = &mut progress.control;
        for number in [dt, natural_dt, drift, before, lost, losing, fewest, speed_at_fewest, idle] {
            *number = self.number()?;
        }
        for kind in 0..self.word()? {
            *progress.counts.get_mut(kind as usize)? = self.word()?;
        }
        let paces = self.word().filter(|&paces| paces == 0 || paces == facets as u64)?;
        progress.paces = (0..paces).map(|_| self.pace()).collect::<Option<_>>()?;
        let states = [self.state()?, self.state()?];
        self.0.is_empty().then_some((progress, states))
    }
}
