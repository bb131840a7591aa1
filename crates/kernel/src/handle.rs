//! Typed indices, so that the compiler refuses a dart where a point is meant. Each is four bytes.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

/// A facet: its place in a surface or, during a step, in the kinetic mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FacetId(pub u32);

/// A side: its place in its facet's ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SideId(pub u32);

/// A [`Sheet`](crate::surgery::Sheet) of a patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SheetId(u32);

/// A [`Dart`](crate::surgery::Dart) of a patch. An `Option` of it is no larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DartId(NonZeroU32);

/// A point of a patch, where any number of edges meet. An `Option` of it is no larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PointId(NonZeroU32);

/// Gives a handle its conversions, and lets it index the arrays that hold one entry for each.
macro_rules! handle {
    ($name:ident, $wrap:expr, $unwrap:expr) => {
        impl $name {
            /// The handle of the entry at `index`, which must be below 2^32 − 1.
            #[inline(always)]
            pub fn new(index: usize) -> Self {
                debug_assert!(index < u32::MAX as usize);
                Self($wrap(index as u32))
            }

            /// Its place in an array.
            #[inline(always)]
            pub fn index(self) -> usize {
                $unwrap(self.0) as usize
            }

            /// The handles of an array of `count` entries, in order.
            #[inline(always)]
            pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + Clone {
                (0..count).map(Self::new)
            }
        }

        handle!(@indexes $name, [T]);
        handle!(@indexes $name, Vec<T>);
    };
    (@indexes $name:ident, $array:ty) => {
        impl<T> Index<$name> for $array {
            type Output = T;

            #[inline(always)]
            fn index(&self, handle: $name) -> &T {
                &self[handle.index()]
            }
        }

        impl<T> IndexMut<$name> for $array {
            #[inline(always)]
            fn index_mut(&mut self, handle: $name) -> &mut T {
                &mut self[handle.index()]
            }
        }
    };
}

#[inline(always)]
fn count_from_one(index: u32) -> NonZeroU32 {
    NonZeroU32::MIN.saturating_add(index)
}

#[inline(always)]
fn count_from_zero(number: NonZeroU32) -> u32 {
    number.get() - 1
}

handle!(FacetId, u32::from, u32::from);
handle!(SideId, u32::from, u32::from);
handle!(SheetId, u32::from, u32::from);
handle!(DartId, count_from_one, count_from_zero);
handle!(PointId, count_from_one, count_from_zero);
