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
# # Dynamic interpolation of sea surface height
#
# *After [Ubelmann, Klein and Fu (2015)](references.md). [The report](reports/dynamic_interpolation.py) has the paper's
# claims, the controls, and where we depart from it. From the primer you need [geostrophy](primer.py#geostrophy),
# [the Rossby radius](primer.py#the-rossby-radius), [potential vorticity](primer.py#potential-vorticity) and [judging an estimate](primer.py#judging-an-estimate).*

# %% tags=["parameters", "hide-input"] mystnb={"code_prompt_show": "Show the parameters"}
profile = "quick"  # "quick" for a short run, "paper" for the full one
seed = 0  # of all the random numbers; any whole number from 0
rossby_radius = 25e3  # m, the interpolator's; 10e3 to 60e3
oi_time_scale = 10  # days, of the report's optimal interpolation; 3 to 30
map_noise = 0.0  # m rms, in the two maps at the ends of a gap; 0 to 0.01

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.page import Page

lesson = Page("dynamic_interpolation", profile, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true} mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
from eddybook import Grid, style
from eddybook.book.tables import number
from eddybook.diagnostics.flow import apply_in_fourier_space
from eddybook.diagnostics.skill import rms
from eddybook.earth import DAY, GRAVITY
from eddybook.estimation.gap_filling import Gap, one_way_estimates
from eddybook.models.mesh import Mesh
from eddybook.models.propagator import Propagator
from eddybook.studies.dynamic_interpolation import (
    experiments,
    figures,
    ocean,
    real_maps,
)
from eddybook.studies.dynamic_interpolation.claims import resolved_km
from eddybook.studies.dynamic_interpolation.gaps import mid_gap, mid_gap_gain
from eddybook.studies.dynamic_interpolation.settings import Settings

# %% [markdown]
# ## The question

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "problem",
    figures.problem(),
    alt="An eddy at two places ten days apart, and the mean of the two maps, which has two weak eddies.",
    caption="""
    **The problem, in a sketch.** An eddy is seen twice, ten days apart. On day 5 it was at the dashed circle. The mean of the two maps has nothing there.
    """,
)

# %% [markdown]
# A *wide-swath* altimeter maps a strip of ocean, not just a line, and sees eddies a few tens of kilometres across. But it comes back only every ten
# days or so, and by then a small eddy has travelled several times its own width. The usual way to fill the gap is a straight line in time at each point, *linear interpolation*. That
# does not put the eddy halfway. It leaves two half-strength ghosts, one at each end of the journey. Can
# the simplest possible dynamics carry the eddy across the gap instead?
#
# ## The idea, on a toy
#
# Take one bump on a line, carried by a steady current. Suppose that we have a model of that current, but a poor one, whose speed is 20% too low. There are two ways to use it. Carry the first map *forward* to the middle
# of the gap, or carry the last map *backward* to it. Dynamic interpolation does both, and takes their mean.

# %%
line = np.linspace(-200, 200, 801)  # km


def bump(centre):
    return 20 * np.exp(-(((line - centre) / 25) ** 2))  # cm


def fill_middle(speed, model_speed, gap=10):  # km a day, and days
    start, end = -speed * gap / 2, speed * gap / 2  # so it passes 0 at mid-gap
    forward = bump(start + model_speed * gap / 2)
    backward = bump(end - model_speed * gap / 2)
    return {
        "linear": (bump(start) + bump(end)) / 2,
        "forward": forward,
        "backward": backward,
        "dynamic": (forward + backward) / 2,
    }


def miss(estimate):  # its rms error, over that of guessing a flat sea
    return rms(estimate - bump(0)) / rms(bump(0))


toy = fill_middle(speed=8, model_speed=6.4)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, (left, right) = style.panels(
    "The middle of the gap", "Against the model's error", height=3.3
)
left.fill_between(line, bump(0), color="0.85", lw=0, label="Truth")
slowness = np.linspace(0, 1, 41)
for name, look in figures.CURVES.items():
    left.plot(line, toy[name], **look)
    right.plot(
        100 * slowness,
        [miss(fill_middle(8, 8 * (1 - s))[name]) for s in slowness],
        **look,
    )
left.set(xlabel="Distance (km)", ylabel="SSH (cm)", xlim=(-100, 100))
right.set(
    xlabel="The model's speed is too low by (%)",
    ylabel="Relative rms error",
    xlim=(0, 100),
    ylim=0,
)
style.legend_below(fig, left)
lesson.figure(
    "toy",
    fig,
    alt="Estimates of a moving bump, and their errors against the error in the model's speed.",
    caption=f"""
    **A simulated bump.** (a) The forward run falls short on one side, and the backward run on the other. Each has a relative error of {miss(toy["forward"]):.2f}, their mean {miss(toy["dynamic"]):.2f}, and
    the straight line {miss(toy["linear"]):.2f}. (b) A model in which nothing moves is linear interpolation.
    """,
)

# %% [markdown]
# The mean is much better than either run. Call the bump's shape $b(x)$, and let each run fall short by a distance $d$. By Taylor's theorem the two runs are
#
# $$ b(x \pm d) = b \pm d\,b' + \tfrac12 d^2\,b'' + \dots $$
#
# The term in $d$ has opposite signs, so in the mean it cancels, and only the term in $d^2$ is left. The same goes for any steady fault of the model: it pushes the forward run one way, and the backward run the other.
# A fault that is not steady does not cancel, but averaging two independent errors still halves their variance.
#
# **Exercise 1: A better model.** Make the model's speed 10% too low in place of 20%. Predict by what factor the forward run's error falls, and by what factor the mean's does. Check, and explain.

# %% tags=["solution"] jupyter={"source_hidden": true}
better = fill_middle(speed=8, model_speed=7.2)
factors = {name: miss(toy[name]) / miss(better[name]) for name in toy}

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
The forward run's error falls {factors["forward"]:.1f} times, and the mean's {factors["dynamic"]:.1f} times. Halving $d$ halves a term in $d$, and quarters a term in $d^2$.
""")

# %% [markdown]
# **Exercise 2: Worse than nothing.** Let the bump move so fast that the ghosts are far apart. Predict whether linear interpolation is then better or worse than guessing a flat sea. Try 30 km a day, and explain the number that you get.

# %% tags=["solution"] jupyter={"source_hidden": true}
far_apart = miss(fill_middle(speed=30, model_speed=0)["linear"])

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
It is worse: its error is {far_apart:.2f} times the flat sea's. It misses the whole true bump, as the flat sea does, and adds two false ones of half the height. Their squares add up to $1 + \\frac14 + \\frac14$, whose
root is that number.
""")

# %% [markdown]
# ## The method
#
# The toy was told the current. In the ocean we must work it out, and all that we have is one map of sea surface height (SSH), $\eta$. Three steps get us from there to the next map. The numbers of equations and figures are the paper's, so some are skipped or out of order.
#
# **The map gives the current.** By geostrophy, the streamfunction is
#
# $$ \psi = \frac{g}{f}\,\eta, \tag{3} $$
#
# for gravity $g$ and Coriolis parameter $f$.
#
# **The map gives something that the current carries.** That is not $\eta$ itself: the current runs along the contours of $\eta$, and so could never move them. It is the potential vorticity (PV). But PV depends on how the flow changes with depth, which
# we cannot see. So we assume the simplest case, a moving upper layer over a still abyss. All that we need to know of it is one length, the Rossby radius $L_R$, and then
#
# $$ q = \nabla^2\psi - \frac{\psi}{L_R^2}. \tag{2} $$
#
# **Carrying it gives the next map.** Wind and friction take months to change an eddy, so for a few weeks we ignore them, and the small $\beta$ term too:
#
# $$ \frac{\partial q}{\partial t} + J(\psi, q) = 0. \tag{1} $$
#
# The Jacobian $J(\psi, q) = \psi_x q_y - \psi_y q_x$ is advection, the subscripts being derivatives. Inverting (2) turns the new $q$ back into $\psi$, and (3) into $\eta$.
#
# We call this model the *propagator*. Having no friction, it can be run backward too. Carry the first map forward to get $\eta_f(t)$, and the second backward to get
# $\eta_b(t)$. The paper's **dynamic interpolation** is their mean, $(\eta_f + \eta_b)/2$.
#
# ## The method in code
#
# On a periodic square, a derivative multiplies each Fourier mode by $i$ times its wavenumber, and (2) is inverted by a
# division. `apply_in_fourier_space` does such a multiplication, so the whole propagator is a few lines. A *tendency* is a rate of change, and `grid.wavenumber` is $\sqrt{k^2 + l^2}$ for each mode.
#
# Two details keep it stable. Multiplying two waves adds their wavenumbers, so we keep only waves longer than three grid steps, onto which no product can [alias](primer.py#aliasing). And the plain step,
# `eta + dt * tendency`, slowly blows up, so each step first refines its tendency at two trial points.

# %%
f = 1e-4  # s⁻¹
grid = Grid(nx=96, ny=96, length_x=480e3, length_y=480e3)
kept = grid.wavenumber < 2 * np.pi / 15e3  # three grid steps


def jacobian(a, b):
    a_x, b_x = apply_in_fourier_space(np.array([a, b]), 1j * grid.kx)
    a_y, b_y = apply_in_fourier_space(np.array([a, b]), 1j * grid.ky)
    return a_x * b_y - a_y * b_x


def tendency(eta, radius):
    to_pv = -(grid.wavenumber**2) - 1 / radius**2  # Eq. 2, mode by mode
    psi = GRAVITY / f * eta  # Eq. 3
    q = apply_in_fourier_space(psi, to_pv)  # Eq. 2
    q_t = -jacobian(psi, q)  # Eq. 1
    psi_t = apply_in_fourier_space(q_t, kept / to_pv)  # Eq. 2, inverted
    return f / GRAVITY * psi_t


def propagate(eta, days, radius):
    dt = np.sign(days) * DAY / 16  # s; negative to run backward
    for _ in range(round(16 * abs(days))):
        guess = eta
        for share in (1 / 3, 1 / 2, 1):  # a Runge–Kutta step, in three stages
            guess = eta + share * dt * tendency(guess, radius)
        eta = guess
    return eta


# %% [markdown]
# Dynamic interpolation is then one run each way. To try it, we set a high beside a low, so that each carries the
# other along. A test against the very same model would be too kind, so the toy's true Rossby radius is 30 km, which is not quite the interpolator's.


# %%
def daily_maps(eta, days, radius):
    maps = [eta]
    for _ in range(abs(days)):
        maps.append(propagate(maps[-1], np.sign(days), radius))
    return np.array(maps)


def interpolate(first, last, gap, radius):
    forward = daily_maps(first, gap, radius)
    backward = daily_maps(last, -gap, radius)[::-1]
    return (forward + backward) / 2


x, y = grid.x - 170e3, grid.y[:, None] - grid.y.mean()
pair = -0.2 * y / 40e3 * np.exp(-(x**2 + y**2) / 40e3**2)  # m
truth = daily_maps(pair, 16, radius=30e3)
filled = interpolate(truth[0], truth[16], gap=16, radius=rossby_radius)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.animation(
    "crossing",
    figures.crossing(grid, truth, filled),
    alt="A pair of eddies crosses the frame. Linear interpolation fades it out and in, and dynamic interpolation moves it.",
    caption="""
    **A simulated pair of eddies crosses a 16-day gap.** Both estimates know only the first and the last map. The linear one fades one ghost out as it fades the other in. The dynamic one
    moves. The thin lines are the truth's contours.
    """,
)
model = Propagator(Mesh.plane(grid.ny, grid.y[1], f), rossby_radius)
short_gap = Gap(truth[4], truth[8], 4 * DAY, np.array([2 * DAY]))
lesson.agrees(
    "on a shorter gap of four days, this code's change by mid-gap",
    interpolate(truth[4], truth[8], 4, rossby_radius)[2] - truth[4],
    np.mean(one_way_estimates(short_gap, model), axis=0)[0] - truth[4],
    tolerance=0.05,
)

# %% [markdown]
# The book's library, `eddybook`, solves the same equations with differences between neighbouring points, so that it can also have edges and coasts. The
# experiments use it.
#
# **Exercise 3: A lone eddy.** Replace the pair by one round high. Predict how far the propagator moves it in a day. Check, and explain what this means for an eddy that rides on a current which is missing from our maps.

# %% tags=["solution"] jupyter={"source_hidden": true}
lone = 0.1 * np.exp(-(x**2 + y**2) / 40e3**2)
change = {
    name: rms(propagate(eta, 1, rossby_radius) - eta) / rms(eta)
    for name, eta in (("lone", lone), ("pair", pair))
}

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
It does not move. Its map changes by {change["lone"]:.2%} in a day, where the pair's changes by {change["pair"]:.0%}. Its $\\psi$ and its $q$ have the same round contours, so the current carries $q$ round in circles,
and $J = 0$. An eddy moves only if something else in the map moves it. A map of sea level *anomalies* has lost the mean current, so the propagator will leave the eddy behind. Give it the absolute height. Even then the eddy moves more slowly than the current, for the reason in the next exercise.
""")

# %% [markdown]
# **Exercise 4: The wrong radius.** Fill the 16-day gap with a Rossby radius of 10 km, a third of the true one. Predict whether the eddies move too fast or too slowly, and whether the result can be much worse than a straight line. Check at
# mid-gap, and explain from (2), given that $J(\psi, \psi) = 0$.

# %% tags=["solution"] jupyter={"source_hidden": true}
slow = interpolate(truth[0], truth[16], gap=16, radius=10e3)
middles = {
    "usual": filled[8],
    "small": slow[8],
    "linear": (truth[0] + truth[16]) / 2,
}
wrong = {name: rms(m - truth[8]) / rms(truth[8]) for name, m in middles.items()}

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
Too slowly, and no. The relative error is {wrong["small"]:.2f}, against {wrong["usual"]:.2f} with the lesson's radius and {wrong["linear"]:.2f} for the straight line. The stretching term of (2) has the contours of $\\psi$, so the current cannot move it: only
the vorticity is carried. Inversion then divides that change by $k^2 + l^2 + 1/L_R^2$. The smaller $L_R$ is, the less the map changes, and so too small a radius leads back towards linear interpolation. Too large a one has no such safeguard.
""")

# %% [markdown]
# ## A simulated ocean
#
# Our toy obeyed the propagator's own equation. The real test is an ocean that does not. The paper's truth is a current in a channel, simulated with the full equations of motion on a 2 km grid, which we do not have. Our
# stand-in, or *twin*, is a five-layer [quasigeostrophic ocean](../docs/qg-model.md), 1000 km by 2000 km on a
# 3 km grid, which we map at 5 km. Its eddies feed on an eastward current that is strongest at the surface, and its thin top
# layers make sharp fronts. Its deep water moves, and it has β and friction on the bottom. The interpolator knows none of these.
#
# `lesson.run` gives the result of one of the library's costly experiments.

# %%
settings = Settings(profile, rossby_radius, oi_time_scale, map_noise)
shown = lesson.run(experiments.show_ocean, settings)
result = lesson.run(experiments.fill_gaps, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(f"""
We start from a state whose eddies have had time to grow, shifted and disturbed according to the seed, and save the SSH every
12 hours. The first {settings.training_days} days are set aside for fitting; the next
{settings.scored_days} are scored. At paper scale there are four such records. The current's own SSH slope is part of each map, as it would be
in a map of absolute dynamic topography.
""")
lesson.figure(
    "fig01",
    figures.ocean(shown),
    alt="Maps of simulated sea surface height and vorticity, full of eddies and filaments.",
    caption=r"""
    **Figure 1.** The simulated truth on the first scored day. SSH shows the large eddies on a slope
    that falls to the north. The vorticity, $\zeta$, shows the fronts between them. Those break into eddies of 15 to 30 km, which look like speckle here. Their $\zeta$ can pass
    $f$, where a real ocean would not be geostrophic, though the twin is so by construction. The
    square is the region of Fig. 2.
    """,
    turbulent=True,
)
lesson.say(f"""
The flow is nearly steady: at the start, the mean square of its eddies' surface speed is growing by {ocean.energy_drift():.0%} in 100 days.
""")

# %% [markdown]
# ## One eddy, one gap
#
# Keep two maps four days apart and estimate the one between them. Like the paper's channel, the
# domain is periodic in $x$. The propagator needs values at the northern and southern edges. It gets them by a straight line in time between the two maps, so nothing of
# the withheld truth leaks in.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
example = shown["example"]
journey = np.hypot(*(example["path_km"][-1] - example["path_km"][0]))
linear, dynamic = (
    100 * rms(example[name] - example["truth"][1])
    for name in ("linear", "dynamic")
)
lesson.figure(
    "fig02",
    figures.one_gap(example),
    alt="Seven small maps comparing linear and dynamic estimates of a moving eddy with the truth.",
    caption=f"""
    **Figure 2.** (a–c) Simulated SSH at two-day intervals. The cross marks the fastest of the dozen strongest
    eddies. It ends {journey:.0f} km from where it began. (d, e) Estimates of (b) from (a) and (c). (f, g) Their
    errors, on one colour scale. The paper's eddy moves twice its own width, and so leaves two ghosts. Ours moves less than its
    width, and the linear estimate smears it. The rms error in the box is {linear:.1f} cm for linear and
    {dynamic:.1f} cm for dynamic interpolation.
    """,
    turbulent=True,
)

# %% [markdown]
# ## How long a gap?
#
# Cut the scored record into gaps that do not overlap, fill each one, and take the error variance
# over the whole domain, as the paper does. The *gain*, in this lesson, is the share of the linear error variance
# that dynamic interpolation removes at mid-gap. Its ± is the standard error over the records,
# or over their gaps if that is larger.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
gaps = result["gaps"]
counts = [run["linear"][..., 0].size for run in gaps.values()]
lesson.figure(
    "fig03",
    figures.error_through_gaps(gaps),
    alt="Error variance against time through gaps of 6, 10 and 20 days.",
    caption=f"""
    **Figure 3.** Error variance through gaps of three lengths in the simulated ocean, averaged over
    {counts[0]}, {counts[1]} and {counts[2]} gaps. Each panel has its own scale. The mid-gap gain is
    {number(*mid_gap_gain(gaps[6]))} at 6 days and {number(*mid_gap_gain(gaps[20]))} at 20. The one-way runs drift
    steadily from the truth, and out of the frame. Their mean is better than both in the middle. Near the ends it is
    worse than a straight line, because it still gives half its weight to the run from the far end.
    """,
    turbulent=True,
)
ahead, back, both = (
    mid_gap(gaps[10][way]).mean() for way in ("forward", "backward", "dynamic")
)
lesson.say(f"""
This ocean is less kind than the toy, whose two errors nearly cancelled. In the middle of the 10-day gaps they correlate at only {number((4 * both - ahead - back) / (2 * np.sqrt(ahead * back)))}, so most of the mean's advantage is that of averaging two
independent errors. The backward run also has {back / ahead:.1f} times the forward one's error variance. We have not tested why.
""")

# %% [markdown]
# ## Which scales are recovered?
#
# One error variance lumps all sizes of eddy together. To see each scale alone, take the *coherence* between
# an estimate and the truth. It is their squared correlation, among the Fourier modes of one wavelength: one is perfect, and zero is no skill. It comes from the cross-spectrum $C_s$, the mean of one's amplitudes times the
# other's complex conjugates, and from each one's mean squared magnitude, its spectrum $S$:
#
# $$ C = \frac{|C_s(\eta_\text{true}, \eta_\text{est})|^2}{S(\eta_\text{true})\,S(\eta_\text{est})}. $$

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig04",
    figures.coherence(result),
    alt="Coherence against wavenumber; the dynamic curve stays high to shorter wavelengths.",
    caption=f"""
    **Figure 4.** Coherence with the simulated truth in the middle of 10-day gaps. It falls to one half
    at a wavelength of {number(*resolved_km(result, "linear"))} km for linear interpolation, and
    {number(*resolved_km(result, "dynamic"))} km for dynamic interpolation.
    """,
    turbulent=True,
)

# %% [markdown]
# ## Beyond the paper
#
# Three changes leave the cost of filling a gap as it is.
#
# 1. **Weight by time.** With $s$ the fraction of the gap that has passed, take
#    $(1-s)\,\eta_f + s\,\eta_b$. This returns the observed map at each end, and cancels a steady
#    drift of the two runs at *every* time, not only in the middle.
# 2. **Add β**, the northward gradient of $f$, as a term $\beta\,\partial\psi/\partial x$ in (1).
# 3. **Fit the Rossby radius.** The twin is not one layer over an abyss, so the best $L_R$ need
#    not be the one that its layers imply. We choose it by leaving maps out of the days that were set aside for fitting, which are not scored.
#
# Each change is added to those before it, and scored on the error variance over the whole of the
# 10-day gaps.

# %%
refined = lesson.run(experiments.refine, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "improvements",
    figures.refinements(refined),
    alt="Error variance for three refinements, and the fit of the Rossby radius.",
    caption=f"""
    **Three refinements, on the simulated ocean.** (a) Weighting by time removes the error at the ends
    of the gap, and is the largest improvement. (b) The fit. A parabola through the best three radii is least at
    {refined["radius"] / 1e3:.0f} km. A layered ocean has one radius for each pattern of flow in depth, and the
    shallower patterns have the smaller ones. The twin's largest is 25 km.
    """,
    turbulent=True,
)

# %% [markdown]
# ## Real maps
#
# Now the same test on real altimetry: 91 daily maps of the Mediterranean from DUACS, the standard gridded product, April to June 2005
# ([credits](../docs/data.md)). We use the interpolator of the `eddybook interpolate` command, which weights by time, includes β, and
# takes the Rossby radius from an atlas. Nothing is fitted.

# %%
real = lesson.run(real_maps.fill_real_gaps, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
ratios = {
    days: number(*real_maps.error_ratio(scores))
    for days, scores in real["gaps"].items()
}
lesson.figure(
    "mediterranean",
    figures.mediterranean(real, gaps),
    alt="A map of Mediterranean sea level, and the errors of both methods against gap length.",
    caption=f"""
    **Real DUACS maps.** (a) A dynamic estimate; the median Rossby radius is {real["gaps"][2]["radius_km"]:.0f}
    km. (b) Dynamic interpolation is a little worse than a straight line. (c) The ratio of their *squared* errors, with standard errors,
    beside that for the simulated ocean. It is {ratios[6]} for 6-day gaps and {ratios[20]} for 20-day gaps.
    """,
    turbulent=True,
)
lesson.say(f"""
The gain has become a loss, most of all at 6 days. A Rossby radius of 5 km brings the 6-day ratio to
{lesson.recorded("real_small")}, but only by bringing the estimate nearer to the straight line. DUACS maps are not snapshots: each is itself an [optimal interpolation](primer.py#optimal-interpolation) of several weeks of tracks, which smooths away the fast, small eddies. We have not shown that this is the cause of
the loss. But it makes these maps a poor test of the paper's idea, since the withheld map shares its data with the two that are kept. We
have shown a gain only on noise-free simulated snapshots.
""")

# %% [markdown]
# ## What we learnt
#
# - A map of SSH holds both a current and the PV that it carries, so one map is enough to start a forecast.
# - Run a crude model from both ends of a gap. Its steady faults cancel to first order, and the rest are averaged. On simulated snapshots, that removes most of a straight line's error, and recovers much smaller eddies.
# - Weight the two runs by time. The plain mean spoils the maps that we were given.
#
# **When not to use it.** Not on maps that have already been smoothed in time, as the standard gridded products have, unless a test on your own maps says that it helps. Not within about 10° of the equator, where geostrophy
# fails. And not where the wind or the tides change the SSH within the gap, since (1) has neither.

# %% [markdown]
# ## On your own maps
#
# Ask first whether the method helps, then fill the gaps:
#
# ```bash
# eddybook interpolate ssh.nc --validate
# eddybook interpolate ssh.nc -o daily.nc --step 1D
# ```
#
# Give absolute topography rather than anomalies if you have it. [Using your own
# data](../docs/your-data.md) has the options and the limits.
