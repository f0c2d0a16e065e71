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
# *After the thesis of [Chechelnitsky (1996)](references.md). Its satellite and weather data are not at hand, so all the SSH here is
# simulated. That tests the thesis's methods. It cannot confirm its verdict on the real Pacific.
# [The report](reports/barotropic.py) has the thesis's claims, the rest of its sixty figures, and where we depart from it. From the primer you need
# [potential vorticity](primer.py#potential-vorticity), [the Kalman filter](primer.py#the-kalman-filter), [the smoother](primer.py#the-smoother) and
# [the rivals](primer.py#judging-an-estimate).*

# %% tags=["parameters", "hide-input"] mystnb={"code_prompt_show": "Show the parameters"}
profile = "quick"  # "quick" for a short run, "paper" for the full one
seed = 0  # of all the random numbers; any whole number from 0
ssh_noise = 0.02  # m rms, the altimeter's error in each cell; 0 to 0.05
eddy_height = 0.031  # m rms, of the twin's eddies in quiet water; 0 to 0.1
basin_height = 0.027  # m rms, of its slow, basin-wide anomalies; 0 to 0.1

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.page import Page

lesson = Page("barotropic", profile, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true} mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
from eddybook import style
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


def mean(samples):
    """The mean over the twins, with its standard error, for the prose."""
    return number(*mean_and_error(samples))


# %% [markdown]
# ## The question

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "problem",
    figures.ideas.problem(),
    alt="Two sections through the ocean with the same bump in the surface. In one the whole column flows, and in the other only a warm upper layer.",
    caption="""
    **The problem, in a sketch.** Two oceans with the same sea surface, whose bump is drawn far too high. The crosses and dots are currents into and out of the page. An altimeter cannot tell (a) from (b), though (a) moves many
    times as much water.
    """,
)

# %% [markdown]
# Theory says that at periods of days to months the wind moves the whole water column as one. Such flow is *barotropic*. If the theory holds, then the sea surface height (SSH) is easy to predict from the wind, and
# it tells us of the currents right down to the bottom. The thesis tested this on the first two years of the TOPEX/POSEIDON altimeter, and rejected it.
#
# We repeat its tests on an ocean whose barotropic share we know. Then we ask what it could not: would they have accepted an ocean that *was* barotropic?
#
# ## The idea, on a toy
#
# This lesson is about testing an equation against noisy data. Take an ocean of one number, $\eta$, which the wind $w$ pushes and friction restores. In each ten-day *cycle* of the satellite,
#
# $$ \eta(t) - 0.9\,\eta(t - 1) = w(t). $$
#
# We have the wind, and noisy measurements of $\eta$. There are two ways to check the equation.
#
# - **Differentiate the data.** Work out the left side from the measurements, and see how much of it the wind explains.
# - **Integrate the model.** Run the equation with the wind, and see how much of the measurements that run explains.


# %%
def respond(wind, kept):
    eta = np.zeros(len(wind))
    for t in range(1, len(wind)):
        eta[t] = kept * eta[t - 1] + wind[t]
    return eta


def explained_by(estimate, target):
    return 1 - np.var(target - estimate) / np.var(target)


def two_tests(noise, model_kept=0.9, cycles=5000):
    rng = np.random.default_rng(seed)
    wind = rng.standard_normal(cycles)
    eta = respond(wind, kept=0.9)
    seen = eta + noise * eta.std() * rng.standard_normal(cycles)
    left_side = seen[1:] - model_kept * seen[:-1]
    return {
        "Differentiate": explained_by(wind[1:], left_side),
        "Integrate": explained_by(respond(wind, model_kept), seen),
    }


# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, (ax,) = style.panels("")
noises = np.linspace(0, 1.5, 31)
tried = [two_tests(noise) for noise in noises]
for name, dashes in (("Integrate", "-"), ("Differentiate", "--")):
    ax.plot(noises, [scores[name] for scores in tried], dashes, label=name)
ax.set(
    xlabel="The noise's rms, over the signal's",
    ylabel="Explained variance",
    xlim=(0, 1.5),
    ylim=(0, 1.02),
)
ax.legend()
half = two_tests(0.5)
lesson.figure(
    "toy",
    fig,
    alt="Both tests' scores fall as noise is added, and that which differentiates falls much faster.",
    caption=f"""
    **Two tests of an equation that is exactly true,** on simulated data. With noise of half the signal's size, integrating explains {half["Integrate"]:.0%}, but differentiating only {half["Differentiate"]:.0%}.
    """,
)

# %% [markdown]
# A difference of neighbouring values removes most of a smooth signal, and doubles the noise's variance. So a low score need not mean a wrong equation. Why differentiate at all, then? Because it can be done at each point alone, with no
# starting state and no boundaries. And integrating has a weakness of its own.
#
# **Exercise 1: A model with too little friction.** Take away the noise, but let the model keep 0.99 of $\eta$ in each cycle, where the ocean keeps 0.9. Predict which test suffers more. Check, and explain.

# %% tags=["solution"] jupyter={"source_hidden": true}
frictionless = two_tests(noise=0, model_kept=0.99)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
Differentiating still explains {number(frictionless["Differentiate"])}. Integrating explains {number(frictionless["Integrate"])}, which is worse than guessing zero. Over one step the model's error is small. But a long run
adds up all those errors, and remembers winds that the ocean has long forgotten. The remedy is to restart the run from the data in every cycle, which is what a Kalman filter does.
""")

# %% [markdown]
# ## The method
#
# ### The equation
#
# When the whole column moves as one, its thickness is the ocean's depth $h$, and its potential vorticity is $(f + \zeta)/h$. Only a twist can change that, and the twist is the *curl* of the wind's stress $\boldsymbol\tau$, which is $\partial_x \tau^y - \partial_y \tau^x$. For slow
# currents the vorticity $\zeta$ is far less than the Coriolis parameter $f$, so we keep only its rate of change. Geostrophy gives both $\zeta$ and the current from the SSH, $\eta$. The numbers of equations and figures are the thesis's, so many are skipped. The result is
#
# $$
# \partial_t \nabla^2 \eta + h\,J\!\left(\eta, \frac{f}{h}\right)
# = \frac{f}{\rho g h} \operatorname{curl} \boldsymbol\tau + \frac{\beta \tau^x}{\rho g h}, \tag{1.6}
# $$
#
# for density $\rho$. The first term is the change of spin. The second, in which $J(a, b) = \partial_x a\,\partial_y b - \partial_y a\,\partial_x b$, is flow across the contours of $f/h$:
# towards the pole, or up a slope. On the right is the wind, with a small second term because $f$ changes northward, at the rate $\beta$. The equation is
# linear, and has no constant that we could tune.
#
# If the bottom is flat and the flow steady, the left side is just $\beta\,\partial_x \eta$. That is **Sverdrup's balance**, in which the wind's curl drives water across the lines of latitude.
#
# ### Differentiating: regression
#
# At each grid point, take terms from the left of (1.6) as an *output* $z$, and terms from the right as *inputs* $\mathbf{u}$. Then find the coefficients that leave the least squared error $e$ in
#
# $$ z(t) + \sum_k a_k\, z(t - k) = \sum_j \mathbf{b}_j \cdot \mathbf{u}(t - j) + e(t). \tag{3.3} $$
#
# This is a *regression*. The sums let it use earlier values too, though most of the fits below have only $\mathbf{b}_0$. If the balance holds, the fit explains the output, and the coefficients have the signs that (1.6) gives them.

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
# ### Integrating: the Kalman filter
#
# Step (1.6) from one ten-day map to the next. It is linear, so the step is a product of matrices:
#
# $$ \mathbf{q}(t + 1) = \mathbf{A}\mathbf{q}(t) + \mathbf{B}\mathbf{w}(t) + \mathbf{u}(t). \tag{4.1} $$
#
# The thesis writes $\mathbf{q}$ for the state, which is the map of $\eta$. What we know of the forcing is $\mathbf{w}$: the wind, and the SSH on the edges of the region. Here $\mathbf{u}$ is the
# model's unknown error, the primer's random kick. The filter corrects each forecast with the data (4.7 to 4.11), and the smoother then uses the
# later data too (4.12 to 4.18). If the balance holds, the ten-day *forecast* explains the data.

# %% [markdown]
# ## The twin
#
# The twin covers the Pacific at 2°, for 82 cycles, over the real sea floor, or *relief*. Its winds are the real monthly
# means from July 1989 on, plus random storms. Its SSH is the sum of:
#
# - the **barotropic** response to those winds, with a friction, or *drag*, that slows a current by a factor of $e$ in 20 days, stepped twice a day. Each cell is seen
#   at only two instants in a cycle, so that fast signals [alias](primer.py#aliasing);
# - a seasonal **steric** signal, as the water swells with warmth and shrinks again;
# - **eddies** of the upper ocean, which drift west, and slow **basin-wide** anomalies. Both ignore the wind;
# - 2 cm of **noise**, and **outliers** in the six cycles when the satellite used its second instrument, POSEIDON.
#
# Its amplitudes were tuned to ten numbers that the thesis reports, the `calibration` rows of the report's claims. The outliers are put
# where the thesis found them, so Figs. 4, 6 and 7 of the report agree with it by construction.
#
# `lesson.run` gives the result of one of the library's costly experiments.

# %%
settings = Settings(profile, ssh_noise, eddy_height, basin_height)
twins = lesson.run(description.describe_twins, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(f"""
The figures keep the thesis's numbers, and are grouped by subject. They show one twin, and a caption's number is that
twin's own. The text and the report's tables give means over all this run's twins, of which it has {settings.twins}.
Of the variance that the Kalman filter will be given, {mean(twins["barotropic_share"]["filtered"])} is barotropic.
""")

# %% [markdown]
# ### What averaging leaves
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
    thin line, here and below, is where the ocean is 4000 m deep.
    """,
)
lesson.tab("Averaged, and without seasons")
lesson.figure(
    "fig11",
    figures.data.temporal_variance(twins, "filtered"),
    alt="Temporal variance after both filters.",
    caption=f"""
    **Figure 11.** Only {number(twins["variance"]["filtered"][0])} cm² of the simulated variance is left, once the SSH is
    averaged over 10° squares and has lost its seasonal cycle. Note the smaller colour scale. The Kalman filter gets these data.
    """,
)

# %% [markdown]
# ## The regressions
#
# The thesis climbs a ladder of balances. The *inverted barometer*, $\zeta_a = -p/\rho g$, is the dent that a high
# air pressure $p$ makes in the sea; this $\zeta$ is a height, and no vorticity. Columns of the grid are numbered $i$, from the west.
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
# We call the 2° data *gridded*, those that keep only periods over 100 days *low-passed*, and those of the last four rows *band-passed*. The report shows the rows that we skip.
# Every series loses its seasonal cycle, and is scaled to unit variance. Each input carries its factors from
# (1.6), such as $f$, so **the physics expects a positive coefficient in both hemispheres**. The pressure's should be
# zero, since the SSH is already corrected for it. As in the
# thesis, a fit is scored on the data that it was fitted to, and a coefficient is called "significant" if it is more than one standard error from zero. Cells
# within 5° of the equator are left out.
#
# Every fit explains something by chance. To measure how much, we also fit it to *shuffled* forcing, whose Fourier phases are
# random. That keeps the forcing's spectra, and cuts its link to the ocean. What the fit then explains is its *null*, which each histogram below marks with a dotted line.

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
# **Exercise 2: The wrong wind.** Run the forcing backward in time, so that it has nothing to do with the SSH. Predict how much (3.15) then explains. Check, and explain what the fit was really using.

# %% tags=["solution"] jupyter={"source_hidden": true}
backward = [series[::-1] for series in forcing]
_, with_wrong_wind = regress(here, [*backward, west])
_, neighbour_alone = regress(here, [west])

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
It explains {with_wrong_wind:.0%}, against {explained_315:.0%} with the right wind. The neighbour alone explains {neighbour_alone:.0%}. Two cells 170 km apart share their large-scale SSH, whatever causes it. So a good
score for (3.15) says that the sea is smooth, and not that the wind drives it.
""")

# %% [markdown]
# **Exercise 3: Something for nothing.** Fit three inputs of pure noise to an output of pure noise. Predict the explained variance with 82 values, and with only 13. Try it many times, and explain.


# %% tags=["solution"] jupyter={"source_hidden": true}
def chance(count, trials=2000):
    rng = np.random.default_rng(seed)
    cases = rng.standard_normal((trials, 4, count))
    return np.mean([regress(case[0], case[1:])[1] for case in cases])


by_luck = {count: chance(count) for count in (82, 13)}

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
They explain {by_luck[82]:.1%} and {by_luck[13]:.0%}. Once its mean is gone, a series of $n$ values can vary in $n - 1$ independent ways, its *degrees of freedom*. Any three inputs can match three of them, so chance
explains $3/(n - 1)$. Smoothing a long series leaves it with few degrees of freedom, however many values it has. Watch for that in the slow fits below.
""")

# %% [markdown]
# ### A flat bottom
#
# Sverdrup's balance has $\partial_x \eta$ on its left, which is a cell less its neighbour. Written as (3.15) it seems to work, and better still on slow signals or
# averaged data. But the neighbour's SSH does nearly all the explaining. Move it to the left, as (3.17) does,
# and little is left. Figs. 17 to 19 and 26 of the report have the slow and the averaged fits.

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
    everywhere. By chance alone, a third of the cells would be coloured, or more, since successive values are not independent.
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
The thesis found the wrong sign of Fig. 16 too, called it the anti-$f$ effect, and held it against the balance. Beyond 30°, the coefficient is significantly negative in
{mean(fits["curl_cells"]["negative"])} of our cells, and positive in {mean(fits["curl_cells"]["positive"])}. Yet the twin's only response to the wind *is*
barotropic. So the effect speaks against a steady, flat-bottomed ocean, and not against a barotropic one. We have not traced how the wrong sign arises.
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
    caption=f"""
    **Figure 41.** All of (3.20) explains {explained["3.20", "band-passed"][0]:.0%} of the simulated data, against {fits["null"]["3.20", "band-passed"][0]:.0%} by chance. The twin's barotropic part obeys a close
    relative of this equation, with drag.
    """,
)
lesson.figure(
    "fig44",
    figures.fits.size_ratios(fits, "3.20"),
    alt="Ratios of the sizes of the terms of model 3.20.",
    caption="""
    **Figure 44.** The sizes of its inputs, against the output's; Fig. 43 of the report has the sizes themselves.
    If the equation balanced, panel (a) would be white. The simulated curl is mostly too small, and the eastward stress cannot make up the difference.
    """,
)

# %% [markdown]
# ## The Kalman filter
#
# The model now runs in a box, in half-day steps, with its boundary values taken from the data. The data are
# averaged over 10°, and have no seasonal cycle. The errors of the model, the data and the first map have the
# variances $Q$ = 1, $R$ = 2 and $P(0)$ = 4 cm². Their correlations are Gaussian, over 1000 km eastward and 400 km northward for the model and 200 km for the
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
# $\mathbf{A}$: each of its columns is what becomes of a bump in one cell, after one cycle. It gives $\mathbf{B}\mathbf{w}$ by stepping the wind and the boundary values from rest.
# Every cell is observed, so the primer's $\mathbf{H}$ is the identity.

# %%
box = filtering.example_problem(filters)
data = box.observed  # [cycle, cell]
space = box.state_space()
A, Bw = space.transition, space.forcing
Q, R = space.system_noise, space.observation_noise


def run_filter(Q, R):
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
    return forecasts, analyses


forecasts, analyses = run_filter(Q, R)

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
# **Exercise 4: A perfect score.** Tell the filter that the data are nearly perfect, with a ten-thousandth of their error variance. Predict what happens to the share that the filter explains, and to the forecast's. Check, and explain which of the two is a test of the model.

# %% tags=["solution"] jupyter={"source_hidden": true}
trusting = [
    share_explained(np.array([q for q, _ in states]))
    for states in run_filter(Q, R / 10_000)
]

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
The filter's share goes from {number(share_explained(filtered))} to {number(trusting[1])}, and the forecast's from {number(share_explained(forecast))} to {number(trusting[0])}. The filter is scored on the very map that it has just been given, so we can
raise its score at will, with any model. Only the forecast has not seen the inside of its map.
It gains a little here because it starts from the last map itself, and so carries less of the model's old error. It has seen the edges, though, so it needs a rival too.
""")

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
# Even the forecast is given each new map's boundary values. These maps are so smooth that their edges say much about their middles. So the
# rival to beat is the smoothest field with those edges, the one with $\nabla^2\eta = 0$, which knows no dynamics at all. The forecast does not beat it.
#
# The smoother scores below the filter, which the primer did not lead us to expect. But we score against the data, and not the truth, and the smoother leans more on a poor model.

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
# The report has the errors' estimates and the other two boxes, and shows why our forecast does worse than the thesis's: the twin has a drag, and (1.6) has none.
#
# ## Beyond the thesis
#
# ### How much of the fit is chance?
#
# Two years hold only eight frequencies with periods over 100 days, and removing the seasons uses two. Each of the other six has a sine and a cosine, which
# leaves twelve independent numbers, or *degrees of freedom*. With so few, three inputs fit a good deal of anything.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
by_chance = fits["null"]
lesson.say(f"""
With shuffled forcing, the slow, or *low-passed*, fit of (3.15) explains {mean(by_chance["3.15", "low-passed"])}, against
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
Some could, and some could not. Even in a wholly barotropic ocean, the flat-bottom balance explains only {pure["sverdrup"]} of the gridded data, against
{pure["sverdrup", "null"]} by chance. It is a steady balance, and needs slow, averaged data. Low-passed and at 6° it explains {pure["slow"]},
against {pure["slow", "null"]}, so in that form the test can say yes. The full equation explains {pure["full"]}, against
{pure["full", "null"]}.

A forecast with the thesis's model explains {pure["forecast"]} away from the boundary, where one with the twin's own drag and
equations explains {pure["matched"]}, and the boundary data alone {pure["laplace"]}. So a poor forecast may reject the
model's details, and not barotropic dynamics.

The thesis's model overtakes persistence once the barotropic share passes {crossing["forecast"]}, where both are still worse than a flat map. It never beats the boundary data, and the twin's
own model does so only in a nearly pure ocean. The clearest test is the full regression, if we ask for a fit that chance would give only one time in twenty. That is met in {pure["significant"]} of the wholly barotropic cells, and in {mean(sweep["scores"]["significant"][:, 0])} of those with no barotropic part.
""")

# %% [markdown]
# ## What we learnt
#
# - Differentiating data amplifies their noise, and integrating a model adds up its errors. Either test can give a low score to an equation that is nearly right.
# - A score means nothing without its null. Slow fits explain much by chance, a neighbour explains much by being near, and a box's edges explain much of its middle.
# - Score the forecast, never the analysis.
# - Before you trust a test's "no", try it on a twin where the answer is "yes".
#
# **When not to use it.** Not on a record with only a dozen degrees of freedom, unless you measure chance too. Not near the equator, where geostrophy fails. And do not read a rejection as proof that the flow is not barotropic, where eddies
# are strong or the friction is unknown.
#
# ## On your own data
#
# ```bash
# eddybook regress ssh.nc wind.nc -o fit.nc --model 3.20 --resolution 5
# eddybook assimilate ssh.nc wind.nc -o smoothed.nc \
#     --box 180 224 30 50 --resolution 2
# ```
#
# `regress` adds a `p_value`, the chance of so good a fit if the wind did nothing. [Using your own data](../docs/your-data.md) has worked
# examples.
