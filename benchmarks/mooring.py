"""Score `heat-flux` against a mooring's own net flux.

The daily CSV needs the columns of `eddybook heat-flux`, with `mld`, and `observed_net_heat_flux`.
"""

import argparse

import eddybook
import numpy as np
import pandas as pd
from eddybook.diagnostics.skill import correlation, rms
from eddybook.numerics.harmonics import SeasonalCycle, anomalies

ANSWER = "observed_net_heat_flux"


def seconds(series: pd.Series) -> np.ndarray:
    return (series.index - series.index[0]).total_seconds().to_numpy()


def climatology(observed: pd.Series) -> pd.Series:
    """Each year's seasonal cycle, fitted to the other years."""
    result, clock = 0 * observed, seconds(observed)
    for year in observed.index.year.unique():
        own = observed.index.year == year
        result[own] = SeasonalCycle.fit(clock[~own], observed[~own].to_numpy())(clock[own])
    return result


def scores(observed: pd.Series, flux: pd.Series, error: pd.Series | None = None) -> dict:
    misfit, clock = flux[observed.index] - observed, seconds(observed)
    pair = flux[observed.index].to_numpy(), observed.to_numpy()
    return {
        "correlation": correlation(*pair),
        "of anomalies": correlation(*(anomalies(clock, series) for series in pair)),
        "rms error": rms(misfit.to_numpy()),
        "bias": misfit.mean(),
        "within one bar": np.nan if error is None else (misfit.abs() < error[misfit.index]).mean(),
    }


def main(path: str) -> None:
    daily = pd.read_csv(path, parse_dates=["time"], index_col="time").asfreq("D")
    weekly = daily.rolling(7, center=True, min_periods=5).mean()[3::7]
    known = weekly.dropna(subset=[ANSWER, "shortwave"])
    inputs = {
        "given depth": daily,
        "given depth, weekly means": weekly,
        "predicted depth": daily.drop(columns="mld"),
    }
    rows = {}
    for name, table in inputs.items():
        found = eddybook.estimate_heat_flux(table.drop(columns=ANSWER).to_xarray()).to_dataframe()
        rows[name] = scores(known[ANSWER], found.net_heat_flux, found.net_heat_flux_error)
    rows["sunlight alone"] = scores(known[ANSWER], known.shortwave)
    rows["climatology"] = scores(known[ANSWER], climatology(known[ANSWER]))
    rows["climatology"]["of anomalies"] = np.nan  # it has none
    print(f"{len(known)} weeks", pd.DataFrame(rows).T.round(3).to_string(), sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv")
    main(parser.parse_args().csv)
