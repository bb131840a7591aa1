"""A law that couples all facets, through a sparse linear system.

Each facet is driven by its mean height, as in directional solidification, but passes material to
slower neighbours, in proportion to the edge that they share:

    A_i V_i + reach * sum_j L_ij (V_i - V_j) = A_i <h>_i

`reach` is a length. At zero this is the law `mean-height`. At any reach the volume grows as under
that law, since what one facet loses another gains.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

import facetflow as ff

Floats = NDArray[np.float64]


def shared(facets: ff.Facets, drive: Floats, reach: float) -> Floats:
    """The velocities of facets that share this drive with their neighbours."""
    pairs = (facets.edge_facet, facets.edge_neighbour)
    exchange = sparse.csc_array(
        (reach * facets.edge_length, pairs), shape=(len(facets), len(facets))
    )
    matrix = sparse.diags_array(facets.area + exchange.sum(axis=1)) - exchange
    return np.asarray(spsolve(matrix.tocsc(), facets.area * drive))


def shared_growth(facets: ff.Facets, reach: float = 0.05) -> Floats:
    """The law."""
    return shared(facets, facets.mean_height, reach)


if __name__ == "__main__":
    start = ff.generate(symmetry="fourfold", facets=1000, seed=1)
    print(ff.simulate(start, until_fraction=0.3, law=shared_growth))
