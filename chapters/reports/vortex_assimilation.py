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
# # Report: assimilation at vortices
#
# *What we reproduce of [Weiss and Grooms (2017)](../references.md). [The lesson](../vortex_assimilation.py) has the
# method and the figures, from the same run. The data are simulated, as the paper's are, until the last section.*

# %% tags=["parameters", "hide-input"] mystnb={"code_prompt_show": "Show the parameters"}
profile = "quick"  # "quick" for a short run, "paper" for the full one
seed = 0  # of all the random numbers; any whole number from 0
correlation_km = 105  # km, the length L_c of the forecast's errors; 60 to 200
ssh_noise = 0.25  # rms in the model's units of ψ, before smoothing; 0.1 to 1
near_km = 75  # km; closer than this, two places count as one; 30 to 200

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.report import Report

report = Report("vortex_assimilation", profile, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from eddybook.book.tables import number
from eddybook.earth import DAY
from eddybook.studies.vortex_assimilation import (
    claims,
    experiments,
    real_map,
    scores,
)
from eddybook.studies.vortex_assimilation.fields import FIELDS
from eddybook.studies.vortex_assimilation.ocean import GRID_KM, LENGTH_KM
from eddybook.studies.vortex_assimilation.scores import error_ratio
from eddybook.studies.vortex_assimilation.settings import Settings

settings = Settings(profile, correlation_km, ssh_noise, near_km)
flows = {"printed": report.run(experiments.measure_flow, settings)["measures"]}
result = report.run(experiments.assimilate, settings)
real = report.run(real_map.find_real_eddies, settings)
results = {"printed": result}
if profile == "paper":
    results["quarter"] = report.run(experiments.quarter_viscosity, settings)
    flows["quarter"] = results["quarter"]["measures"]
    flows["del8"] = report.run(experiments.measure_del8, settings)["measures"]

# %% [markdown]
# ## The claims
#
# At paper scale each value is a mean over three independent truths, each with its own observations. Its standard error is from
# their scatter, or from four stretches of each if that gives more. A lead is that of the mean curves, and its error is never
# less than a third of a week.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
values = claims.of_flow(flows["printed"]) | claims.of_runs(result)
report.claims(values)
if profile == "paper":
    report.reading("del8", claims.of_flow(flows["del8"]))
    report.reading(
        "quarter_viscosity",
        claims.of_flow(flows["quarter"]) | claims.of_runs(results["quarter"]),
    )
report.claims_table()

# %% [markdown]
# ## Why claims differ: the viscosity
#
# Run as printed, with $\nabla^4$ damping and $\nu_4 = 0.08192$, the model does not give the paper's own flow. Ours is smoother,
# its vortices are wider and slower, and mapping takes less from it. Two readings change the damping. One has a quarter of
# that viscosity, and keeps a hybrid's lattice 165 km from the vortices, as the paper's counts imply. The other has the
# $\nabla^8$ damping, with $5 \times 10^{-7}$, of the second author's public solver. Its step is five times shorter, so we
# measure only its flow, over 32 weeks of each truth.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.readings_table("quarter_viscosity", "del8")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
**The viscosity explains four of the six claims that differ.** A quarter of it brings the vorticity's scale, the vortices' radius, the observations' error and the time to equilibrate into their bands, and takes no claim out of its own.

**The mean vortex's speed** rises as the damping weakens. It is {report.recorded("quarter_viscosity/va.composite_speed")} with a quarter, just short of the band, and {report.recorded("del8/va.composite_speed")} with $\\nabla^8$, which is inside it. But
$\\nabla^8$ overshoots two other claims. So the damping is enough to account for each figure of the paper's flow, though no one damping that we tried gives them all.

**The forecasts' crossover is open.** The vortices' streamfunction forecast never overtakes the grid's. The viscosity is part of it: with a quarter, the ratio of their errors falls from {report.recorded("pay_lead0_quarter")} at the start to
{report.recorded("pay_lead8_quarter")} after eight weeks, where as printed it ends at {report.recorded("pay_lead8_printed")}. We did not run the forecasts with $\\nabla^8$.
""")

# %% [markdown]
# ## Do vortices pay?
#
# The rivals are a grid and random points, each with about as many points as the vortices get. The random ones are drawn
# afresh each week. Below one, the vortices are the better.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
grid, vortex, hybrid = experiments.COMPARED
NAMES = {"printed": "As printed", "quarter": "ν / 4", "del8": "∇⁸"}
for id, text, *compared in (
    ("grid", "vorticity, 9-point vortex / 22² grid", "vorticity", vortex, grid),
    (
        "random",
        "vorticity, 9-point vortex / random points",
        "vorticity",
        vortex,
        ("random", 9),
    ),
    (
        "random_psi",
        "streamfunction, 9-point vortex / random points",
        "streamfunction",
        vortex,
        ("random", 9),
    ),
    (
        "hybrid",
        "streamfunction, 5-point hybrid / 22² grid",
        "streamfunction",
        hybrid,
        grid,
    ),
):
    for damping, found in results.items():
        report.finding(
            f"pay_{id}_{damping}",
            f"{NAMES[damping]}: {text}",
            *error_ratio(found, *compared),
        )
for lead in (0, 4, 8):
    for damping, found in results.items():
        report.finding(
            f"pay_lead{lead}_{damping}",
            f"{NAMES[damping]}: streamfunction after {lead} weeks, 9-point vortex / 22² grid",
            *scores.forecast_ratio(found, lead),
        )
report.finding(
    "pay_shifted",
    "As printed: vorticity, 22² grid moved each week / the fixed one",
    *error_ratio(result, "vorticity", ("shifted", 22), grid),
)
report.finding(
    "pay_early",
    "As printed: vorticity in the first 12 weeks, 9-point vortex / 22² grid",
    *error_ratio(result, "vorticity", vortex, grid, weeks=range(1, 13)),
)
for key, name in (
    (("grid", 16), "16² grid"),
    (("vortex", 5), "5-point vortex"),
    (("random", 5), "as many random points"),
):
    report.finding(
        f"pay_sparse_{key[0]}",
        f"As printed: vorticity, {name} / climatology",
        *scores.share_of_climate(result, "vorticity", key),
    )
report.findings_table("pay")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
Against a fixed grid, the answer depends on the viscosity. As printed, the vortices lead only at first, and in the end have {report.recorded("pay_grid_printed")} times the grid's vorticity error. With a quarter of it they stay ahead, at
{report.recorded("pay_grid_quarter")}, as the paper found.

Against random points they lose by far, with either viscosity. The paper did not try that rival. What matters is that its points move: the same $22^2$ grid, shifted to a new place each week, has {report.recorded("pay_shifted")} of the fixed one's error.
""")

# %% [markdown]
# ## The flow's units and its vortices

# %% tags=["remove-input"] jupyter={"source_hidden": true}
radius = values["va.composite_radius"][0] / GRID_KM  # grid points
our_length = 75 / radius * LENGTH_KM / GRID_KM
our_speed = 18 / values["va.composite_speed"][0]  # cm/s
report.say(f"""
The model has no units of its own. The paper gets them by giving the mean vortex a radius of 75 km
and a top speed of 18 cm/s. Ours has its top speed, {report["va.composite_speed"]}, at
{radius:.1f} grid points. The same rule would make the grid step {number(75 / radius)} km, the
deformation radius {number(our_length)} km, the unit of speed {our_speed:.2f} cm/s and that
of time {our_length * 1e5 / our_speed / DAY:.0f} days. We keep the paper's 15 km, 38.2 km, 1 cm/s and six weeks, so that
the experiments are the same.
""")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for id, text in (("vortex_count", "SSH"), ("pv_vortex_count", "upper PV")):
    for damping, measures in flows.items():
        report.finding(
            f"flow_{id}_{damping}",
            f"{NAMES[damping]}: vortices in the {text}",
            *claims.over_stretches(measures[id]),
        )
report.findings_table("flow")

# %% [markdown]
# ## Where we depart from the paper
#
# Where the paper is silent or misprinted, we chose as follows.
#
# - Its (4) has $\nabla^2\psi_1$ for $\nabla^2\psi_2$, and its "$21^2 = 484$" points are $22^2$. They do not
#   divide the domain, so each goes to the nearest grid point. Its "4 grid points (75 km)" are 5.
# - It does not say how near a vortex the hybrid drops a lattice point. We use its one stated distance, 75 km. The hybrid's
#   count then matches the paper's only because too few vortices and too many lattice points cancel.
# - It gives streamfunction in sverdrups but no depth. Our unit is one sverdrup for each kilometre of depth.
# - The SSH lattices start at the same point as the floats', so the $16^2$ grid observes where they do.
# - It starts a forecast in each week of the last year. We start one in every third week, on each of three truths.
# - The *integral scale* of a spectrum $P$ is $\int P\,dk \big/ \int kP\,dk$, here for both layers together.
# - The census of PV leaves out the $\pm y$ of (3), and the errors leave out the domain mean of $\psi$.
# - Smoothing blunts every peak, which is a bias. A stencil's $\mathbf{R}$ counts it as noise.
# - Time steps are Runge–Kutta with an integrating factor, 17 to a week, or three times as many if a run starts to blow up.
# - As in the paper, the observation errors' statistics come from the same weeks that are assimilated.

# %% [markdown]
# ## Beyond the paper
#
# The lesson's run that assimilates all the SSH, in Fourier space. Below one, it is the best.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for field in FIELDS:
    report.finding(
        f"full_{field}",
        f"Error in {field}, all the SSH / the best of the paper's set-ups",
        *scores.full_ssh_ratio(result, field),
    )
report.findings_table("full")

# %% [markdown]
# ## Eddies in a real map
#
# The lesson's census of a real global map, against py-eddy-tracker's. *Precision* is the share of our eddies that match,
# and *recall* the share of theirs.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for census, name in real_map.CENSUSES.items():
    for score in ("precision", "recall"):
        report.finding(
            f"real_{census}_{score}",
            f"{name}: {score} against py-eddy-tracker",
            real_map.match_scores(real, census)[score],
        )
report.findings_table("real")
