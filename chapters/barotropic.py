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
# # Testing barotropic dynamics by regression and Kalman smoothing
#
# *After [Chechelnitsky (1996)](references.md). The thesis's TOPEX/POSEIDON and ECMWF grids are not at hand, so all the SSH here is
# simulated. A twin tests the thesis's methods. It cannot confirm its verdict on the real Pacific.
# [The report](reports/barotropic.py) has the thesis's claims, the rest of its sixty figures, and where we depart from it.*
#
# ## The question
#
# Theory says that at periods of days to months the wind moves the whole water column as one. If so,
# the sea surface height $\eta$ should obey one linear equation, with no free parameters:
#
# $$
# \partial_t \nabla^2 \eta + h\,J\!\left(\eta, \frac{f}{h}\right)
# = \frac{f}{\rho g h} \operatorname{curl} \boldsymbol\tau + \frac{\beta \tau^x}{\rho g h}, \tag{1.6}
# $$
#
# for depth $h$, wind stress $\boldsymbol\tau$, density $\rho$, and the Coriolis parameter $f$ with its gradient $\beta$. The
# Jacobian $J$ measures flow across the contours of $f/h$. Such depth-independent flow is called *barotropic*. The thesis tested this on the first two years of
# TOPEX/POSEIDON, and rejected it. We repeat its tests on an ocean whose barotropic share we know. Then we
# ask what it could not: would they have accepted an ocean that *was* barotropic?
#
# ## The method
#
# **Differentiate the data.** At each grid point, take terms from the left of (1.6) as an output $z$, and
# terms from the right as inputs $\mathbf{u}$. Then fit an autoregression with external inputs (ARX),
#
# $$ z(t) + \sum_k a_k\, z(t - k) = \sum_j \mathbf{b}_j \cdot \mathbf{u}(t - j) + e(t), \tag{3.3} $$
#
# by least squares. If the balance holds, the fit explains the output, and its coefficients are positive
# everywhere. No boundary conditions are needed, but differences amplify noise.
#
# **Or integrate the model.** Step (1.6) from one ten-day map to the next,
#
# $$ \mathbf{q}(t + 1) = \mathbf{A}\mathbf{q}(t) + \mathbf{B}\mathbf{w}(t) + \mathbf{u}(t), \tag{4.1} $$
#
# where $\mathbf{q}$ is the map of $\eta$, and $\mathbf{w}$ is the wind and the boundary values. Here $\mathbf{u}$ is the *control*, the
# model's unknown error. A [Kalman filter](introduction.md#one-update-five-times) corrects each forecast with the data (4.7 to 4.11), and a smoother then uses the
# later data too (4.12 to 4.18). If the balance holds, the *forecast* explains the data.

# %% tags=["parameters"]
profile = "quick"  # or "paper"
seed = 0

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import numpy as np
from eddybook.book.page import Page
from eddybook.book.tables import number
from eddybook.diagnostics.skill import mean_and_error
from eddybook.earth import DENSITY, GRAVITY
from eddybook.models.mesh import Mesh
from eddybook.studies.barotropic import (
    description,
    figures,
    filtering,
    power,
    regressions,
)
from eddybook.studies.barotropic.twins import Settings

lesson = Page("barotropic", profile, seed)


def mean(samples):
    """The mean over the twins, with its standard error, for the prose."""
    return number(*mean_and_error(samples))


# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig01",
    figures.ideas.system(),
    alt="A box with inputs, noise and an output.",
    caption="""
    **Figure 1.** Both tests treat the ocean as a system that turns known inputs and unknown noise
    into an output.
    """,
)

# %% [markdown]
# ## The twin
#
# The twin covers the Pacific at 2°, for 82 cycles, over real ETOPO relief. Its winds are the real monthly
# means from July 1989 on, plus random storms. Its SSH is the sum of:
#
# - the **barotropic** response to those winds, with a 20-day drag, stepped twice a day. Each cell is seen
#   at only two instants in a cycle, so that fast signals alias;
# - a seasonal **steric** signal, from the warming and cooling of the water;
# - baroclinic **eddies**, which drift west, and slow **basin-wide** anomalies. Both ignore the wind;
# - 2 cm of **noise**, and **outliers** in the six cycles when the POSEIDON instrument flew.
#
# Its amplitudes were tuned to ten figures that the thesis reports, the `calibration` rows of the report's claims. The outliers are put
# where the thesis found them, so Figs. 4, 6 and 7 of the report agree with it by construction.

# %%
settings = Settings(profile)
twins = lesson.run(description.describe_twins, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(f"""
The figures keep the thesis's numbers, and are grouped by subject. They show one twin, and a caption's number is that
twin's own. The text and the report's tables give means over all this run's twins, of which it has {settings.twins}.
""")

# %% [markdown]
# ### What the filters leave
#
# The thesis looks closely at a quiet box in the northeast, 180° to 136°W and 30° to 50°N.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.tab("As gridded")
lesson.figure(
    "fig05",
    figures.data.temporal_variance(twins, "gridded"),
    alt="A map of temporal variance.",
    caption=f"""
    **Figure 5.** The simulated variance in time, {number(twins["variance"]["gridded"][0])} cm² on average. The outliers' cells are off the scale. The
    thin line, here and below, is the 4000 m isobath.
    """,
)
lesson.tab("Both filters")
lesson.figure(
    "fig11",
    figures.data.temporal_variance(twins, "filtered"),
    alt="Temporal variance after both filters.",
    caption=f"""
    **Figure 11.** Only {number(twins["variance"]["filtered"][0])} cm² of the simulated variance is left, once the SSH is
    averaged over 10° squares and has lost its seasonal cycle. The Kalman filter gets these data.
    """,
)

# %% [markdown]
# ## The regressions
#
# The thesis climbs a ladder of balances. The *inverted barometer*, $\zeta_a = -p/\rho g$, is the sea's static
# response to the air pressure $p$. Columns of the grid are numbered $i$, from the west.
#
# | Model | Output | Inputs | Data |
# | --- | --- | --- | --- |
# | (3.15) | $\eta(i)$ | curl $\tau$, $\tau^x$, $\partial_x \zeta_a$, and the western neighbour $\eta(i-1)$ | 2°, or 6° |
# | (3.17) | $\eta(i) - \eta(i-1)$ | curl $\tau$, $\tau^x$, $\partial_x \zeta_a$ | 2° |
# | (3.18) | $hJ(\eta, f/h)$ | curl $\tau$, $\tau^x$, the two parts of $hJ(\zeta_a, f/h)$ | 10° means every 5°; periods of 40 to 200 days |
# | (3.19) | $hJ(\eta, f/h)$ | curl $\tau$, $\tau^x$ | The same |
# | (3.20) | All the left of (1.6) | curl $\tau$, with or without $\tau^x$ | The same |
# | (3.21) | $\nabla^2\eta(t)$ | curl $\tau$, $\tau^x$, $-hJ(\eta, f/h)$, and $\nabla^2\eta(t-1)$ | The same |
#
# Every series loses its seasonal cycle, and is scaled to unit variance. Each input carries its factors from
# (1.6), such as $f$, so **the physics expects a positive coefficient in both hemispheres**. The pressure's should be
# zero, since the SSH is already corrected for it. As in the
# thesis, a fit is scored on the data that it was fitted to, and "significant" means one standard error. Cells
# within 5° of the equator are left out.
#
# Every fit explains something by chance. To measure how much, we also fit it to *shuffled* forcing, whose Fourier phases are
# random. That keeps the forcing's spectra, and cuts its link to the ocean. Each histogram below marks this null with a dotted line.

# %%
fits = lesson.run(regressions.fit_models, settings)

# %% [markdown]
# ### One point, in code
#
# That fitted every model at every grid point. Here is the work at one of them, 160°W, 40°N. We have the series of its own cell and
# the eight around it, without their seasonal cycles. Centred differences give the inputs of the first two models.

# %%
patch = fits["example"]  # series [cycle, row, column], from the southwest
eta, p, h = patch["height"], patch["pressure"], patch["depth"]
tau_x, tau_y = patch["stress_x"], patch["stress_y"]
mesh = Mesh.sphere(np.array([38, 40, 42]), 2, periodic=False)
f, beta = mesh.coriolis[1], mesh.beta[1]


def d_dx(a):
    return (a[:, 1, 2] - a[:, 1, 0]) / (2 * mesh.dx[1])


def d_dy(a):
    return (a[:, 2, 1] - a[:, 0, 1]) / (mesh.y[2] - mesh.y[0])


width = mesh.dx[:, None] / mesh.dx[1]  # the meridians converge
curl = d_dx(tau_y) - d_dy(width * tau_x)
forcing = [
    f * curl / (DENSITY * GRAVITY * h),  # Eq. 1.6, right side
    beta * tau_x[:, 1, 1] / (DENSITY * GRAVITY * h),
    beta * d_dx(-p / (DENSITY * GRAVITY)),  # the inverted barometer
]

# %% [markdown]
# The two models differ only in the side of the equation on which the western neighbour stands.


# %%
def regress(output, inputs):
    z, *u = [(s - s.mean()) / s.std() for s in (output, *inputs)]
    u = np.column_stack(u)
    b = np.linalg.solve(u.T @ u, u.T @ z)  # least squares
    e = z - u @ b  # Eq. 3.3
    return b, 1 - e.var() / z.var()


here, west = eta[:, 1, 1], eta[:, 1, 0]
b_315, explained_315 = regress(here, [*forcing, west])  # Eq. 3.15
b_317, explained_317 = regress(here - west, forcing)  # Eq. 3.17

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(f"""
At this point of the simulated ocean, (3.15) explains {explained_315:.0%} of its output's variance, and (3.17) explains
{explained_317:.0%}.
""")
lesson.agrees(
    "this set of coefficients",
    np.concatenate([b_315, b_317]),
    np.concatenate(
        [patch["coefficients"][model] for model in ("3.15", "3.17")]
    ),
    tolerance=1e-5,
)

# %% [markdown]
# ### A flat bottom
#
# The simplest balance is Sverdrup's, in which the wind's curl drives a steady flow across the lines of latitude. Written as (3.15) it seems to work, and better still on slow signals or
# averaged data. But the neighbour's SSH does nearly all the explaining. Move it to the left, as (3.17) does,
# and little is left. Splitting the curl in two explains slightly more, and Akaike's final prediction
# error, which charges for the extra input, shows no gain. Figs. 17 to 19 and 26 of the report have the slow and the averaged fits.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
explained = fits["explained"]
lesson.tab("(3.15)")
lesson.figure(
    "fig14",
    figures.fits.explained(fits, "3.15", "gridded"),
    alt="Explained variance of model 3.15.",
    caption=f"""
    **Figure 14.** Model (3.15) explains {explained["3.15", "gridded"][0]:.0%} of the simulated SSH. The
    dashed line is the mean. Grey is land, or left out, as the equatorial band is.
    """,
)
lesson.figure(
    "fig15",
    figures.fits.signs(fits, "3.15", "gridded"),
    alt="Signs of the coefficients of model 3.15.",
    caption="""
    **Figure 15.** Its coefficients, for the simulated SSH. Only the neighbour's is significant nearly
    everywhere. By chance alone, a third of the cells would be coloured, or more, since the series are autocorrelated.
    """,
)
lesson.figure(
    "fig16",
    figures.fits.signs(fits, "3.15", "gridded", averaged=True),
    alt="Signs of the averaged coefficients of model 3.15.",
    caption="""
    **Figure 16.** The same simulated coefficients, averaged over 6° squares, with weights from their errors and explained variance.
    At mid-latitudes the curl's is more often negative than positive, against the physics.
    """,
)
lesson.tab("(3.17)")
lesson.figure(
    "fig20",
    figures.fits.explained(fits, "3.17", "gridded"),
    alt="Explained variance of model 3.17.",
    caption=f"""
    **Figure 20.** Without the neighbour, the fit explains {explained["3.17", "gridded"][0]:.0%} of
    the simulated SSH difference.
    """,
)
lesson.tab("(3.17), slow")
lesson.figure(
    "fig23",
    figures.fits.explained(fits, "3.17", "low-passed"),
    alt="Explained variance of model 3.17 for long periods.",
    caption=f"""
    **Figure 23.** For periods over 100 days, (3.17) explains
    {explained["3.17", "low-passed"][0]:.0%} of the simulated SSH difference. We show below that
    this is chance.
    """,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(f"""
The thesis found the wrong sign of Fig. 16 too, called it the anti-$f$ effect, and held it against the balance. Beyond 30°, it is significant in
{mean(fits["curl_cells"]["negative"])} of our cells, and the right sign in {mean(fits["curl_cells"]["positive"])}. Yet the twin's only response to the wind *is*
barotropic. So the effect speaks against a steady, flat-bottomed ocean, and not against a barotropic one.
""")

# %% [markdown]
# ### Relief, and time
#
# The other models add the bottom's slope, and then the change of vorticity. A regression of scaled variables
# tests only correlation, so the thesis also compares the terms' sizes. Here is the whole balance, (3.20). Figs. 28 to 48 of
# the report have the other rungs of the ladder.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig41",
    figures.fits.explained(fits, "3.20"),
    alt="Explained variance of model 3.20.",
    caption="""
    **Figure 41.** All of (3.20), on the simulated data. The twin's barotropic part obeys a close
    relative of this equation, with drag.
    """,
)
lesson.figure(
    "fig44",
    figures.fits.size_ratios(fits, "3.20"),
    alt="Ratios of the sizes of the terms of model 3.20.",
    caption="""
    **Figure 44.** The sizes of its inputs, against the output's; Fig. 43 of the report has the sizes themselves.
    The simulated zonal stress is too small to close the gap.
    """,
)

# %% [markdown]
# ## The Kalman filter
#
# The model now runs in a box, in half-day steps, with its boundary values taken from the data. The data are
# averaged over 10°, and have no seasonal cycle. The errors of the model, the data and the first map have the
# variances $Q$ = 1, $R$ = 2 and $P(0)$ = 4 cm². Their correlations are Gaussian, over 1000 by 400 km for the model and 200 km for the
# others. Each estimate is scored by the spatial variance that it explains:
#
# $$ E = \operatorname{var}(\text{data}) - \operatorname{var}(\text{data} - \text{estimate}). \tag{4.41} $$
#
# We quote its time mean as a share of the data's variance. A negative share is worse than predicting a flat map.

# %%
filters = lesson.run(filtering.run_filters, settings)

# %% [markdown]
# ### The filter, in code
#
# That ran the filter and the smoother in three boxes. Here they are again, for the northeast. The library's model gives the matrix
# $\mathbf{A}$, by stepping each cell's unit bump through one cycle, and $\mathbf{B}\mathbf{w}$, by stepping the wind and the boundary values from rest.
# Every cell is observed, so the thesis's observation matrix is the identity.

# %%
box = filtering.example_problem(filters)
data = box.observed  # [cycle, cell]
space = box.state_space()
A, Bw = space.transition, space.forcing
Q, R = space.system_noise, space.observation_noise

q, P = data[0], 2 * R  # the first map, and P(0)
forecasts, analyses = [(q, P)], [(q, P)]
for t in range(len(data) - 1):
    q = A @ q + Bw[t]  # Eq. 4.7
    P = A @ P @ A.T + Q  # Eq. 4.8
    forecasts.append((q, P))
    K = np.linalg.solve(P + R, P).T  # Eq. 4.9: P (P + R)⁻¹
    q = q + K @ (data[t + 1] - q)  # Eq. 4.10
    P = P - K @ P  # Eq. 4.11
    analyses.append((q, P))

# %% [markdown]
# The smoother starts from the filter's last map, and carries each correction back in time. Then (4.41) scores the estimates.

# %%
forecast = np.array([q for q, _ in forecasts])
filtered = np.array([q for q, _ in analyses])
smoothed = filtered.copy()  # Eq. 4.18
for t in reversed(range(len(data) - 1)):
    (q, P), (q_next, P_next) = analyses[t], forecasts[t + 1]
    change = smoothed[t + 1] - q_next
    smoothed[t] = q + P @ A.T @ np.linalg.solve(P_next, change)  # 4.12, 4.13


def share_explained(estimate):
    variance = data[1:].var(axis=1)
    E = variance - (data - estimate)[1:].var(axis=1)  # Eq. 4.41
    return E.mean() / variance.mean()


# %% tags=["remove-input"] jupyter={"source_hidden": true}
ours = {"forecast": forecast, "filter": filtered, "smoother": smoothed}
northeast = filters["shares"]["northeast"]
maps = np.reshape(list(ours.values()), (3, len(data), *box.model.wet.shape))
lesson.agrees(
    "the SSH of these three estimates along 40°N",
    maps[:, :, 5],
    [filters["shown"]["along_40N"][name] for name in ours],
    tolerance=1e-3,
)
lesson.agrees(
    "the share that they explain",
    [share_explained(estimate) for estimate in ours.values()],
    [northeast[name][0] for name in ours],
    tolerance=1e-3,
)

# %% [markdown]
# ### The northeast

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig54",
    figures.filters.explained(filters, "northeast"),
    alt="Variance explained by each estimate against time.",
    caption=f"""
    **Figure 54.** In the simulated northeast box, the forecast explains {number(northeast["forecast"][0])} of
    the variance and the filter {number(northeast["filter"][0])}. Persistence is the last cycle's filtered map. "Boundary alone"
    fills the box from its edges by Laplace's equation, and explains {number(northeast["laplace"][0])}.
    """,
)

# %% [markdown]
# The filter's share says nothing about the dynamics, since it has just seen the data. Only the forecast is a test, and
# even that is given each new map's boundary values. These maps are so smooth that their edges say much about their middles. So the
# rival to beat is the smoothest field with those edges, the one with $\nabla^2\eta = 0$, which knows no dynamics at all. The
# forecast does not beat it.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig58",
    figures.filters.section(filters),
    alt="Longitude-time plots of the data and three estimates.",
    caption="""
    **Figure 58.** The simulated data and the estimates along 40°N.
    """,
)

# %% [markdown]
# The report has the errors' estimates and the other two boxes, and asks why our forecast does worse than the thesis's.
#
# ## Beyond the thesis
#
# ### How much of the fit is chance?
#
# Two years hold only eight frequencies with periods over 100 days, and removing the seasons uses two. With a
# dozen degrees of freedom, three inputs fit a good deal of anything.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
by_chance = fits["null"]
lesson.say(f"""
With shuffled forcing, the low-passed fit of (3.15) explains {mean(by_chance["3.15", "low-passed"])}, against
{mean(explained["3.15", "low-passed"])} with the true forcing. That of (3.17) explains {mean(by_chance["3.17", "low-passed"])}, against
{mean(explained["3.17", "low-passed"])}.

The low-passed fits are almost wholly chance and the neighbour. The thesis distrusted them because their
coefficients were patchy, and it was right to.
""")

# %% [markdown]
# ### Could the tests have said yes?
#
# We now remix the twin. The barotropic part keeps its true size, so that it still matches the wind, and all the
# rest is scaled to give any barotropic share of the filtered variance in the northeast box. At a share of one the
# ocean is wholly barotropic, and has no noise. At zero, it is the rest alone. This uses four twins at most.

# %%
sweep = lesson.run(power.vary_share, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "barotropic_share",
    figures.ideas.power_of_tests(sweep),
    alt="What each test reports, against the true barotropic share.",
    caption="""
    **What the tests report in the simulated northeast box,** as the barotropic share goes from none to all.
    Panel (b) leaves out the boundary cells.
    """,
)
pure = {test: mean(scores[:, -1]) for test, scores in sweep["scores"].items()}
crossing = {
    test: mean(shares)
    for test, shares in sweep["beats_persistence_above"].items()
}
lesson.say(f"""
Even in a wholly barotropic ocean, the flat-bottom balance explains only {pure["sverdrup"]} of the gridded data, against
{pure["sverdrup", "null"]} by chance. It is a steady balance, and needs slow, averaged data. Low-passed and at 6° it explains {pure["slow"]},
against {pure["slow", "null"]}, so in that form the test has some power. The full equation explains {pure["full"]}, against
{pure["full", "null"]}.

A forecast with the thesis's model explains {pure["forecast"]} away from the boundary, where one with the twin's own drag and
energy-conserving form explains {pure["matched"]}, and the boundary data alone {pure["laplace"]}. So a poor forecast may reject the
model's details, and not barotropic dynamics.

Other tests do tell the oceans apart. The thesis's model beats persistence on the interior cells once the barotropic share
passes {crossing["forecast"]}, and the twin's own at {crossing["matched"]}. The fit to (3.20) is significant, with autocorrelation allowed
for, in {pure["significant"]} of the wholly barotropic cells, and in {mean(sweep["scores"]["significant"][:, 0])} of those with no barotropic part.
""")

# %% [markdown]
# ## On your own data
#
# ```bash
# eddybook regress ssh.nc wind.nc -o fit.nc --model 3.20 --resolution 5
# eddybook assimilate ssh.nc wind.nc -o smoothed.nc --box 180 224 30 50 --resolution 2
# ```
#
# `regress` adds a `p_value` that allows for autocorrelation. [Using your own data](../docs/your-data.md) has worked
# examples.
