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
# # Assimilating sea surface height at vortices
#
# *After [Weiss and Grooms (2017)](references.md). The data are simulated, as the paper's are, until the last section.
# [The report](reports/vortex_assimilation.py) has the paper's claims, the controls, and where we depart from it.*
#
# ## The question
#
# A map of sea surface height (SSH) has far more points than an ocean forecast can afford to
# assimilate one by one. Much of the flow's energy, and of its chaos, lies in a few dozen coherent
# vortices. If only a few hundred points can be used each week, should they go on a regular grid, or
# on the vortices?
#
# ## The method
#
# **The ocean** has two equal layers on an $f$-plane, with mean flows of $\pm 1$. Lengths are in
# deformation radii, and the equation numbers are the paper's:
#
# $$ \partial_t q_1 + \mathbf{u}_1 \cdot \nabla q_1 = -\nu_4 \nabla^4 q_1, \tag{1} $$
#
# $$
# \partial_t q_2 + \mathbf{u}_2 \cdot \nabla q_2
# = -c_d\,\text{curl}(|\mathbf{u}_2'|\,\mathbf{u}_2') - \nu_4 \nabla^4 q_2, \tag{2}
# $$
#
# $$ q_{1,2} = \pm y + \nabla^2 \psi_{1,2} \pm \tfrac12 (\psi_2 - \psi_1). \tag{3, 4} $$
#
# Each layer has a streamfunction $\psi_i$, a velocity $\mathbf{u}_i$ and a potential vorticity (PV) $q_i$, and SSH is
# proportional to $\psi_1$. The drag, with $c_d = 0.1$, acts on $\mathbf{u}_2'$, the lower layer's velocity less its mean flow.
#
# One run is the truth. Another starts from an unrelated state, and once a week its forecast
# $\mathbf{x}^-$ is corrected with observations $\mathbf{y}$ by **optimal interpolation**. The result is the *analysis*,
#
# $$ \mathbf{x} = \mathbf{x}^- + \mathbf{K}\,(\mathbf{y} - \mathbf{H}\mathbf{x}^-), \tag{5} $$
#
# $$ \mathbf{K} = \mathbf{C}\mathbf{H}^T (\mathbf{H}\mathbf{C}\mathbf{H}^T + \mathbf{R})^{-1}. \tag{6} $$
#
# $\mathbf{H}$ picks out what is observed, and $\mathbf{R}$ is the covariance of the observations' errors. That of the
# forecast's, $\mathbf{C}$, is fixed, and falls as $\exp(-\delta^2/L_c^2)$ for points $\delta$ apart. The layers' standard
# deviations are 1.6 and 1.1, and their correlation is 0.78, so that SSH corrects the deep flow too. $\mathbf{C}$ would have
# $10^{10}$ entries, and is never formed. We solve for one weight for each observation, and then
# spread the weights with the Gaussian.
#
# **A vortex** is a connected region of at most 300 points where a field's size is more than twice its
# rms, with the extremum inside the region and not on its rim. The census runs on the observed SSH, and
# on the forecast's potential vorticity, where small vortices stand out better.

# %% tags=["parameters"]
profile = "quick"  # or "paper"
seed = 0
correlation_km = 105  # L_c
ssh_noise = 0.25  # standard deviation, before the mapping smooths it
near_km = 75  # closer than this, two places count as one

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import numpy as np
from eddybook.book.page import Page
from eddybook.book.tables import number, table
from eddybook.diagnostics.skill import rms
from eddybook.shipped import load_shipped
from eddybook.studies.vortex_assimilation import (
    experiments,
    figures,
    real_map,
    scores,
)
from eddybook.studies.vortex_assimilation import optimal_interpolation as oi
from eddybook.studies.vortex_assimilation.observations import STENCILS
from eddybook.studies.vortex_assimilation.ocean import GRID_KM, SIZE
from eddybook.studies.vortex_assimilation.settings import Settings
from eddybook.studies.vortex_assimilation.vortices import find_vortices
from scipy import ndimage

lesson = Page("vortex_assimilation", profile, seed)

# %% [markdown]
# ## The method in code
#
# The census takes the highs and then the lows. The ocean is a periodic square, `SIZE` points wide, so we first extend the
# field beyond its edges, to keep whole any vortex that straddles one.


# %%
def census(field, margin=64):
    wide = np.pad(field, margin, mode="wrap")
    centres = []
    for signed in (wide, -wide):
        above = signed > 2 * rms(field)
        off_the_rim = ndimage.binary_erosion(above)
        labels, count = ndimage.label(above)
        for label in range(1, count + 1):
            region = labels == label
            peak = np.unravel_index(np.argmax(signed * region), wide.shape)
            if off_the_rim[peak] and region.sum() <= 300:
                centres.append(np.array(peak) - margin)
    return np.array([c for c in centres if min(c) >= 0 and max(c) < SIZE])


# %% [markdown]
# For the analysis, put (6) into (5) and work from the right. The weights are
# $\mathbf{w} = (\mathbf{H}\mathbf{C}\mathbf{H}^T + \mathbf{R})^{-1}(\mathbf{y} - \mathbf{H}\mathbf{x}^-)$, and the correction
# $\mathbf{C}\mathbf{H}^T\mathbf{w}$ is a sum of Gaussians, one on each observed point. Here only SSH is observed, so
# $\mathbf{H}$ reads the upper layer.

# %%
layers = np.outer([1.6, 1.1], [1.6, 1.1]) * [[1, 0.78], [0.78, 1]]
everywhere = np.moveaxis(np.indices((SIZE, SIZE)), 0, -1)


def correlation(a, b):
    delta = GRID_KM * ((a - b + SIZE // 2) % SIZE - SIZE // 2)  # periodic
    return np.exp(-(delta**2).sum(axis=-1) / correlation_km**2)


def analysis(forecast, points, y, R):
    innovation = y - forecast[0, *points.T]  # y − H x⁻
    HCH = layers[0, 0] * correlation(points[:, None], points)
    weights = np.linalg.solve(HCH + R, innovation)  # Eq. 6
    spread = sum(
        weight * correlation(everywhere, point)
        for weight, point in zip(weights, points, strict=True)
    )
    return forecast + layers[:, 0, None, None] * spread  # Eq. 5


# %% [markdown]
# To try them, we take one state of the ocean as the truth, and a forecast that has everything three grid points too far
# east. We observe five points on each vortex in the noisy SSH.

# %%
truth = load_shipped("state_weiss_grooms").psi.values  # [layer, y, x]
forecast = np.roll(truth, 3, axis=-1)
noise = np.random.default_rng(seed).normal(0, ssh_noise, (SIZE, SIZE))
ssh = truth[0] + noise

cross = np.array([(0, 0), (-5, 0), (5, 0), (0, -5), (0, 5)])
points = (census(ssh)[:, None] + cross).reshape(-1, 2) % SIZE
R = ssh_noise**2 * np.eye(len(points))
corrected = analysis(forecast, points, ssh[*points.T], R)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
stencils = find_vortices(ssh)[:, None] + STENCILS[5]
observed = oi.Observations(stencils, oi.UPPER, ssh, ssh_noise**2 * np.eye(5))
background = oi.Background(SIZE, correlation_km / GRID_KM)
lesson.agrees(
    "the correction to both layers",
    corrected - forecast,
    oi.analyse(forecast, background, [observed]) - forecast,
    tolerance=1e-5,
)

# %% [markdown]
# The library's analysis also takes observations of both layers at once, and errors that are correlated over a vortex.
# The experiments use it.
#
# ## The truth and its vortices

# %%
settings = Settings(profile, correlation_km, ssh_noise, near_km)
flow = lesson.run(experiments.measure_flow, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(rf"""
The [layered QG model](../docs/qg-model.md) runs with $256^2$ modes in a square $32\pi$ wide, and is
saved weekly for {settings.weeks} weeks, and eight more to verify the last forecasts. The paper has one such truth. At paper
scale we run the whole experiment on three, because close comparisons change from one to the next. The model has no units of its
own. We keep the paper's: a grid step of 15 km, a deformation radius of 38.2 km, and 1 cm/s and six weeks as the units of
speed and time.
""")
lesson.figure(
    "fig01",
    figures.vortices(flow),
    alt="Simulated vorticity, with circles on the vortices that the census finds.",
    caption=rf"""
    **Figure 1.** Simulated upper-layer vorticity. Circles mark the vortices that the census finds in
    $\psi_1$, {flow["measures"]["vortex_count"].mean():.0f} in an average week. It misses many small ones, which hardly show
    in SSH.
    """,
    turbulent=True,
)

# %% [markdown]
# ## The observations
#
# SSH is $\psi_1$ plus white noise, smoothed as a mapped product is: wavelengths above 364 km pass, those
# below 30 km do not. Profiling Argo floats, which measure density, give $\psi_1 - \psi_2$ almost exactly, every 240 km. All the experiments
# share one set of observations, and all use every float.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig02",
    figures.stencils(flow),
    alt="The ring of high speed of the mean vortex, with four patterns of observation points.",
    caption="""
    **Figure 2.** The speed of the mean simulated vortex, and the four *stencils*, or patterns of points, on which it may be
    observed. The outer points lie near the ring of highest speed.
    """,
    turbulent=True,
)

# %% [markdown]
# ## Three strategies
#
# - **Grid**: a regular lattice of SSH points.
# - **Vortex**: a stencil on each vortex, whether found in the observations or in the forecast. The
#   second kind matters: it lets the data remove a vortex that should not be there.
# - **Hybrid**: those stencils, and a 240 km lattice except near the vortices.
#
# We add the simplest rival to the vortex strategy: as many points each week, at **random**.

# %%
result = lesson.run(experiments.assimilate, settings)

# %% [markdown]
# ## How good is the analysis?
#
# Streamfunction, velocity and vorticity hold the same information, but stress ever smaller scales, so we score all three.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
runs = result["runs"]
sparse = scores.error_ratio(result, "vorticity", ("vortex", 5), ("grid", 16))
dense = scores.error_ratio(
    result, "velocity", ("grid", 32), ("vortex", 16), ("hybrid", 16)
)
sparse_grid, sparse_vortex = (
    number(*scores.share_of_climate(result, "vorticity", key))
    for key in (("grid", 16), ("vortex", 5))
)
argo_alone, vortex_alone = (
    scores.share_of_climate(result, "streamfunction", key)[0]
    for key in (("argo", 0), ("vortex", 1))
)
vortex_count, hybrid_count = (
    number(*scores.mean_count(runs[key]["count"]))
    for key in (("vortex", 9), ("hybrid", 5))
)
lesson.say(f"""
Errors are rms values over both layers and the last {len(settings.scored)} weeks. Each
ratio is paired: both runs see the same truth and the same noise. Its standard error is from the scatter between
the truths, or between four stretches of each if that gives more.
""")
lesson.figure(
    "fig03",
    figures.error_against_count(result),
    alt="Analysis error against the number of observations, for three strategies.",
    caption=f"""
    **Figure 3.** Analysis errors in the simulated ocean. The grids have $16^2$, $22^2$ and $32^2$ points;
    the vortex stencils 5, 9 and 16, of which random points imitate the first two; the hybrid ones 1, 5, 9 and 16. The black line, *climatology*, is the error
    of guessing zero. With few points, the vortex strategy
    has {number(*sparse)} of the grid's vorticity error. With many, the grid has
    {number(*dense)} of its best rival's velocity error.
    """,
    turbulent=True,
)
lesson.say(f"""
The win with few points is over a weak rival. The $16^2$ grid's vorticity error is {sparse_grid} times
climatology's, and the 5-point vortex's is {sparse_vortex}, so neither knows the small scales well.

Two runs are not shown. With Argo alone the streamfunction error is {argo_alone:.2f} of
the flow's own rms, and with one point on each vortex it is {vortex_alone:.2f}. From here on we
compare three set-ups of about one size: the $22^2$ grid, with 484 points, the 9-point vortex, with
{vortex_count}, and the 5-point hybrid, with {hybrid_count}.
""")
lesson.figure(
    "fig04",
    figures.error_against_time(result),
    alt="Analysis error against time for three set-ups, falling from above climatology.",
    caption=r"""
    **Figure 4.** The approach to the simulated truth, for the $22^2$ grid, the 9-point vortex and the
    5-point hybrid. Each starts at $\sqrt 2$ times climatology.
    The large scales lock on first; vorticity must wait for the model to build the small scales from them.
    """,
    turbulent=True,
)
lesson.say(f"""
At paper scale, the 9-point vortex has {lesson.recorded("rank_early")} times the $22^2$ grid's vorticity error in the first
12 weeks, but {lesson.recorded("rank_vortex9")} times once the grid has locked on. So our answer to the question is that
vortices are worth observing while the points are too few, or the record too short, for a grid to work.
""")

# %% [markdown]
# ## How good is the forecast?

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig05",
    figures.hybrid_forecasts(result),
    alt="The hybrid analysis error, with forecasts whose errors rise away from it.",
    caption="""
    **Figure 5.** The velocity error of the 5-point hybrid analysis on one simulated truth, and of 8-week
    forecasts that start from it. Left alone, the chaos takes over again within weeks.
    """,
    turbulent=True,
)
lesson.figure(
    "fig06",
    figures.error_against_lead(result),
    alt="Forecast error against lead time for three set-ups.",
    caption=f"""
    **Figure 6.** The growth of error in the simulated ocean, over {settings.truths * len(settings.verified)} forecasts.
    The vortex strategy's streamfunction error is {number(*scores.forecast_ratio(result, 0))} of the grid's at the start, and
    {number(*scores.forecast_ratio(result, 8))} after eight weeks.
    """,
    turbulent=True,
)

# %% [markdown]
# ## Beyond the paper
#
# The paper's premise is that assimilating all the SSH costs too much. Solved as (6), it does: the cost
# grows as the cube of the number of points. But here $\mathbf{C}$ and $\mathbf{R}$ are the same
# everywhere, so both are diagonal in Fourier space. With all $256^2$ points, (5) becomes
#
# $$
# \hat\psi_i = \hat\psi_i^- + \frac{\hat C_{i1}}{\hat C_{11} + \hat R}\,(\hat y - \hat\psi_1^-)
# $$
#
# for each mode alone, a hat being a Fourier coefficient. The floats follow as a second update, which is a convolution because they lie on
# a lattice. The experiment above included this run, which uses the same $\mathbf{C}$ and the same data.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "cost",
    figures.error_against_cost(result),
    alt="Error against measured cost; assimilating everything in Fourier space is the cheapest, and among the best.",
    caption=f"""
    **Error against measured cost, in the simulated ocean.** Cost is the processor time of one analysis,
    with the census of the forecast but not that of the observations, as a share of that of the week's forecast in the same run; it varies with the machine.
    Using all the SSH costs {scores.cost_percent(runs["full", 0]):.0f}%, against {scores.cost_percent(runs["hybrid", 5]):.0f}% for the 5-point
    hybrid, and has {number(*scores.full_ssh_ratio(result, "velocity"))} of the velocity error of the best other set-up.
    """,
    turbulent=True,
)
lesson.say(rf"""
Given time, the $32^2$ grid also locks on to the truth, at many times the cost, and then does better at short scales.
At paper scale, all the SSH gives {lesson.recorded("full_vorticity")} times its vorticity error. We have not tested why. One
suspect is the fixed $\mathbf{{C}}$, which is by then far too large, so that more data also let in more noise.
""")

# %% [markdown]
# In this ocean, then, there is no need to choose. A real one has coasts and errors that vary from place
# to place, so the Fourier shortcut does not carry over as it stands, and the paper's question remains.
#
# ## Eddies in a real map
#
# On real absolute topography the bare census finds almost nothing, because the rms is ruled by the
# gyres. `find_eddies` removes the large-scale field first, takes the rms over the surrounding 500 km or
# so, and keeps the size limit in kilometres. With `repeat`, it tries a range of thresholds, as the
# fuller methods that the paper cites do.
#
# We run it on the global map from DUACS, the standard gridded product, of 23 February 2019, and compare with the eddies that
# py-eddy-tracker finds there from closed contours ([credits](../docs/data.md)). That is another
# algorithm's answer, not the truth. One of ours matches one of theirs if it has the same polarity and
# lies within their eddy's radius, each being used once. *Precision* is the share of ours that match, and *recall* the
# share of theirs. Nothing was tuned to these scores.

# %%
real = lesson.run(real_map.find_real_eddies, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
one, repeated = (real_map.match_scores(real, way) for way in real_map.CENSUSES)
table(
    ["", "Eddies", "Precision", "Recall", "Recall, 5 cm or more"],
    [
        [real_map.CENSUSES["one"], *one.values()],
        [real_map.CENSUSES["repeated"], *repeated.values()],
    ],
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "real_eddies",
    figures.real_eddies(real),
    alt="A world map of detected eddies, a close view south of Africa, and recall against amplitude.",
    caption=f"""
    **Eddies in a real map.** (a) One threshold finds the strongest eddies of each region. (b) South of
    Africa: crosses are ours, and circles py-eddy-tracker's. (c) Of its {len(real["reference"]["sign"])}
    eddies, repeated thresholds raise the share found from {number(one["recall"])} to
    {number(repeated["recall"])}, while precision goes from {number(one["precision"])} to
    {number(repeated["precision"])}.
    """,
    turbulent=False,
)

# %% [markdown]
# ## On your own maps
#
# ```bash
# eddybook eddies ssh.nc -o eddies.csv --repeat
# ```
#
# [Using your own data](../docs/your-data.md) describes the columns and the limits.
