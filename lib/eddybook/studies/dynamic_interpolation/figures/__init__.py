"""The figures of the two lessons that use this ocean, each from an experiment's result."""

from eddybook.studies.dynamic_interpolation.figures import tracks
from eddybook.studies.dynamic_interpolation.figures.gaps import (
    CURVES,
    coherence,
    crossing,
    error_through_gaps,
    mediterranean,
    ocean,
    one_gap,
    problem,
    refinements,
)

__all__ = [
    "CURVES",
    "coherence",
    "crossing",
    "error_through_gaps",
    "mediterranean",
    "ocean",
    "one_gap",
    "problem",
    "refinements",
    "tracks",
]
