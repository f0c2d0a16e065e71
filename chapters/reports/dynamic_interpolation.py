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

# %% tags=["parameters"]
profile = "quick"  # or "paper"
seed = 0
rossby_radius = 25e3  # m, the interpolator's
oi_time_scale = 10  # days

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import numpy as np
from eddybook.book.report import Report
from eddybook.diagnostics.skill import ratio_of_means
from eddybook.studies.dynamic_interpolation import experiments, real_maps
from eddybook.studies.dynamic_interpolation.gaps import (
    gain,
    mid_gap,
    mid_gap_gain,
)

report = Report("dynamic_interpolation", profile, seed)
settings = experiments.Settings(profile, rossby_radius, oi_time_scale)
measured = report.run(experiments.measure_ocean, settings)
result = report.run(experiments.fill_gaps, settings)
controls = report.run(experiments.run_controls, settings)
refined = report.run(experiments.refine, settings)
real = report.run(real_maps.fill_real_gaps, settings)

# %% [markdown]
# ## The claims
#
# These are *twin* claims: they test the method on our stand-in, not on the paper's own ocean.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.claim("di.rossby_radius", measured["rossby_radius"] / 1e3)
for name in ("top_speed", "ssh_drop", "ssh_slope"):
    report.claim(f"di.{name}", measured[name])

gaps = result["gaps"]
gains = {days: mid_gap_gain(run) for days, run in gaps.items()}
report.claim("di.gain_6d", *gains[6])
report.claim("di.gain_20d", *gains[20])
report.claim(
    "di.gain_declines",
    gains[6][0] - gains[20][0],
    np.hypot(gains[6][1], gains[20][1]),
)
one_way = (mid_gap(gaps[10][way]) for way in ("forward", "backward"))
report.claim(
    "di.two_way_better",
    *ratio_of_means(mid_gap(gaps[10]["dynamic"]), min(one_way, key=np.mean)),
)
for name, wavenumber in result["half_coherent"].items():
    report.claim(f"di.coherence_{name}", 1e-3 / wavenumber)

four_days = controls["four_days"]
report.claim(
    "di.oi_like_linear",
    *ratio_of_means(four_days["optimal"], four_days["linear"]),
)
report.claim("di.gain_6d_no_slope", *mid_gap_gain(controls["no_slope"]))
report.claims_table()

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
At paper scale, the linear estimate's coherence falls to one half at {report.recorded("di.coherence_linear")} km. That is
at the edge of its band, so another seed may change its verdict.
""")

# %% [markdown]
# ## The calibration
#
# The stand-in was tuned to three figures of the paper, and to nothing else: its Rossby radius, its
# top speed, and the fall in SSH across the eddy field, which the imposed current sets.
#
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

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(rf"""
- **The truth is quasigeostrophic.** It has no surface fronts: its rms Rossby number, vorticity over $f$, is
  {measured["rossby_number"]:.2f} against the paper's 0.6, and its SSH spectrum has a slope of
  {report["di.ssh_slope"]} against −11/3. It also shares the interpolator's geostrophic
  approximation, which favours the method.
- **The 20-day gain is too good.** At paper scale it is {report.recorded("di.gain_20d")}, against the paper's 0.4. The
  likeliest cause is that smooth truth: large, slow eddies hold its variance, and they stay predictable for longer.
- **The edges** do not explain it. The paper's eddies stay clear of its walls. Ours cross the northern and southern
  edges, where the estimate can be no better than linear, so away from them the gain is higher still. Treating the
  eastern and western edges in the same way lowers it to {report.recorded("open_20")}, but the paper's channel has no such edges.
- **Numerics.** We step $\eta$ itself, on one grid where the paper staggers its own. We use third-order upwind advection of vorticity, and invert
  (2) by Chebyshev iteration where the paper uses conjugate gradients. Upwinding damps the
  grid scale in both directions of time.
- **The coherence.** The paper prints the numerator as $C_s$, which would not be dimensionless.
""")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for days, run in gaps.items():
    text = f"Gain at {days} days"
    report.finding(f"whole_{days}", f"{text}, whole domain", *gains[days])
    report.finding(
        f"inner_{days}",
        f"{text}, 100 km or more from the edges",
        *gain(run["inner"][:, 1], run["inner"][:, 0]),
    )
report.finding(
    "open_20",
    "Gain at 20 days, with edges in the east and west too",
    *mid_gap_gain(controls["open"]) if "open" in controls else [np.nan],
)
report.findings_table("whole", "inner", "open")

# %% [markdown]
# ## Beyond the paper
#
# The lesson's three refinements, each added to those before it, and scored on the error variance over the whole of the
# 10-day gaps.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
totals = {name: v.mean(axis=1) for name, v in refined["steps"].items()}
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
