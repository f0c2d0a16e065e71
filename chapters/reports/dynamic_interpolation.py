# ---
# jupyter:
#   jupytext:
#     text_representation:
#       extension: .py
#       format_name: percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Report: dynamic interpolation
#
# *What we reproduce of [Ubelmann, Klein and Fu (2015)](../references.md). [The lesson](../dynamic_interpolation.py) has the
# method and the figures, from the same run. All the data are simulated, until the last section.*

# %% tags=["parameters", "hide-input"] mystnb={"code_prompt_show": "Show the parameters"}
profile = "quick"  # "quick" for a short run, "paper" for the full one
seed = 0  # of all the random numbers; any whole number from 0
rossby_radius = 25e3  # m, the interpolator's; 10e3 to 60e3
oi_time_scale = 10  # days, of the report's optimal interpolation; 3 to 30
map_noise = 0.0  # m rms, in the two maps at the ends of a gap; 0 to 0.01

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.report import Report

report = Report("dynamic_interpolation", profile, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from dataclasses import replace

import numpy as np
from eddybook.studies.dynamic_interpolation import (
    claims,
    experiments,
    real_maps,
)
from eddybook.studies.dynamic_interpolation.gaps import gain, mid_gap_gain
from eddybook.studies.dynamic_interpolation.settings import Settings

settings = Settings(profile, rossby_radius, oi_time_scale, map_noise)
result = report.run(experiments.fill_gaps, settings)
refined = report.run(experiments.refine, settings)
real = report.run(real_maps.fill_real_gaps, settings)

# %% [markdown]
# ## The claims
#
# These are *twin* claims: they test the method on our stand-in, not on the paper's own ocean. At paper scale each is a mean over four
# records, and its standard error is from their scatter, or from the gaps within them if that gives more. The records start from one
# spun-up state, each shifted and disturbed. So the errors cover what a new seed changes, but not what another spin-up would.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.claims(report.run(claims.all_values, settings))
if profile == "paper":
    first_twin = replace(settings, twin="steep")
    report.reading(
        "steep_spectrum_twin", report.run(claims.all_values, first_twin)
    )
report.claims_table()

# %% [markdown]
# ## The calibration
#
# The twin was tuned to the five `calibration` rows and to nothing else, and was fixed before any other claim was computed on it.
# Its stratification sets the Rossby radius, and its mean current the fall in SSH. The shear under its 40 m top layer makes fronts,
# which break into eddies of 15 to 30 km. Those give it the paper's spectrum and Rossby number. They are only just resolved, and a
# $\nabla^8$ damping stops them at about 12 km.
#
# Our first twin had three layers on a 5 km grid, and was tuned to the first three rows alone. It has no fronts.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.readings_table("steep_spectrum_twin")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
Fronts make the ocean harder to predict, and bring every gain down. **The 20-day gain is the one claim that differs,** and only just: it is {report.recorded("di.gain_20d")}, where the band ends at 0.6, so another seed
could turn the verdict. But it is far above the paper's 0.4 in any case. The first twin's {report.recorded("steep_spectrum_twin/di.gain_20d")} shows that the lack of fronts was part of the cause. The rest is open. It is not the edges, since away
from them the gain is higher still, as a table below shows. We could not test the twin's being quasigeostrophic, as the interpolator is.

The twin meets its five rows, but its fall in SSH and its Rossby number are both near the low ends of their bands.
""")

# %% [markdown]
# ## Controls
#
# The paper treats a straight line as a fair stand-in for optimal
# interpolation (OI), and we check that. With both maps complete and free of noise, the spatial part
# of OI's Gaussian covariance cancels, whether its scale is the paper's 100 km or any other, and only
# the time scale matters. We also repeat the 6-day gaps on maps without the mean slope, as if we had
# been given sea level *anomalies*.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
OI leaves {report["di.oi_like_linear"]} of the linear error variance. Without the slope, the 6-day
gain is {report["di.gain_6d_no_slope"]}: the propagator no longer knows of the mean current.
""")

# %% [markdown]
# ## Where we depart from the paper

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for days, run in result["gaps"].items():
    text = f"Gain at {days} days"
    report.finding(
        f"edges_whole_{days}", f"{text}, whole domain", *mid_gap_gain(run)
    )
    report.finding(
        f"edges_inner_{days}",
        f"{text}, 100 km or more from the edges",
        *gain(run["inner"][..., 1], run["inner"][..., 0]),
    )
report.findings_table("edges")

# %% [markdown]
# - **The edges.** The paper's eddies stay clear of its walls. Ours cross the northern and southern edges, where the estimate can be no
#   better than linear. So away from them the gain is higher, as the table shows.
# - **The truth is quasigeostrophic.** It shares the interpolator's geostrophic approximation, which favours the method, and which a
#   real flow with this Rossby number would not obey so well.
# - **Numerics.** We step $\eta$ itself, on one grid where the paper staggers its own. We use third-order upwind advection of vorticity, and invert
#   (2) by Chebyshev iteration where the paper uses conjugate gradients. Upwinding damps the
#   grid scale in both directions of time.
# - **The coherence.** The paper prints the numerator as $C_s$, which would not be dimensionless.

# %% [markdown]
# ## Beyond the paper
#
# The lesson's three refinements, each added to those before it, and scored on the error variance over the whole of the
# 10-day gaps of two records.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
totals = {name: v.mean(axis=2) for name, v in refined["steps"].items()}
for id, text, new, old in (
    ("paper", "Gain of the paper's mean over linear", "paper", "linear"),
    ("weight", "Further gain from weighting by time", "weight", "paper"),
    ("beta", "Further gain from β", "beta", "weight"),
    ("fit", "Further gain from the fitted radius", "fit", "beta"),
    ("all", "Gain of all three over linear", "fit", "linear"),
):
    report.finding(f"step_{id}", text, *gain(totals[new], totals[old]))
report.finding("step_radius", "The fitted radius, km", refined["radius"] / 1e3)
report.findings_table("step")

# %% [markdown]
# ## Real maps
#
# The lesson's test on real DUACS maps of the Mediterranean. Above one, the straight line is the better.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for days, scores in real["gaps"].items():
    report.finding(
        f"real_{days}",
        f"Dynamic / linear squared error, real maps, {days}-day gap",
        *real_maps.error_ratio(scores),
    )
small = real.get("small_radius")
report.finding(
    "real_small",
    "The same for a 6-day gap, with a radius of 5 km",
    *real_maps.error_ratio(small) if small else [np.nan],
)
report.findings_table("real")
