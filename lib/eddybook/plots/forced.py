"""Pictures for `heat-flux`, `regress` and `assimilate`."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from eddybook import style
from eddybook.io import times
from eddybook.plots.canvas import WIDTH, Chart, along_time, limits_of, picture

FLUX = "Net flux into the ocean (W/m²)"
RECENT_WEEKS = 156  # a longer record gets a close view of its end too


def _dates(dataset: xr.Dataset) -> np.ndarray:
    return next(coord.values for coord in dataset.coords.values() if times.is_time(coord))


class Flux:
    """Watches the flux go by. Of a grid it keeps the mean, and the series of a central cell."""

    def __init__(self) -> None:
        self.dates: list[np.ndarray] = []
        self.series: list[np.ndarray] = []  # each [flux, error and any climatology, week]
        self.sums: Chart | None = None  # [sum and count, y, x]
        self.cell: tuple[int, int] | None = None

    def watch(self, blocks: Iterable[xr.Dataset]) -> Iterator[xr.Dataset]:
        """The same blocks."""
        for block in blocks:
            names = [
                n for n in ("net_heat_flux", "net_heat_flux_error", "climatology") if n in block
            ]
            self.dates.append(_dates(block))
            if block[names[0]].ndim == 1:
                self.series.append(np.array([block[name].values for name in names]))
            else:
                self._add_maps([Chart.of(block[name]) for name in names])
            yield block

    def _add_maps(self, charts: list[Chart]) -> None:
        flux = charts[0].values
        sums = np.array([np.nansum(flux, axis=0), np.isfinite(flux).sum(axis=0)])
        self.sums = charts[0].showing(sums if self.sums is None else sums + self.sums.values)
        if self.cell is None and (wet := np.argwhere(sums[1])).size:
            self.cell = tuple(wet[np.abs(wet - wet.mean(axis=0)).sum(axis=1).argmin()])
        j, i = self.cell or (0, 0)
        self.series.append(np.array([chart.values[:, j, i] for chart in charts]))

    def draw(self, path: Path) -> None:
        """The weekly flux with its error, and the prior's climatology if there is one."""
        dates, series = np.concatenate(self.dates), np.concatenate(self.series, axis=1)
        closer = self.sums is None and len(dates) > 1.5 * RECENT_WEEKS
        two = closer or self.sums is not None
        with picture(path) as figure:
            figure.set_size_inches(WIDTH, 7 if two else 4)
            axes = figure.subplots(1 + two, 1, squeeze=False)[:, 0]
            _draw_flux(axes[0], dates, series, "Weekly net heat flux")
            if closer:
                recent = slice(-RECENT_WEEKS, None)
                _draw_flux(axes[1], dates[recent], series[:, recent], "The last three years")
            elif self.sums is not None and self.cell is not None:
                total, count = self.sums.values
                mean = self.sums.showing(total / np.where(count > 0, count, np.nan))
                mean.draw(axes[1], "Mean of the record", FLUX, limits_of(mean.values, True))
                axes[1].plot(mean.longitude[self.cell[1]], mean.latitude[self.cell[0]], "k*", ms=10)
                axes[0].set_title("Weekly net heat flux, at the star on the map")
            axes[0].legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3)


def _draw_flux(ax: Axes, dates: np.ndarray, series: np.ndarray, title: str) -> None:
    x, (flux, error, *usual) = along_time(ax, dates), series
    ax.plot(x, flux, lw=1, color=style.BLUE, label="Estimate")
    ax.fill_between(x, flux - error, flux + error, alpha=0.3, lw=0, label="± one standard error")
    for climatology in usual:
        ax.plot(x, climatology, "--", lw=1, color=style.RED, label="The prior's climatology")
    ax.axhline(0, color="k", lw=0.5)
    ax.set(title=title, ylabel=FLUX, xmargin=0)


def explained_variance(path: Path, result: xr.Dataset) -> None:
    """The share that the regression explains, dotted where chance is unlikely to give it."""
    chart, chance = Chart.of(100 * result["explained_variance"]), Chart.of(result["p_value"])
    j, i = np.nonzero(chance.values < 0.05)
    stride = 1 + max(chart.values.shape) // 120
    shown = (j % stride == 0) & (i % stride == 0)
    with picture(path) as figure:
        (ax,) = chart.panels(figure, 1)
        most = limits_of(chart.values, False)[1]
        model = result.attrs["model"]
        own = ", which counts the SSH's own neighbour or past" * model.startswith(("3.15", "3.21"))
        chart.draw(ax, f"Regression ({model}){own}", "Variance explained (%)", (0, most))
        share = len(j) / max(np.isfinite(chance.values).sum(), 1)
        label = f"The wind matters (p < 0.05) at {share:.0%} of the points; chance alone gives 5%"
        look: dict = {"ms": 2.5, "mfc": "w", "mec": "k", "mew": 0.4, "label": label}
        ax.plot(chart.longitude[i[shown]], chart.latitude[j[shown]], "o", **look)
        style.legend_below(figure, ax)


def forecast_skill(path: Path, result: xr.Dataset) -> None:
    """The forecast's error against that of keeping the last map, in time and on the map."""
    chart, forecast = Chart.of(result["observed"]), Chart.of(result["forecast"]).values
    data = np.ma.masked_invalid(100 * chart.values)
    misses = np.ma.stack([data[1:] - 100 * forecast[1:], data[1:] - data[:-1], data[1:]]) ** 2
    misses = np.ma.masked_invalid(misses)
    # On the boundary the model is given the data, so there is no forecast to score.
    unscored = np.ma.getmaskarray(misses).any(axis=0) | (misses[0].max(axis=0).filled(0) < 1e-10)
    misses[:, unscored] = np.ma.masked
    looks = {"Forecast": (style.RED, "-"), "Persistence": ("k", "--"), "Zero": (style.GREY, ":")}
    with picture(path) as figure:
        figure.set_size_inches(WIDTH, 7.5)
        top, bottom = figure.subplots(2, 1, height_ratios=(2, 3))
        x = along_time(top, _dates(result))[1:]
        for squares, (label, (colour, line)) in zip(misses, looks.items(), strict=True):
            size = np.sqrt(squares.mean(axis=(1, 2)).filled(np.nan))
            top.plot(x, size, line, color=colour, lw=1.1, label=label)
        top.set(title="Predicting each map from those before", ylabel="Rms error (cm)", ylim=0)
        top.legend(ncols=3)
        ours, rival = np.sqrt(misses[:2].mean(axis=1).filled(np.nan))
        title = "Blue where the forecast beats persistence"
        label = "Rms error: forecast − persistence (cm)"
        chart.showing(ours - rival).draw(bottom, title, label, limits_of(ours - rival, True))
