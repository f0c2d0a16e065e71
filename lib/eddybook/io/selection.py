"""Choosing each quantity's variable from among a user's datasets."""

import logging
from collections.abc import Mapping, Sequence

import xarray as xr

from eddybook.errors import InputError
from eddybook.io import axes
from eddybook.io.units import Quantity, candidates

log = logging.getLogger("eddybook")

Source = xr.DataArray | xr.Dataset | Sequence[xr.Dataset]


def as_datasets(source: Source, unnamed: str = "unnamed") -> list[xr.Dataset]:
    """Whatever a function was given, as a list of datasets."""
    if isinstance(source, xr.DataArray):
        return [source.to_dataset(name=unnamed if source.name is None else source.name)]
    datasets = [source] if isinstance(source, xr.Dataset) else source
    if not (
        isinstance(datasets, Sequence)
        and datasets
        and all(isinstance(dataset, xr.Dataset) for dataset in datasets)
    ):
        raise InputError("expected an xarray DataArray, a Dataset or a list of Datasets")
    return list(datasets)


def select(
    source: Source, quantity: Quantity, var: str | None, quiet: bool = False
) -> list[xr.DataArray]:
    """The quantity's variable in each of the datasets."""
    if isinstance(source, xr.DataArray):
        return [source if source.name is not None else source.rename(quantity.names.split()[0])]
    datasets = as_datasets(source)
    if var is None and (found := candidates(datasets[0], quantity)):
        var = found[0]
        if len(found) > 1 and not quiet:
            why = (
                "the flow includes the mean currents"
                if var.lower() == "adt"
                else "it is the usual name"
            )
            log.info("took %r, not %r, because %s; %s chooses", var, found[1], why, quantity.option)
    for dataset in datasets:
        if var not in dataset.data_vars:
            raise _absent([dataset], quantity, var)
    return [axes.with_coordinates(dataset, str(var)) for dataset in datasets]


def _absent(datasets: Sequence[xr.Dataset], quantity: Quantity, var: str | None) -> InputError:
    wanted = f"no {quantity.description} variable" if var is None else f"no variable {var!r}"
    where = datasets[0].encoding.get("source", "the dataset") if len(datasets) == 1 else "the input"
    names = dict.fromkeys(
        str(name)
        for dataset in datasets
        for name in dataset.encoding.get("columns", dataset.data_vars)
    )
    return InputError(
        f"{where} has {wanted}; {quantity.option} can name one of: {', '.join(names) or 'nothing'}"
    )


class Inputs:
    """Datasets that hold several quantities between them, with the user's names for any."""

    def __init__(
        self, source: Source, wanted: Sequence[Quantity], names: Mapping[str, str] | None
    ) -> None:
        check_mapping(names)
        self.datasets, self.names = as_datasets(source), dict(names or {})
        keys = [quantity.key for quantity in wanted]
        for key in self.names:
            if key not in keys:
                raise InputError(f"--name takes one of {', '.join(keys)} before the =, not {key!r}")

    def holding(self, quantity: Quantity) -> list[xr.Dataset]:
        """The datasets that have the quantity."""
        if var := self.names.get(quantity.key):
            return [dataset for dataset in self.datasets if var in dataset.data_vars]
        found = [candidates(dataset, quantity) for dataset in self.datasets]
        best = list(dict.fromkeys(names[0] for names in found if names))
        if len(best) > 1 and not all(best[0] in names for names in found if names):
            raise InputError(
                f"the {quantity.description} is {best[0]!r} in one input and {best[1]!r} in "
                f"another; {quantity.option} chooses"
            )
        return [dataset for dataset, names in zip(self.datasets, found, strict=True) if names]

    def has(self, quantity: Quantity) -> bool:
        """Whether an optional quantity is there, or was asked for."""
        return quantity.key in self.names or bool(self.holding(quantity))

    def require(self, quantity: Quantity) -> tuple[list[xr.Dataset], Quantity, str | None]:
        """The first three arguments of `select` and of `Maps`."""
        var = self.names.get(quantity.key)
        if not (datasets := self.holding(quantity)):
            raise _absent(self.datasets, quantity, var)
        return datasets, quantity, var


def check_mapping(option: object) -> None:
    """Refuse `units` or `names` that are not a dictionary."""
    if not isinstance(option, Mapping | None):
        raise InputError('units and names must map names to text, such as {"adt": "cm"}')


def check_units_used(units: Mapping[str, str] | None, read: Sequence[str]) -> None:
    """Refuse a unit given for a variable that was not read: it is probably misspelt."""
    for name in units or {}:
        if name not in read:
            raise InputError(f"a unit is given for {name!r}, but what is read is {', '.join(read)}")
