//! Counting sort.

/// The numbers below `count` in order of their bucket, and where each bucket begins and the last ends.
pub(super) fn by_bucket(
    count: usize,
    buckets: usize,
    bucket: impl Fn(usize) -> usize,
) -> (Vec<u32>, Vec<u32>) {
    let mut first = vec![0u32; buckets + 1];
    for item in 0..count {
        first[bucket(item)] += 1;
    }
    for index in 0..buckets {
        first[index + 1] += first[index];
    }
    let mut items = vec![0; count];
    for item in (0..count).rev() {
        let place = &mut first[bucket(item)];
        *place -= 1;
        items[*place as usize] = item as u32;
    }
    (items, first)
}
