//! One edge, as one of its two facets has it.

use crate::{FacetId, Image, plus};

/// The most boxes by which a neighbour may be shifted.
pub const MAX_IMAGE: u8 = 24;

/// A half-edge: one edge as one of its two facets sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Side {
    /// The facet across the edge.
    pub neighbour: FacetId,
    /// The neighbour touches this facet once moved by so many boxes.
    pub image: Image,
    /// With the two gradients, this fixes the edge's tangent for life.
    pub ridge: bool,
    /// Whether it is the last side of its loop.
    pub ends_loop: bool,
}

impl Side {
    /// A side from its fields, in their order.
    #[inline]
    pub fn new(neighbour: FacetId, image: Image, ridge: bool, ends_loop: bool) -> Self {
        Self { neighbour, image, ridge, ends_loop }
    }

    /// Whether that image of that facet lies across the edge.
    #[inline]
    pub fn faces(&self, neighbour: FacetId, image: Image) -> bool {
        self.neighbour == neighbour && self.image == image
    }

    /// The same side moved by whole boxes, along which its facet must be level.
    #[inline]
    pub fn shifted(self, image: Image) -> Self {
        Self { image: plus(self.image, image), ..self }
    }
}
