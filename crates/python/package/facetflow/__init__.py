"""Simulates, measures and draws the coarsening of completely faceted surfaces.

>>> import facetflow as ff
>>> start = ff.generate(symmetry="fourfold", facets=2000, seed=1)
>>> run = ff.simulate(start, until_fraction=0.1, law=lambda facets: facets.mean_height)
>>> areas = run[-1].facets.area

Each function runs the command of the same name, and its keywords are that command's flags.
"""

from ._analysis import Analysis, analyze
from ._axes import plot
from ._errors import Error, InputError, Note
from ._figure import Figure, render
from ._inputs import Event, Facets
from ._native import VERSION
from ._pipeline import Report, run
from ._run import Run, read
from ._simulate import Convergence, converge, simulate
from ._sources import FittedSurface, convert, fit, generate
from ._surface import Surface
from ._tables import EdgeTable, FacetTable, JunctionTable, Polygon, Polygons

__version__ = VERSION

__all__ = [
    "Analysis",
    "Convergence",
    "EdgeTable",
    "Error",
    "Event",
    "FacetTable",
    "Facets",
    "Figure",
    "FittedSurface",
    "InputError",
    "JunctionTable",
    "Note",
    "Polygon",
    "Polygons",
    "Report",
    "Run",
    "Surface",
    "analyze",
    "converge",
    "convert",
    "fit",
    "generate",
    "plot",
    "read",
    "render",
    "run",
    "simulate",
]
