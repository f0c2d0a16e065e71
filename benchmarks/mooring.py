"""Score `heat-flux` against a site's own net flux, with and without a prior.

The daily CSV needs the columns of `eddybook heat-flux`, with `mld`, and `observed_net_heat_flux`.
"""

import argparse
import logging

import eddybook
import numpy as np
import pandas as pd
from eddybook.diagnostics.skill import correlation, rms
from eddybook.numerics.harmonics import SeasonalCycle, anomalies

ANSWER = "observed_net_heat_flux"
WINDS = ("tau_x", "tau_y", "u10", "v10")


def seconds(series: pd.Series) -> np.ndarray:
    return (series.index - pd.Timestamp("2000")).total_seconds().to_numpy()


def seasons(series: pd.Series, at: pd.Series) -> pd.Series:
    """The mean and the annual and semiannual harmonics of a series, at another's times."""
    return pd.Series(SeasonalCycle.fit(seconds(series), series.to_numpy())(seconds(at)), at.index)


def estimate(table: pd.DataFrame, prior: pd.Series | None = None) -> pd.DataFrame:
    given = None if prior is None else prior.to_xarray()
    return eddybook.estimate_heat_flux(table.to_xarray(), prior=given).to_dataframe()


def scores(observed: pd.Series, rival: pd.Series, found: pd.DataFrame) -> dict:
    found = found.reindex(observed.index)
    misfit, clock = found.net_heat_flux - observed, seconds(observed)
    unseasonal = [anomalies(clock, series.to_numpy()) for series in (found.net_heat_flux, observed)]
    error = found.get("net_heat_flux_error")
    return {
        "rms error": rms(misfit),
        "over climatology's": rms(misfit) / rms(rival - observed),
        "bias": misfit.mean(),
        "anomalies' correlation": correlation(*unseasonal) if rms(unseasonal[0]) > 1e-6 else np.nan,
        "within one bar": np.nan if error is None else (misfit.abs() < error).mean(),
    }


def main(path: str, last_year: int) -> None:
    logging.getLogger("eddybook").setLevel(logging.ERROR)
    daily = pd.read_csv(path, parse_dates=["time"], index_col="time").asfreq("D")
    weekly = daily.rolling(7, center=True, min_periods=5).mean()[3::7]
    known = weekly[weekly.index.year > last_year].dropna(subset=[ANSWER, "shortwave"])
    prior, inputs = daily[ANSWER][: str(last_year)], daily.drop(columns=ANSWER)
    rival = seasons(prior, known[ANSWER])

    def calmed(*names: str) -> pd.DataFrame:
        """The inputs, with only the seasonal cycles of some."""
        return inputs.assign(**{n: seasons(inputs[n], inputs[n]) for n in names if n in inputs})

    def days_from(start: pd.Timestamp) -> pd.DataFrame:
        return inputs[start - pd.Timedelta(days=3) :]

    monthly = prior.resample("MS").mean()
    found = {
        "the prior's climatology": rival.to_frame("net_heat_flux"),
        "with the prior": estimate(inputs, prior),
        "  without the SST's anomalies": estimate(calmed("sst"), prior),
        "  without the sunlight's": estimate(calmed("shortwave"), prior),
        "  without the wind's": estimate(calmed(*WINDS), prior),
        "  with a predicted depth": estimate(inputs.drop(columns="mld"), prior),
        "  as monthly means": estimate(inputs, monthly),
        "  its last year alone": estimate(inputs, prior[str(last_year) :]),
        "  with no inputs in its years": estimate(days_from(known.index[0]), prior),
        "with no prior": estimate(inputs),
        "  and a predicted depth": estimate(inputs.drop(columns="mld")),
        "sunlight alone": known.shortwave.to_frame("net_heat_flux"),
    }
    rows = {name: scores(known[ANSWER], rival, one) for name, one in found.items()}
    print(f"{len(known)} weeks", pd.DataFrame(rows).T.round(3).to_string(), sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv")
    parser.add_argument("last_year", type=int, help="of the prior; the later years are scored")
    args = parser.parse_args()
    main(args.csv, args.last_year)
