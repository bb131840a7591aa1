//! Arrays with an entry for each facet, which are written over from step to step.

use rayon::prelude::*;

/// Entries added by one thread at a time.
const CHUNK: usize = 1 << 15;

/// As [`Vec::resize`], with all threads sharing the cost of touching new memory.
pub(crate) fn par_resize<T: Copy + Default + Send>(buffer: &mut Vec<T>, length: usize) {
    buffer.truncate(length);
    let added = rayon::iter::repeat_n(T::default(), length - buffer.len());
    buffer.par_extend(added.with_min_len(CHUNK));
}
