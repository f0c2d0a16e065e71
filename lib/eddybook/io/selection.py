"""Choosing each quantity's variable from among a user's datasets."""

import logging
import re
from collections.abc import Iterable, Mapping, Sequence

import xarray as xr

from eddybook.errors import InputError
from eddybook.io import axes, layouts, times
from eddybook.io.declared import is_mask, with_companions
from eddybook.io.quantities import Quantity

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
    return _with_grid_files([layouts.with_dates(dataset) for dataset in datasets])


def _with_grid_files(datasets: list[xr.Dataset]) -> list[xr.Dataset]:
    """A model's grid file lends its mask and its positions to the files that have its shape."""
    for grid in datasets if len(datasets) > 1 else ():
        masks = [name for name, one in grid.data_vars.items() if is_mask(one)]
        if not masks or any(
            times.is_time(grid[name]) and grid[name].size > 1 for name in grid.coords
        ):
            continue
        lent = axes.with_coordinates(grid, str(masks[0]))
        plane = {dim: lent.sizes[dim] for dim in lent.dims[-2:]}
        lent = lent.isel(dict.fromkeys(lent.dims[:-2], 0), drop=True)
        more = {key: one.variable for key, one in lent.coords.items() if one.ndim == 2}
        more[masks[0]] = lent.variable
        datasets = [
            one.assign({key: value for key, value in more.items() if key not in one.variables})
            if plane.items() <= one.sizes.items() and _same_axes(one, grid, plane)
            else one
            for one in datasets
        ]
    return datasets


def _same_axes(one: xr.Dataset, other: xr.Dataset, dims: Iterable) -> bool:
    shared = [dim for dim in dims if dim in one.coords and dim in other.coords]
    return all(one[dim].variable.equals(other[dim].variable) for dim in shared)


def candidates(dataset: xr.Dataset, quantity: Quantity) -> list[str]:
    """The variables that could be the quantity, the most fitting first.

    A standard name outranks a name, except that anything "lesser" comes after all the rest.
    """
    names, standards, lesser = (
        text.split() for text in (quantity.names, quantity.standard_names, quantity.lesser)
    )
    ranks = {}
    for key, variable in dataset.data_vars.items():
        name, standard = str(key).lower(), str(variable.attrs.get("standard_name", "")).strip()
        words = f"{standard} {variable.attrs.get('long_name', '')}".lower().replace("_", " ")
        place = names.index(name) if name in names else len(names)
        if re.search(quantity.never, f"{name};{words}"):
            continue
        if standard in standards:
            is_lesser = (name if name in names else standard) in lesser
            ranks[str(key)] = is_lesser, name != "adt", standards.index(standard), place
        elif name in names and not re.search(quantity.impostors, words):
            ranks[str(key)] = name in lesser, name != "adt", len(standards), place
    return sorted(ranks, key=ranks.__getitem__)


def select(source: Source, quantity: Quantity, var: str | None) -> list[xr.DataArray]:
    """The quantity's variable in each of the datasets, as plain series."""
    datasets = as_datasets(source, quantity.names.split()[0])
    if isinstance(source, xr.DataArray):
        var = str(next(iter(datasets[0].data_vars)))
    holding = [one for one in datasets if var in one.data_vars or candidates(one, quantity)]
    # A model's grid file need not hold it, but any other must.
    held = set(map(id, holding))
    datasets = [d for d in datasets if id(d) in held or not (held and _is_grid_file(d))]
    if var is None and (found := candidates(datasets[0], quantity)):
        var = found[0]
        if len(found) > 1:
            why = "the flow includes the mean currents" if var.lower() == "adt" else "it fits best"
            log.info("took %r, not %r, because %s; %s chooses", var, found[1], why, quantity.option)
    fields = []
    for dataset in datasets:
        if var not in dataset.data_vars:
            raise no_such_variable([dataset], quantity, var)
        field = with_companions(dataset, axes.with_coordinates(dataset, str(var)))
        fields += layouts.plain_series(field, quantity)
    return fields


def _is_grid_file(dataset: xr.Dataset) -> bool:
    clocks = (dataset[name] for name in dataset.variables if times.is_time(dataset[name]))
    return any(map(is_mask, dataset.data_vars.values())) and all(c.size < 2 for c in clocks)


def no_such_variable(
    datasets: Sequence[xr.Dataset], quantity: Quantity, var: str | None
) -> InputError:
    """The error for a quantity that is not there, which lists what is."""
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
        self.datasets, self.names, self.wanted = as_datasets(source), dict(names or {}), wanted
        self._holding: dict[Quantity, list[xr.Dataset]] = {}
        keys = [quantity.key for quantity in wanted]
        for key in self.names:
            if key not in keys:
                raise InputError(f"--name takes one of {', '.join(keys)} before the =, not {key!r}")

    def holding(self, quantity: Quantity) -> list[xr.Dataset]:
        """The datasets that have the quantity."""
        if quantity not in self._holding:
            var, products = self.names.get(quantity.key), dict[tuple, list[xr.Dataset]]()
            for dataset in self.datasets:
                found = [var] * (var in dataset.data_vars) if var else candidates(dataset, quantity)
                if found:
                    others = [
                        q for q in self.wanted if q is not quantity and candidates(dataset, q)
                    ]
                    kind = found[0], len(others), str(dataset[found[0]].attrs.get("units"))
                    products.setdefault(kind, []).append(dataset)
            self._holding[quantity] = _one_product(products, quantity)
        return self._holding[quantity]

    def has(self, quantity: Quantity) -> bool:
        """Whether an optional quantity is there, or was asked for."""
        return quantity.key in self.names or bool(self.holding(quantity))

    def require(self, quantity: Quantity) -> tuple[list[xr.Dataset], Quantity, str | None]:
        """The first three arguments of `select` and of `Maps`."""
        var = self.names.get(quantity.key)
        if not (datasets := self.holding(quantity)):
            raise no_such_variable(self.datasets, quantity, var)
        return datasets, quantity, var


def alone(source: Source, quantity: Quantity, var: str | None) -> Inputs:
    """A source for one quantity. A DataArray is that quantity, whatever its name."""
    datasets = as_datasets(source, quantity.key)
    if isinstance(source, xr.DataArray):
        var = str(next(iter(datasets[0].data_vars)))
    return Inputs(datasets, [quantity], {quantity.key: var} if var else None)


def _one_product(products: dict[tuple, list[xr.Dataset]], quantity: Quantity) -> list[xr.Dataset]:
    """The files to read, from groups by (variable, count of other quantities held, unit).

    Groups that follow each other in time are one record. Of those that overlap, a file that was
    given for this quantity outranks one that holds it among others.
    """
    kinds = sorted(products, key=lambda kind: kind[1])
    spans = [_span(products[kind], kind[0]) for kind in kinds] if len(kinds) > 1 else []
    rivals = [
        kind
        for kind, span in zip(kinds[1:], spans[1:], strict=True)
        if span[0] < spans[0][1] and spans[0][0] < span[1] and kind[1] > kinds[0][1]
    ]
    if rivals:
        log.warning(
            "two inputs hold the %s; took %r from %s, and not %r from %s",
            quantity.description,
            *(
                word
                for kind in (kinds[0], rivals[0])
                for word in (kind[0], products[kind][0].encoding.get("source", "another"))
            ),
        )
    kinds = [kind for kind in kinds if kind not in rivals]
    datasets = [dataset for kind in kinds for dataset in products[kind]]
    names = list(dict.fromkeys(kind[0] for kind in kinds))
    if len(names) > 1 and not all(names[0] in dataset.data_vars for dataset in datasets):
        raise InputError(
            f"the {quantity.description} is {names[0]!r} in one input and {names[1]!r} in "
            f"another; {quantity.option} chooses one of the two"
        )
    return datasets


def _span(datasets: list[xr.Dataset], name: str) -> tuple[str, str]:
    """Their first and last dates, as text, which sorts alike in any calendar."""
    ends = []
    for dataset in datasets:
        field = axes.with_coordinates(dataset, name)
        if (clock := axes.find_time(field)) is None or not field[clock].size:
            return "", "~"
        dates = times.decode(field[clock])
        ends += [times.label(dates.min()), times.label(dates.max())]
    return min(ends), max(ends)


def check_mapping(option: object) -> None:
    """Refuse `units` or `names` that are not a dictionary."""
    if not isinstance(option, Mapping | None):
        raise InputError('units and names must map names to text, such as {"adt": "cm"}')


def check_units_used(units: Mapping[str, str] | None, read: Sequence[str]) -> None:
    """Refuse a unit given for a variable that was not read: it is probably misspelt."""
    for name in units or {}:
        if name not in read:
            raise InputError(f"a unit is given for {name!r}, but what is read is {', '.join(read)}")
