//! Integer planes and their periodic images. Moving a plane by whole boxes is exact.

/// A whole number of boxes along x and y.
pub type Image = [i8; 2];

/// The box's two sides in lattice coordinates.
pub type Periods = [[i64; 2]; 2];

/// One move by whole boxes after another.
#[inline]
pub fn plus(a: Image, b: Image) -> Image {
    [a[0].wrapping_add(b[0]), a[1].wrapping_add(b[1])]
}

/// The move that takes image `b` to image `a`.
#[inline]
pub fn minus(a: Image, b: Image) -> Image {
    [a[0].wrapping_sub(b[0]), a[1].wrapping_sub(b[1])]
}

/// One move so many times over.
#[inline]
pub fn times(count: i8, image: Image) -> Image {
    image.map(|boxes| boxes.wrapping_mul(count))
}

/// How much the linear function `slope · X` gains over `image`.
#[inline]
pub(crate) fn rise(slope: [i32; 2], image: Image, periods: &Periods) -> i64 {
    if image == [0, 0] {
        return 0;
    }
    let along = |axis: usize| {
        let shift = i64::from(image[0]) * periods[0][axis] + i64::from(image[1]) * periods[1][axis];
        i64::from(slope[axis]).wrapping_mul(shift)
    };
    along(0).wrapping_add(along(1))
}

/// The plane `Z = p·X + q·Y + c`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Plane {
    /// The gradient along X.
    pub p: i32,
    /// The gradient along Y.
    pub q: i32,
    /// The offset.
    pub c: i64,
}

impl Plane {
    /// Whether the two have one orientation.
    #[inline]
    pub fn is_parallel_to(self, other: Self) -> bool {
        (self.p, self.q) == (other.p, other.q)
    }

    /// Whether a move by `image` boxes leaves it where it is.
    #[inline]
    pub fn is_level_along(self, image: Image, periods: &Periods) -> bool {
        rise([self.p, self.q], image, periods) == 0
    }

    /// The same plane moved by `image` boxes.
    #[inline]
    pub fn shifted(self, image: Image, periods: &Periods) -> Self {
        Self { c: self.c.wrapping_sub(rise([self.p, self.q], image, periods)), ..self }
    }
}
