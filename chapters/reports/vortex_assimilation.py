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

# %% tags=["parameters"]
profile = "quick"  # or "paper"
seed = 0
correlation_km = 105  # L_c
ssh_noise = 0.25  # standard deviation, before the mapping smooths it
near_km = 75  # closer than this, two places count as one

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import numpy as np
from eddybook.book.report import Report
from eddybook.book.tables import number
from eddybook.diagnostics.skill import block_means, ratio_of_means
from eddybook.earth import DAY
from eddybook.studies.vortex_assimilation import experiments, real_map, scores
from eddybook.studies.vortex_assimilation.fields import FIELDS
from eddybook.studies.vortex_assimilation.ocean import GRID_KM, LENGTH_KM
from eddybook.studies.vortex_assimilation.scores import error_ratio
from eddybook.studies.vortex_assimilation.settings import LEADS, Settings

report = Report("vortex_assimilation", profile, seed)
settings = Settings(profile, correlation_km, ssh_noise, near_km)
flows = report.run(experiments.measure_flow, settings)["damping"]
observations = report.run(experiments.measure_observations, settings)
result = report.run(experiments.assimilate, settings)
real = report.run(real_map.find_real_eddies, settings)
runs = result["runs"]
if profile == "paper":
    runs.update(report.run(experiments.try_other_readings, settings))

# %% [markdown]
# ## The claims

# %% tags=["hide-input"] jupyter={"source_hidden": true}
mean_vortex = flows[4]["mean_vortex"]
report.claim("va.composite_speed", mean_vortex["top_speed"])
report.claim("va.composite_radius", GRID_KM * mean_vortex["radius"])
for field in FIELDS:
    report.claim(f"va.scale_{field}", *flows[4]["scales"][field])
report.claim("va.observation_variance", observations["variance"])
report.claim("va.noise_crossing", observations["crossing_km"])

grid, vortex, hybrid = experiments.COMPARED
report.claim("va.count_vortex9", *scores.mean_count(runs[vortex]["count"]))
report.claim("va.count_hybrid5", *scores.mean_count(runs[hybrid]["count"]))
for id, field, *keys in (
    (
        "dense_grid_best",
        "velocity",
        ("grid", 32),
        ("vortex", 16),
        ("hybrid", 16),
    ),
    ("sparse_vorticity", "vorticity", ("vortex", 5), ("grid", 16)),
    (
        "sparse_streamfunction",
        "streamfunction",
        ("hybrid", 1),
        ("grid", 16),
        ("vortex", 5),
    ),
):
    report.claim(f"va.{id}", *error_ratio(result, field, *keys))

if settings.weeks >= 52:  # a quick run has not settled
    error = np.sqrt(runs[hybrid]["error"][:, 0])
    settled = error <= 1.2 * error[settings.scored].mean()
    report.claim("va.equilibration", np.argmax(settled))
    early = (
        block_means(np.sqrt(runs[key]["error"][1:27, 1]), 4)
        for key in (hybrid, grid)
    )
    report.claim("va.faster_convergence", *ratio_of_means(*early))

growth = {key: scores.error_growth(result, key) for key in (vortex, grid)}
overtaken = growth[vortex][:, 0] < growth[grid][:, 0]
report.claim("va.forecast_crossover", scores.first_lead(overtaken))
useless = growth[vortex][:, 2] >= result["climate"][2]
report.claim("va.vorticity_horizon", scores.first_lead(useless))
report.claims_table()

# %% [markdown]
# ## The flow's units and scales

# %% tags=["remove-input"] jupyter={"source_hidden": true}
our_grid = 75 / mean_vortex["radius"]  # km
our_length = our_grid * LENGTH_KM / GRID_KM
our_speed = 18 / mean_vortex["top_speed"]  # cm/s
report.say(f"""
The model has no units of its own. The paper gets them by giving the mean vortex a radius of 75 km
and a top speed of 18 cm/s. Ours has its top speed, {report["va.composite_speed"]}, at
{mean_vortex["radius"]:.1f} grid points. The same rule would make the grid step {number(our_grid)} km, the
deformation radius {number(our_length)} km, the unit of speed {our_speed:.2f} cm/s and that
of time {our_length * 1e5 / our_speed / DAY:.0f} days. We keep the paper's 15 km, 38.2 km, 1 cm/s and six weeks, so that
the experiments are the same.
""")

# %% [markdown]
# Streamfunction, velocity and vorticity hold the same information, but stress ever smaller scales. The
# *integral scale* $\int P\,dk \big/ \int kP\,dk$ of each one's spectrum $P$ says which.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for field in FIELDS:
    for order, name in ((4, "∇⁴ as printed"), (8, "∇⁸")):
        report.finding(
            f"scale_{order}_{field}",
            f"Scale of {field}, {name}, km",
            *flows[order]["scales"][field],
        )
report.findings_table("scale")

# %% [markdown]
# The paper prints $\nabla^4$ damping with $\nu_4 = 0.08192$, and we use it. The second author's public
# solver has $\nabla^8$ with $5 \times 10^{-7}$ on the same grid, so the table gives both. The paper's
# scales of 114, 60 and 31 km do not settle which it ran.
#
# ## Where we depart from the paper

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
At paper scale, the strategies rank as in the paper at both ends of Fig. 3 of the lesson, but not near 500 points. There the
paper's vortex strategy is the best for vorticity, and ours is the worst, with {report.recorded("rank_vortex9")} times the grid's
error. Our hybrid's streamfunction error is {report.recorded("rank_hybrid5")} times the grid's. The paper's ranking does hold before our grid has
locked on: in the first 12 weeks the vorticity ratio is {report.recorded("rank_early")}. That is also why the quick profile looks more like the
paper, whose grid took far longer to lock on.
""")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for key, name in (
    (("grid", 16), "16² grid"),
    (("vortex", 5), "5-point vortex"),
):
    report.finding(
        f"rank_sparse_{key[0]}",
        f"Vorticity error, {name} / climatology",
        scores.share_of_climate(result, "vorticity", key),
    )
for field, (strategy, count) in (
    ("vorticity", vortex),
    ("streamfunction", ("vortex", 16)),
    ("streamfunction", hybrid),
):
    report.finding(
        f"rank_{strategy}{count}",
        f"{field.capitalize()} error, {count}-point {strategy} / 22² grid",
        *error_ratio(result, field, (strategy, count), grid),
    )
report.finding(
    "rank_early",
    "Vorticity error in the first 12 weeks, 9-point vortex / 22² grid",
    *error_ratio(result, "vorticity", vortex, grid, weeks=range(1, 13)),
)
report.findings_table("rank")

# %% [markdown]
# Three of the claims that differ describe the flow: its vorticity scale, and the mean vortex's speed and radius. The
# variance of the SSH error is at its band's edge. Run as printed, ours is smoother than the paper's. Its vortices are wider and
# slower, and mapping takes less from it. The table repeats those measures with $\nabla^8$ damping. The paper's
# values, but for the speed, lie between the two, so its run may have had a damping between them.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for order, name in ((4, "∇⁴"), (8, "∇⁸")):
    flow, mean = flows[order], flows[order]["mean_vortex"]
    measures = {
        "top speed of the mean vortex, cm/s (paper: 18)": mean["top_speed"],
        "its radius, km (paper: 75)": GRID_KM * mean["radius"],
        "variance of the SSH error (paper: 0.083)": flow["ssh_variance"],
        "vortices in the upper layer's PV": flow["pv_vortex_count"],
    }
    for n, (text, value) in enumerate(measures.items()):
        report.finding(f"damping_{order}_{n}", f"{name}: {text}", value)
report.findings_table("damping")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(rf"""
The fourth is the forecast. In the paper, the vortex strategy's streamfunction forecast overtakes the grid's. Ours
never does: the ratio of their errors falls from {report.recorded("lead_0")} to {report.recorded("lead_8")}, while the gap between them
widens. More points do not mend that, since the 16-point vortex still starts with {report.recorded("rank_vortex16")} times the grid's
error. With $L_c$ = 150 km, the ratio after eight weeks is {report.recorded("check_long")}. The likeliest cause is that our smoother
flow has fewer vortices, and so wider holes between them, where no SSH is seen. We have not repeated the
assimilation with $\nabla^8$, whose time step is five times shorter.

Where the paper is silent or misprinted, we chose as follows.

- Its (4) has $\nabla^2\psi_1$ for $\nabla^2\psi_2$, and its "$21^2 = 484$" points are $22^2$. They do not
  divide the domain, so each goes to the nearest grid point. Its "4 grid points (75 km)" are 5.
- It does not say how near a vortex the hybrid drops a lattice point. We use its one stated distance,
  75 km, and the table gives the count for twice that.
- It gives streamfunction in sverdrups but no depth. Our unit is one sverdrup for each kilometre of depth.
- The SSH lattices start at the same point as the floats', so the $16^2$ grid observes where they do. Put between them, it
  does better, and the 5-point vortex has {report.recorded("check_staggered")} of its vorticity error, not {report.recorded("va.sparse_vorticity")}.
- The census of PV leaves out the $\pm y$ of (3), and the errors leave out the domain mean of $\psi$.
- Smoothing blunts every peak, which is a bias. A stencil's $\mathbf{{R}}$ counts it as noise.
- Time steps are Runge–Kutta with an
  integrating factor, 17 to a week, or three times as many if a forecast blows up.
- As in the paper, the observation errors' statistics come from the same weeks that are assimilated.
""")

# %% [markdown]
# In its endnote 36, the paper says that a shorter $L_c$ does harm and a longer one matters
# little. The next table, from the paper profile, bears out the first half; the longer $L_c$ is clearly better
# here, as suits a smoother flow.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for lead in (0, 4, 8):
    report.finding(
        f"lead_{lead}",
        f"Streamfunction error at {lead} weeks, vortex / grid",
        *scores.forecast_ratio(result, lead),
    )
report.finding(
    "check_count",
    "SSH points of the 5-point hybrid, if near means 150 km",
    *scores.mean_count(runs[hybrid]["wider_count"]),
)
checks = {
    "length_60": "Velocity error of the 5-point hybrid, Lc = 60 km / 105 km",
    "length_150": "Velocity error of the 5-point hybrid, Lc = 150 km / 105 km",
    "staggered": "Vorticity error, 5-point vortex / 16² grid between the floats",
    "long": "Streamfunction error at 8 weeks, vortex / grid, Lc = 150 km",
}
ratios = [[np.nan]] * len(checks)
if profile == "paper":
    ratios = [
        error_ratio(result, "velocity", ("length", 60), hybrid),
        error_ratio(result, "velocity", ("length", 150), hybrid),
        error_ratio(result, "vorticity", ("vortex", 5), ("staggered", 16)),
        scores.forecast_ratio(
            result, LEADS, ("long", "vortex"), ("long", "grid")
        ),
    ]
for (id, text), ratio in zip(checks.items(), ratios, strict=True):
    report.finding(f"check_{id}", text, *ratio)
report.findings_table("check", "lead")

# %% [markdown]
# ## Beyond the paper
#
# The lesson's run that assimilates all the SSH, in Fourier space. Below one, it is the best.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for field in FIELDS:
    report.finding(
        f"full_{field}",
        f"Error in {field}, all the SSH / the best other set-up",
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
