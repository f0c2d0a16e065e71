"""A simulated site whose weather follows the wind, and whose budget has a seasonal bias."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from eddybook import InputError, estimate_heat_flux
from eddybook.diagnostics.skill import correlation, rms
from eddybook.earth import DAY, HEAT_CAPACITY
from scipy import signal

UNITS = {"sst": "degC", "tau_x": "Pa", "tau_y": "Pa", "shortwave": "W m-2", "mld": "m"}
UNITS |= {"net_heat_flux": "W m-2"}
EARLY, LATE = slice("2001", "2005"), slice("2006", None)


@pytest.fixture(scope="module")
def site():
    dates, rng = pd.date_range("2001", "2009", inclusive="left"), np.random.default_rng(3)
    wind, other = signal.lfilter([0.7], [1, -0.7], rng.standard_normal((2, len(dates))))
    season = np.sin(2 * np.pi * np.arange(len(dates)) / 365.25)
    weather = 70 * wind + 35 * other  # southerly winds bring warm air
    stored = 190 * season + weather - weather.mean()
    sst = 12 + (np.cumsum(stored) - stored / 2) * DAY / (HEAT_CAPACITY * 150)
    variables = {
        "sst": sst + 0.03 * rng.standard_normal(len(dates)),
        "tau_x": 0.05 + 0 * season,
        "tau_y": 0.06 * wind,
        "shortwave": 150 + 80 * season,
        "mld": 150 + 0 * season,
        "net_heat_flux": -60 + 130 * season + weather,
        "usual": -60 + 130 * season,
    }
    return pd.DataFrame(variables, dates.rename("time")).to_xarray()


def inputs(site):
    return site.drop_vars(["net_heat_flux", "usual"])


def scored(result, site, years=LATE):
    """The rms error over the exact climatology's, and the share within one error bar."""
    result = result.sel(time=years)
    weekly = site.rolling(time=7, center=True).mean().sel(time=result.time)
    misses = result.net_heat_flux - weekly.net_heat_flux
    covered = float((np.abs(misses) < result.net_heat_flux_error).mean())
    return rms(misses.values) / rms((weekly.usual - weekly.net_heat_flux).values), covered


def test_a_prior_beats_the_climatology_with_honest_errors(site):
    result = estimate_heat_flux(inputs(site), prior=site.net_heat_flux.sel(time=EARLY))
    ratio, covered = scored(result, site)
    assert ratio < 0.45  # the wind alone would leave this much
    assert 0.57 < covered < 0.8
    assert result.cross_validated_error / result.climatology_error == pytest.approx(ratio, rel=0.25)
    assert scored(estimate_heat_flux(inputs(site)), site)[0] > 1


def test_the_prior_may_be_later_and_have_gaps_and_bad_days(site):
    prior = site.net_heat_flux.sel(time=slice("2004", None)).copy()
    clean = scored(estimate_heat_flux(inputs(site), prior=prior), site, slice("2003"))[0]
    prior[200:330], prior[[5, 700, 701]], prior[[900, 1200]] = np.nan, 1400, -9999
    spoilt = scored(estimate_heat_flux(inputs(site), prior=prior), site, slice("2003"))[0]
    assert spoilt < 1.06 * clean < 0.5


@pytest.mark.parametrize(("step", "most"), [("3h", 0.45), ("5D", 0.55), ("7D", 0.55), ("MS", 0.6)])
def test_the_prior_may_have_any_spacing(site, step, most):
    steps = site.net_heat_flux.sel(time=EARLY).resample(time=step)
    prior = steps.nearest() if step == "3h" else steps.mean()
    if step.endswith("D"):
        prior["time"] = prior.time + np.timedelta64(int(step[0]) // 2, "D")
    ratio, covered = scored(estimate_heat_flux(inputs(site), prior=prior), site)
    assert ratio < most
    assert 0.5 < covered < 0.9


def test_anomalies_that_cannot_be_learnt_fall_back_to_the_climatology(site):
    unrelated = (site.net_heat_flux - site.usual).values[::-1]
    prior = (site.usual + unrelated).sel(time="2002")
    result = estimate_heat_flux(inputs(site), prior=prior)
    assert rms((result.net_heat_flux - result.climatology).values) < 0.1 * result.climatology_error


@pytest.mark.parametrize("months", [3, 36])
def test_with_no_inputs_in_its_years_the_budget_s_anomalies_still_help(site, months, caplog):
    later = inputs(site).sel(time=LATE).isel(time=slice(30 * months))
    result = estimate_heat_flux(later, prior=site.net_heat_flux.sel(time=EARLY))
    assert scored(result, site)[0] < 0.95
    assert "too little of the prior" in caplog.text


def test_a_prior_of_a_few_months_still_removes_the_bias_in_its_season(site):
    prior, spring = site.net_heat_flux.sel(time=slice("2002-03", "2002-05")), "2007-04"
    found = [estimate_heat_flux(inputs(site), prior=one) for one in (prior, None)]
    assert scored(found[0], site, spring)[0] < 0.6 * scored(found[1], site, spring)[0]


def test_with_no_prior_the_weather_is_kept(site):
    result = estimate_heat_flux(inputs(site))
    weekly = site.rolling(time=7, center=True).mean().sel(time=result.time)
    seasons = result.net_heat_flux.groupby("time.month")
    found, true = seasons - seasons.mean(), weekly.net_heat_flux - weekly.usual
    assert correlation(found.values, true.values) > 0.7


def test_each_cell_of_a_grid_gets_its_own_prior(site):
    short = site.sel(time=slice("2003")).drop_vars("usual")
    grid = short.expand_dims(lat=[40.0, 41, 42], lon=[0.0, 1, 2]).copy(deep=True)
    grid["net_heat_flux"] = grid.net_heat_flux + 10 * grid.lon
    for name, unit in UNITS.items():
        grid[name].attrs["units"] = unit
    data, prior = grid.drop_vars("net_heat_flux"), grid.net_heat_flux.sel(time=slice("2002"))
    found = estimate_heat_flux(data, prior=prior).net_heat_flux
    point = estimate_heat_flux(data.isel(lat=0, lon=0), prior=prior).net_heat_flux
    np.testing.assert_allclose(found.sel(lat=40, lon=2), point + 20, atol=1)
    with pytest.raises(InputError, match="gridded prior"):
        estimate_heat_flux(data, prior=short.net_heat_flux)


def test_the_command_prints_its_scores_or_what_is_lost(site, run, refused):
    inputs(site).to_dataframe().to_csv("in.csv")
    prior = site.net_heat_flux.sel(time=EARLY)
    (-prior).rename("Qnet (W/m2, upward)").to_series().to_csv("prior.csv")
    status, output, _ = run("heat-flux", "in.csv", "-o", "out.csv", "--prior", "prior.csv")
    wanted = estimate_heat_flux(inputs(site), prior=prior)
    assert status == 0
    printed = [float(number) for number in re.findall(r"\d+\.\d", output)]
    assert printed == pytest.approx(
        [wanted.cross_validated_error, wanted.climatology_error], abs=0.1
    )
    found = pd.read_csv("out.csv")
    assert list(found) == ["time", "net_heat_flux", "net_heat_flux_error", "mld", "sst"]
    np.testing.assert_allclose(found.net_heat_flux, wanted.net_heat_flux, atol=1e-3)
    assert run("heat-flux", "in.csv", "-o", "out.nc", "--prior", "prior.csv")[0] == 0
    np.testing.assert_allclose(xr.load_dataset("out.nc").climatology, wanted.climatology)
    assert "with no --prior" in run("heat-flux", "in.csv", "-o", "out.csv")[2]
    assert "overwrite" in refused("heat-flux", "in.csv", "-o", "prior.csv", "--prior", "prior.csv")
    assert "net_heat_flux" in refused("heat-flux", "in.csv", "-o", "o.csv", "--prior", "in.csv")
