"""Two of the stock laws, written in NumPy."""

import numpy as np
from numpy.typing import NDArray

import facetflow as ff

Floats = NDArray[np.float64]


def mean_height(facets: ff.Facets, rate: float = 1.0) -> Floats:
    """Directional solidification: V = rate * <h>."""
    return rate * facets.mean_height


def annealing(facets: ff.Facets, mobility: float = 1.0) -> Floats:
    """Gradient flow of the total edge length E: V = -(mobility / area) dE/d(offset).

    Moving a facet slides each of its junctions along the spoke, the edge between its two
    neighbours there. That changes the length of the three edges that meet at the junction.
    """
    normal = facets.normal[facets.edge_facet]
    across, previous = facets.edge_normal, facets.edge_previous
    along = tangent(normal, across, facets.edge_convex)
    spoke = tangent(across, across[previous], facets.edge_spoke_convex)
    terms = (1 + dot(spoke, along - along[previous])) / dot(spoke, normal)
    force = facets.sum_over_edges(terms)
    # On many shapes the terms cancel. Their rounding, over a tiny area, would pass for a speed.
    force[np.abs(force) <= 1e-12 * facets.sum_over_edges(np.abs(terms))] = 0
    with np.errstate(divide="ignore", invalid="ignore"):
        return mobility * force / facets.area


def tangent(left: Floats, right: Floats, is_ridge: NDArray[np.bool_]) -> Floats:
    """The unit tangents of the edges between facets with these normals."""
    cross = np.cross(left, right)
    scale = np.where(is_ridge, 1.0, -1.0) / np.sqrt(dot(cross, cross))
    return np.asarray(cross * scale[:, None])


def dot(a: Floats, b: Floats) -> Floats:
    """The dot product of each pair of rows."""
    return np.asarray(np.einsum("ij,ij->i", a, b))
