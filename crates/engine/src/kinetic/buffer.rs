//! Arrays with an entry for each facet, which are written over from step to step.

use rayon::prelude::*;

/// Entries added by one thread at a time.
const CHUNK: usize = 1 << 15;

/// As [`Vec::resize`], with all threads sharing the cost of touching new memory. A sixteenth more is
/// reserved, so that the array does not move when facets split.
pub(crate) fn par_resize<T: Copy + Default + Send>(buffer: &mut Vec<T>, length: usize) {
    buffer.truncate(length);
    if buffer.capacity() < length {
        buffer.reserve_exact(length + length / 16 - buffer.len());
    }
    let added = rayon::iter::repeat_n(T::default(), length - buffer.len());
    buffer.par_extend(added.with_min_len(CHUNK));
}
