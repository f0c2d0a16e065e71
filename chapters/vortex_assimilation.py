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
# *After [Weiss and Grooms (2017)](references.md). The data are simulated, as the paper's are, until the section on a real map.
# [The report](reports/vortex_assimilation.py) has the paper's claims, the controls, and where we depart from it. From the primer you need
# [potential vorticity](primer.py#potential-vorticity), [optimal interpolation](primer.py#optimal-interpolation) and the idea of
# [the Kalman filter](primer.py#the-kalman-filter).*

# %% tags=["parameters", "hide-input"] mystnb={"code_prompt_show": "Show the parameters"}
profile = "quick"  # "quick" for a short run, "paper" for the full one
seed = 0  # of all the random numbers; any whole number from 0
correlation_km = 105  # km, the length L_c of the forecast's errors; 60 to 200
ssh_noise = 0.25  # rms in the model's units of ψ, before smoothing; 0.1 to 1
near_km = 75  # km; closer than this, two places count as one; 30 to 200

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.page import Page

lesson = Page("vortex_assimilation", profile, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true} mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
from eddybook import style
from eddybook.book.tables import number, table
from eddybook.diagnostics.flow import vorticity
from eddybook.diagnostics.skill import rms
from eddybook.shipped import load_shipped
from eddybook.studies.vortex_assimilation import (
    experiments,
    figures,
    real_map,
    scores,
)
from eddybook.studies.vortex_assimilation import optimal_interpolation as oi
from eddybook.studies.vortex_assimilation.lock_on import lock_on
from eddybook.studies.vortex_assimilation.observations import STENCILS
from eddybook.studies.vortex_assimilation.ocean import GRID, GRID_KM, SIZE
from eddybook.studies.vortex_assimilation.settings import Settings
from eddybook.studies.vortex_assimilation.vortices import find_vortices
from scipy import ndimage

# %% [markdown]
# ## The question

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "problem",
    figures.problem(load_shipped("state_weiss_grooms").psi.values[0]),
    alt="One map of sea surface height, with observation points on a grid, and with as many on its vortices.",
    caption="""
    **The problem.** One simulated map of SSH, and two ways to spend about the same number of observations. The grid misses most of the vortices. The other way sees nothing else.
    """,
)

# %% [markdown]
# A map of sea surface height (SSH) has far more points than an ocean forecast can afford to
# assimilate one by one. Much of the flow's energy, and of its chaos, lies in a few dozen
# *vortices*: compact, long-lived eddies. If only a few hundred points can be used each week, should they go on a regular grid, or
# on the vortices?
#
# ## The idea, on a toy
#
# Take a line with four narrow vortices, and twelve observations to spend. The forecast is a flat sea, and the analysis is the primer's optimal interpolation. We either spread the points evenly, or put three on each vortex.

# %%
line = np.arange(0, 3000, 5.0)  # km
places, heights = (
    np.array([430, 1190, 1760, 2540]),
    np.array([20, -15, 12, -18]),
)
bumps = heights @ np.exp(-(((line - places[:, None]) / 70) ** 2))  # cm


def map_from(points, sea):
    PH = np.exp(-(((line[:, None] - points) / 100) ** 2))
    HPH = np.exp(-(((points[:, None] - points) / 100) ** 2))
    seen = np.interp(points, line, sea)
    R = 0.01 * np.eye(len(points))  # as a share of the forecast's variance
    return PH @ np.linalg.solve(HPH + R, seen)


def evenly(count):
    return (np.arange(count) + 0.5) * 3000 / count


def miss(points, sea):  # the rms error, over that of a flat sea
    return rms(map_from(points, sea) - sea) / rms(sea)


on_vortices = (places[:, None] + [-75, 0, 75]).ravel()

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, axes = style.panels(
    "Twelve points on a grid", "Twelve on the vortices", sharey=True, height=3.1
)
for ax, chosen in zip(axes, (evenly(12), on_vortices), strict=True):
    ax.plot(line, bumps, "k", lw=1.1, label="Truth")
    ax.plot(
        line, map_from(chosen, bumps), "--", color=style.RED, label="Analysis"
    )
    ax.plot(
        chosen,
        np.interp(chosen, line, bumps),
        "o",
        color=style.BLUE,
        ms=4,
        label="Observed",
    )
    ax.set_xlabel("Distance (km)")
axes[0].set_ylabel("SSH (cm)")
style.legend_below(fig, axes[0])
lesson.figure(
    "toy",
    fig,
    alt="Four bumps on a line. Evenly spread points miss most of them, and points on the bumps recover them.",
    caption=f"""
    **Four simulated vortices.** Most of the grid's points fall on flat water. Its analysis has {miss(evenly(12), bumps):.2f} of a flat sea's error, and the other's has {miss(on_vortices, bumps):.2f}.
    """,
)

# %% [markdown]
# That toy was kind to the vortices, for its sea held nothing else.
#
# **Exercise 1: The water in between.** Add a broad wave, `10 * np.sin(2 * np.pi * line / 1500)`. Predict which way of observing has its error in centimetres grow more. Check, and explain how you would spend the points now.

# %% tags=["solution"] jupyter={"source_hidden": true}
wavy = bumps + 10 * np.sin(2 * np.pi * line / 1500)
ways = {"grid": evenly(12), "vortex": on_vortices}
ways["mixed"] = np.r_[places, evenly(8)]
cm = {
    way: [rms(map_from(points, sea) - sea) for sea in (bumps, wavy)]
    for way, points in ways.items()
}

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
The vortex points' error jumps from {cm["vortex"][0]:.1f} to {cm["vortex"][1]:.1f} cm. The grid's grows less, from {cm["grid"][0]:.1f} to {cm["grid"][1]:.1f}, since it sees the wave everywhere. Far from an observation the analysis falls back to the forecast,
so whatever lies between the vortices stays wrong. One point on each vortex and eight on a grid give {cm["mixed"][1]:.1f} cm. That mixture is the paper's *hybrid*.
""")

# %% [markdown]
# **Exercise 2: Enough points.** Go back to the four vortices alone. Predict how many grid points it takes to bring the error under 0.2, from the vortices' width. Search for the number, and explain.

# %% tags=["solution"] jupyter={"source_hidden": true}
errors = {count: miss(evenly(count), bumps) for count in range(6, 100)}
enough = 1 + max(count for count, error in errors.items() if error > 0.2)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
From {enough} points on, the error stays under 0.2. They are then {3000 / enough:.0f} km apart, a little less than a vortex's width of about 140 km, so that none can hide between them. A grid that is fine enough needs no
knowledge of where the vortices are. Choosing places matters only while points are scarce.
""")

# %% [markdown]
# ## The method
#
# The toy made one map, and was told where the vortices were. The paper must find them. And it repeats the analysis every week, so that a model can carry what was learnt in one week into the next. The numbers of equations and figures are the paper's, so some are skipped or out of order.
#
# ### The ocean
#
# It has two equal layers, each with a streamfunction $\psi_i$, a velocity $\mathbf{u}_i$ and a potential vorticity (PV) $q_i$. SSH is proportional to $\psi_1$. The upper layer has a steady eastward current of 1, and the lower one of −1, which feed the eddies. $\mathbf{u}_i$ includes
# that current, and $\psi_i$ leaves it out. Lengths are in
# Rossby radii, and $\beta$ is zero. Each layer carries its PV:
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
# The upper sign is for the upper layer, and $\pm y$ is the stretching due to the steady currents. The ½ is each layer's share of the depth. The curl of a vector $(a, b)$ is $\partial_x b - \partial_y a$, and $\nabla^4$ is $\nabla^2$ twice.
# Two terms take energy out. The *viscosity* $\nu_4$ wipes out features that are nearly as small as the grid. And the bottom drags, with $c_d = 0.1$, on $\mathbf{u}_2'$, the lower layer's
# velocity less its steady part.
#
# ### The weekly analysis
#
# One run of this model is the truth. Another starts from an unrelated state, and once a week its forecast
# $\mathbf{x}^-$, which lists $\psi$ at every point of both layers, is corrected with observations $\mathbf{y}$:
#
# $$ \mathbf{x} = \mathbf{x}^- + \mathbf{K}\,(\mathbf{y} - \mathbf{H}\mathbf{x}^-), \tag{5} $$
#
# $$ \mathbf{K} = \mathbf{C}\mathbf{H}^T (\mathbf{H}\mathbf{C}\mathbf{H}^T + \mathbf{R})^{-1}. \tag{6} $$
#
# This is the primer's analysis, with $\mathbf{C}$ for its $\mathbf{P}$. A Kalman filter would carry $\mathbf{C}$ forward with the model, but it has $10^{10}$ entries. So it is fixed, which makes this **optimal interpolation**. It is built from three guesses about the forecast's errors.
#
# - Their rms is 1.6 in the upper layer and 1.1 in the lower, in the model's unit of $\psi$, which is 382 m² s⁻¹.
# - Their correlation between points $\delta$ apart is $\exp(-\delta^2/L_c^2)$, with $L_c$ about a vortex's radius.
# - Their correlation between the layers is 0.78, since a vortex reaches to the bottom. This is how SSH corrects the deep flow too.
#
# The matrix that (6) inverts has a row for each observation, and the cost grows as the cube of their number. That is why points are scarce.
#
# ### Finding the vortices
#
# A vortex is strong, compact and peaked. So the *census* looks for connected regions where a field's size is more than twice its rms. It keeps those of at most 300 grid points whose peak is inside the region, and not on its rim. It runs on the observed SSH, and also
# on the forecast's PV, where small vortices stand out better.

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
        off_the_rim = ndimage.binary_erosion(above)  # less each region's edge
        labels, count = ndimage.label(above)
        for label in range(1, count + 1):
            region = labels == label
            peak = np.unravel_index(np.argmax(signed * region), wide.shape)
            if off_the_rim[peak] and region.sum() <= 300:
                centres.append(np.array(peak) - margin)
    return np.array([c for c in centres if min(c) >= 0 and max(c) < SIZE])


# %% [markdown]
# For the analysis we never form $\mathbf{C}$. Put (6) into (5), and work from the right. First solve for one weight for each observation,
# $\mathbf{w} = (\mathbf{H}\mathbf{C}\mathbf{H}^T + \mathbf{R})^{-1}(\mathbf{y} - \mathbf{H}\mathbf{x}^-)$. The correction
# $\mathbf{C}\mathbf{H}^T\mathbf{w}$ is then a sum of Gaussian bumps, one on each observed point. Here only SSH is observed, so
# $\mathbf{H}$ reads the upper layer.

# %%
# The covariance of the two layers at one point.
layers = np.outer([1.6, 1.1], [1.6, 1.1]) * [[1, 0.78], [0.78, 1]]
everywhere = np.moveaxis(np.indices((SIZE, SIZE)), 0, -1)


def correlation(a, b, L_c):
    delta = GRID_KM * ((a - b + SIZE // 2) % SIZE - SIZE // 2)  # periodic
    return np.exp(-(delta**2).sum(axis=-1) / L_c**2)


def analysis(forecast, points, y, R, L_c=correlation_km):
    innovation = y - forecast[0, *points.T]  # y − H x⁻, in the upper layer
    HCH = layers[0, 0] * correlation(points[:, None], points, L_c)
    weights = np.linalg.solve(HCH + R, innovation)  # Eq. 6
    spread = sum(
        weight * correlation(everywhere, point, L_c)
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
# **Exercise 3: The unseen layer.** Only the upper layer was observed. From `layers`, predict how large the lower layer's correction is beside the upper's. Check. Then see whether it made the lower layer better, and explain.

# %% tags=["solution"] jupyter={"source_hidden": true}
change = corrected - forecast
deep_share = rms(change[1]) / rms(change[0])
left = [
    rms(corrected[n] - truth[n]) / rms(forecast[n] - truth[n]) for n in (0, 1)
]

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
It is {deep_share:.2f} of the upper's, everywhere: $0.78 \\times 1.1/1.6$, the layers' covariance over the upper one's variance. The points cover little of the ocean, so the upper layer's error falls only to {left[0]:.2f} of what it was, and the lower one's goes to {left[1]:.2f}.
The analysis can only give the deep flow a weaker copy of the surface's correction. That helps as far as the true errors are alike in the two layers, and the rest must be left to the model.
""")

# %% [markdown]
# **Exercise 4: Sharp corrections.** Repeat the analysis with $L_c$ = 30 km. `vorticity(psi, GRID)` gives a map's vorticity. Predict what happens to the error in $\psi$, and to that in vorticity. Check, and explain.


# %% tags=["solution"] jupyter={"source_hidden": true}
def errors_left(L_c):
    found = analysis(forecast, points, ssh[*points.T], R, L_c)
    after, before = found[0] - truth[0], forecast[0] - truth[0]
    spin = rms(vorticity(after, GRID)) / rms(vorticity(before, GRID))
    return rms(after) / rms(before), spin


usual, sharp = errors_left(correlation_km), errors_left(30)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
As shares of the forecast's own errors, that in $\\psi$ goes from {usual[0]:.2f} to {sharp[0]:.2f}, and that in vorticity from {usual[1]:.2f} to {sharp[1]:.2f}. Narrow bumps fit the observed points and leave the water between them as it was.
Each is also a tiny, intense vortex, because vorticity divides by the square of the size. An analysis can match every observation and still harm the flow, so we score vorticity too.
""")

# %% [markdown]
# ## The truth and its vortices
#
# `lesson.run` gives the result of one of the library's costly experiments.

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
# SSH is $\psi_1$ plus *white* noise, which is independent at each point, smoothed as a mapped product is: wavelengths above 364 km pass, those
# below 30 km do not. Argo floats, the robots that measure the ocean's density against depth, give $\psi_1 - \psi_2$ almost exactly, every 240 km. All the experiments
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
#   second kind matters: it lets the data remove a vortex that should not be there. It also about doubles the count. Two that are within `near_km` count as one.
# - **Hybrid**: those stencils, and a lattice with points 240 km apart, except near the vortices.
#
# We add the simplest rival to the vortex strategy: as many points at **random**, drawn afresh each week. The 256 floats come on top of every count.

# %% [markdown]
# One analysis mends only the places that it sees. But the model carries each mended place along with the flow, and next week's observations mend others. If the corrections outpace the chaos, the run *locks on* to the truth. Watch the hybrid do so.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.animation(
    "lock_on",
    figures.locking_on(
        lock_on(correlation_km, ssh_noise, near_km, np.random.default_rng(seed))
    ),
    alt="The analysis starts unlike the truth and grows to match it, while their difference fades.",
    caption="""
    **An analysis locks on to a simulated truth.** This is the upper layer's streamfunction in a quarter of the ocean, with five points on each vortex and the lattice between them. The dots are that week's SSH
    observations. The broad features come first, and the small vortices last.
    """,
    turbulent=True,
)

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
    {number(*dense)} of the velocity error of the better of the paper's other two.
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
    5-point hybrid. Each starts at $\sqrt 2$ times climatology, since the variances of two unrelated states add.
    The large scales lock on first; vorticity must wait for the model to build the small scales from them.
    """,
    turbulent=True,
)
lesson.say(f"""
In the first 12 weeks, the 9-point vortex has {lesson.recorded("pay_early")} times the $22^2$ grid's vorticity error, but once the grid has locked on it has
{lesson.recorded("pay_grid_printed")} times. That is with the viscosity that the paper prints, which does not give the paper's own flow. With a quarter of it, which nearly does, the late ratio is
{lesson.recorded("pay_grid_quarter")}. So which of the two wins depends on how much fine structure the ocean has.

**Neither is the best use of the points.** In Fig. 3, the same number at random beats both: the 9-point vortex has {lesson.recorded("pay_random_printed")} times their vorticity error. What the random points have is that they *move*. A fixed grid
confuses the same [aliases](primer.py#aliasing) every week, and a stencil keeps to the same vortex. Shift the $22^2$ grid to a new place each week, and its error falls to {lesson.recorded("pay_shifted")} of what it was.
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
    forecasts that start from it. Left alone, the error nearly doubles in eight weeks.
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
# for each mode alone, a hat being a Fourier coefficient, and $\hat C_{i1}$ that of layer $i$'s covariance with layer 1. The floats follow as a second update, which can be done by Fourier
# transform too, because they lie on a lattice. The experiment above included this run, which uses the same $\mathbf{C}$ and the same data.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "cost",
    figures.error_against_cost(result),
    alt="Error against measured cost; assimilating everything in Fourier space is the cheapest, and among the best.",
    caption=f"""
    **Error against measured cost, in the simulated ocean.** Cost is the processor time of one analysis,
    with the census of the forecast but not that of the observations, as a share of that of the week's forecast in the same run; it varies with the machine.
    At these sizes the solve is only a part of it.
    Using all the SSH costs {scores.cost_percent(runs["full", 0]):.0f}%, against {scores.cost_percent(runs["hybrid", 5]):.0f}% for the 5-point
    hybrid, and has {number(*scores.full_ssh_ratio(result, "velocity"))} of the velocity error of the best of the paper's set-ups.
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
# On real absolute topography the bare census finds almost nothing, because the rms is ruled by the *gyres*, the currents that circle whole oceans. `find_eddies` removes the large-scale field first, takes the rms over the surrounding 500 km or
# so, and keeps the size limit in kilometres. With `repeat`, it tries a range of thresholds, as the
# fuller methods that the paper cites do.
#
# We run it on the global map from DUACS, the standard gridded product, of 23 February 2019, and compare with the eddies that
# py-eddy-tracker finds there from closed contours ([credits](../docs/data.md)). That is another
# algorithm's answer, not the truth. One of ours matches one of theirs if it has the same *polarity*, high or low, and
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
# ## What we learnt
#
# - Optimal interpolation needs only one weight for each observation, however large the state. Its fixed covariance is what carries SSH sideways and down.
# - The model does the rest. Week by week, a few hundred points bring 130,000 unknowns into line, from the large scales to the small.
# - With few points, the vortices beat a fixed grid. With more, the winner depends on the viscosity.
# - Points that move from week to week beat both, even at random. A strategy must be tried against the simplest rival, and not only the usual one.
#
# **When not to use it.** Do not seek out the vortices where you are free to move the points each week, nor where the errors are so uniform that Fourier space can take all the data. And not with the vortices alone, which leave the water between them unwatched. Remember
# too that the model here was the truth's own. A real one has errors, and will not lock on so well.
#
# ## On your own maps
#
# ```bash
# eddybook eddies ssh.nc -o eddies.csv --repeat
# ```
#
# [Using your own data](../docs/your-data.md) describes the columns and the limits.
