//! Cutting shapes to a rectangle. plotters would instead move outlying points onto its edge.

/// The part of a segment inside the rectangle from `low` to `high`, by Liang and Barsky's method.
pub fn segment(
    from: [f64; 2],
    to: [f64; 2],
    low: [f64; 2],
    high: [f64; 2],
) -> Option<[[f64; 2]; 2]> {
    let (mut enter, mut leave) = (0.0f64, 1.0f64);
    for axis in 0..2 {
        let step = to[axis] - from[axis];
        if step != 0.0 {
            let (a, b) = ((low[axis] - from[axis]) / step, (high[axis] - from[axis]) / step);
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        } else if !(low[axis]..=high[axis]).contains(&from[axis]) {
            return None;
        }
    }
    let at = |t: f64| {
        if t == 1.0 { to } else { [0, 1].map(|axis| from[axis] + t * (to[axis] - from[axis])) }
    };
    (enter <= leave).then(|| [at(enter), at(leave)])
}

/// Cuts a loop to the rectangle from the origin to `size`, by Sutherland and Hodgman's method.
/// Each corner carries the tag of the edge that starts there; new edges get `cut`.
pub fn polygon<T: Copy>(corners: &mut Vec<([f64; 2], T)>, size: [f64; 2], cut: T) {
    for (axis, limit, sign) in
        [(0, 0.0, 1.0), (0, size[0], -1.0), (1, 0.0, 1.0), (1, size[1], -1.0)]
    {
        let inside = |point: [f64; 2]| sign * (point[axis] - limit) >= 0.0;
        if corners.iter().all(|corner| inside(corner.0)) {
            continue;
        }
        let whole = std::mem::take(corners);
        for (&(from, tag), &(to, _)) in whole.iter().zip(whole.iter().cycle().skip(1)) {
            if inside(from) {
                corners.push((from, tag));
            }
            if inside(from) != inside(to) {
                let t = (limit - from[axis]) / (to[axis] - from[axis]);
                let mut crossing = [0, 1].map(|axis| from[axis] + t * (to[axis] - from[axis]));
                crossing[axis] = limit;
                corners.push((crossing, if inside(from) { cut } else { tag }));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_segment_keeps_its_slope() {
        let cut = |from, to| segment(from, to, [0.0; 2], [1.0; 2]);
        assert_eq!(cut([0.0, 0.0], [1.0, 4.0]), Some([[0.0, 0.0], [0.25, 1.0]]));
        assert_eq!(cut([-1.0, 0.5], [3.0, 0.5]), Some([[0.0, 0.5], [1.0, 0.5]]));
        assert_eq!(cut([-1.0, 0.5], [0.5, 2.0]), None);
        assert_eq!(cut([0.0, 2.0], [1.0, 2.0]), None);
    }

    #[test]
    fn only_new_edges_are_tagged_as_cuts() {
        let mut corners = vec![([0.0, 0.0], 'a'), ([4.0, 0.0], 'b'), ([0.0, 2.0], 'c')];
        polygon(&mut corners, [2.0, 2.0], '-');
        assert_eq!(
            corners,
            [([0.0, 0.0], 'a'), ([2.0, 0.0], '-'), ([2.0, 1.0], 'b'), ([0.0, 2.0], 'c')]
        );
    }
}
