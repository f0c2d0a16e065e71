"""The study's figures, each from an experiment's result. The numbers are the thesis's."""

from eddybook.studies.barotropic.figures import data, filters, fits, ideas

__all__ = ["data", "filters", "fits", "ideas"]
