"""The depth of the sea on a grid, from a map of relief of any fineness."""

import logging

import numpy as np
import xarray as xr

from eddybook.io import axes
from eddybook.io.maps import Maps
from eddybook.io.piece import Piece
from eddybook.io.quantities import RELIEF
from eddybook.io.selection import Inputs, select
from eddybook.io.series import MapSeries
from eddybook.io.site import Site

log = logging.getLogger("eddybook")

SHALLOWEST = 10.0  # m: this or less is land
CELLS_AT_ONCE = 4_000_000  # a finer relief is averaged, a band at a time, as it is read


def read_elevation(inputs: Inputs, site: Site, may_be_depth: bool) -> np.ndarray:
    """Metres above the sea, on the site's grid."""
    field = select(*inputs.require(RELIEF))[0]
    try:
        piece = Piece(field, RELIEF, site.box, most_cells=np.inf)
    except axes.EmptyBoxError as error:
        raise site.apart(RELIEF) from error
    if (cells := piece.rows.values.size * piece.columns.values.size) > CELLS_AT_ONCE:
        field = _averaged(piece, int(np.ceil(np.sqrt(cells / CELLS_AT_ONCE))))
    maps = Maps(field, RELIEF, None, site.box, site.units)
    site.names_read.append(maps.name)
    values = next(site.to_grid(maps)(MapSeries.of(maps)).blocks(np.arange(1)))[0]
    if may_be_depth and not np.any(maps.read(0) < -SHALLOWEST):
        log.info("%r has no negative values, so it is taken as depth", maps.name)
        return -values
    return values


def _averaged(piece: Piece, factor: int) -> xr.DataArray:
    log.info(
        "%r is very fine, so it is averaged over %d by %d cells", piece.field.name, factor, factor
    )
    rows, columns = (len(axis.values) // factor * factor for axis in (piece.rows, piece.columns))
    height, bands = factor * max(1, CELLS_AT_ONCE // (factor * piece.field.sizes[piece.x])), []
    for start in range(0, rows, height):
        band = piece.raw(0, slice(start, min(start + height, rows)))[:, :columns]
        blocks = band.reshape(-1, factor, columns // factor, factor)
        known = np.abs(blocks) <= RELIEF.valid[1]
        with np.errstate(invalid="ignore"):
            bands.append(np.where(known, blocks, 0).sum((1, 3), float) / known.sum((1, 3)))
    coords = {
        name: axis.values[:count].reshape(-1, factor).mean(axis=1)
        for name, axis, count in (
            ("latitude", piece.rows, rows),
            ("longitude", piece.columns, columns),
        )
    }
    units = {"units": piece.field.attrs.get("units", "")}
    return xr.DataArray(np.concatenate(bands), coords, list(coords), piece.field.name, units)
