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
# # Mapping tracks, with and without dynamics
#
# *This lesson goes beyond its paper. [Ubelmann, Klein and Fu (2015)](references.md) end by proposing a dynamic optimal interpolation for real tracks, which they did not build. The method here is our own, so it has no claims and no
# report. All the data are simulated. You need the lesson on [dynamic interpolation](dynamic_interpolation.py), and the primer's [optimal interpolation](primer.py#optimal-interpolation).*

# %% tags=["parameters", "hide-input"] mystnb={"code_prompt_show": "Show the parameters"}
profile = "quick"  # "quick" for a short run, "paper" for the full one
seed = 0  # of all the random numbers; any whole number from 0
satellites = 4  # nadir altimeters, in the usual case; 2 to 8
track_noise = 0.03  # m rms, in each measurement; 0.01 to 0.08
eddy_speed = 1.0  # times the twin's own; 0.5 to 2

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.page import Page

lesson = Page("dynamic_mapping", profile, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true} mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
from eddybook import style
from eddybook.book.tables import number, table
from eddybook.diagnostics.skill import mean_and_error, rms
from eddybook.estimation.mapping.dynamic import integrate
from eddybook.studies.dynamic_interpolation import figures
from eddybook.studies.dynamic_interpolation.track_maps import Settings, map_twin

# %% [markdown]
# ## The question

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "problem",
    figures.tracks.problem(),
    alt="A few tracks cross a box of ocean in one day, and a coarse net of them in twelve.",
    caption="""
    **The problem.** Where three simulated altimeters look, in a box about 1000 km wide. Two are *nadir* altimeters, which see only the line beneath them, and one sees a *swath*. By the time that they have covered the box,
    its eddies have moved.
    """,
)

# %% [markdown]
# Dynamic interpolation started from two complete maps. No satellite gives even one. We have scattered, noisy lines, each at its own time, and must fill in space and time together. Optimal interpolation (OI) does that for all the standard maps of
# sea surface height (SSH), and knows nothing of dynamics. Can conserving potential vorticity (PV) improve on it? And when is that worth the trouble?
#
# ## The idea, on a toy
#
# Take a ring of sea, 600 km round, for 40 days. Its eddies change slowly, and also ride on a current of 8 km a day. We observe it at 200 random places and times.
#
# OI needs the covariance between any two of those. The simplest guess is that it fades with distance and with time, each at its own scale.

# %%
rng = np.random.default_rng(seed)
km, days = np.arange(0, 600, 15.0), np.arange(40.0)
t, x = (axis.ravel() for axis in np.meshgrid(days, km, indexing="ij"))


def covariance(a, b, length, time, drift=0):
    lag = t[a, None] - t[b]
    apart = (x[a, None] - x[b] - drift * lag + 300) % 600 - 300
    return 10**2 * np.exp(-((apart / length) ** 2) - (lag / time) ** 2)  # cm²


everywhere = np.arange(len(x))
true_covariance = covariance(everywhere, everywhere, 50, 25, drift=8)
shape = np.linalg.cholesky(true_covariance + 1e-4 * np.eye(len(x)))
truth = shape @ rng.standard_normal(len(x))
seen = rng.choice(len(x), 200, replace=False)
observed = truth[seen] + rng.normal(0, 2, len(seen))
R = 2**2 * np.eye(len(seen))

# %% [markdown]
# ### Let the data choose the scales
#
# The primer showed that a wrong covariance gives a confident, wrong map. So we *fit* it. If the data $\mathbf{y}$ are Gaussian with the covariance $\mathbf{S} = \mathbf{H}\mathbf{P}\mathbf{H}^T + \mathbf{R}$, the logarithm of their probability is
#
# $$ -\tfrac12\,\mathbf{y}^T \mathbf{S}^{-1} \mathbf{y} - \tfrac12 \log \det \mathbf{S}, $$
#
# apart from a constant. The first term punishes a covariance that finds the data surprising. The second punishes one that is so vague that nothing would surprise it. The scales with the greatest sum have the **maximum likelihood**.


# %%
def log_likelihood(y, *scales):
    S = covariance(seen, seen, *scales) + R
    return -(y @ np.linalg.solve(S, y) + np.linalg.slogdet(S)[1]) / 2


def fit(y, drifts=(0,)):
    lengths, times = (35, 50, 70, 100), (3, 4, 6, 8, 12, 16, 25, 35)
    choices = [(a, b, c) for a in lengths for b in times for c in drifts]
    return max(choices, key=lambda scales: log_likelihood(y, *scales))


def interpolate(y, scales):
    weights = np.linalg.solve(covariance(seen, seen, *scales) + R, y)
    return covariance(everywhere, seen, *scales) @ weights


scales = fit(observed)
optimal = interpolate(observed, scales)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(f"""
The fit chooses {scales[0]} km and {scales[1]} days. The eddies really last 25 days, but this covariance does not know that they move. It sees them come and go at each place, and so throws away data that are a week old.
""")

# %% [markdown]
# ### Take away the change that we can predict
#
# We do know a law for the toy: the current carries the sea along, so the *tendency* of the height $\eta$ is $F = -8\,\partial\eta/\partial x$. Our first map is rough, but good enough to work $F$ out. How can OI use it?
#
# Look at the time $t$ from $s$ days before and $s$ days after. Dynamic interpolation adds the tendency on the way from the first, takes it off on the way back from the second, and averages. So it differs from linear interpolation by
# $\frac12 \int_0^s [F(t - r) - F(t + r)]\,dr$. Our data have gaps of all lengths, so we average that over gaps, with long ones counting less:
#
# $$ G(t) = \tfrac12 \int_0^\infty \left[ F(t - r) - F(t + r) \right] e^{-r/\tau}\,dr. $$
#
# Over times shorter than the *memory* $\tau$, this $G$ changes just as $F$ says. So the data less $G$ change more slowly than the data do, and OI can map them better. We take $G$ as the **first guess**: subtract it, fit again, map what is
# left, and add it back. The new map gives a better $F$, so we go round again.


# %%
def tendency(eta):  # in cm a day, for eta[day, place]
    return -8 * (np.roll(eta, -1, axis=1) - np.roll(eta, 1, axis=1)) / 30


def first_guess(F, memory):
    lag = days[:, None] - days
    return (np.sign(lag) * np.exp(-abs(lag) / memory) / 2) @ F


def with_dynamics(eta, tendency, rounds=2, memory=5):
    for _ in range(rounds):
        G = first_guess(tendency(eta.reshape(40, 40)), memory).ravel()
        rest = observed - G[seen]
        eta = G + interpolate(rest, fit(rest))
    return eta


dynamic = with_dynamics(optimal, tendency)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, axes = style.panels(
    "Truth, and the data",
    "Optimal − truth",
    "Dynamic − truth",
    height=3.3,
    sharey=True,
)
for ax, field in zip(
    axes, (truth, optimal - truth, dynamic - truth), strict=True
):
    image = ax.pcolormesh(
        km, days, field.reshape(40, 40), cmap=style.SIGNED, vmin=-20, vmax=20
    )
    ax.set_xlabel("Distance (km)")
axes[0].plot(x[seen], t[seen], "k.", ms=2)
axes[0].set_ylabel("Day")
fig.colorbar(image, ax=axes, label="SSH (cm)", extend="both")
lesson.figure(
    "toy",
    fig,
    alt="Slanting stripes of a drifting sea, and the errors of two maps of it, of which the dynamic one's are smaller.",
    caption=f"""
    **A simulated ring of sea.** (a) Its eddies drift, and so make slanting stripes. (b) OI errs by {rms(optimal - truth):.1f} cm rms. (c) With the first guess from the dynamics, it errs by {rms(dynamic - truth):.1f}.
    """,
)
F, swept = tendency(optimal.reshape(40, 40)), np.zeros((40, 40))
integrate(F, swept, len(days), memory=5)
lesson.agrees("the first guess", first_guess(F, 5), swept, tolerance=1e-6)

# %% [markdown]
# **Exercise 1: The wrong way.** Reverse the sign of the tendency, as if the current ran the other way. Predict whether the map is then as good as plain OI, or worse. Check, and explain how a program could protect itself without knowing the truth.

# %% tags=["solution"] jupyter={"source_hidden": true}
backward = with_dynamics(optimal, lambda eta: -tendency(eta))
G = first_guess(tendency(optimal.reshape(40, 40)), 5).ravel()[seen]
rests = {way: observed - way * G for way in (-1, 0, 1)}
support = {way: log_likelihood(y, *fit(y)) for way, y in rests.items()}

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
Worse: it errs by {rms(backward - truth):.1f} cm, against {rms(optimal - truth):.1f}. A wrong first guess adds change that OI must then undo. But the likelihood can tell. Taking the right $G$ from the data raises its logarithm by
{support[1] - support[0]:.0f}, and taking the wrong one lowers it by {support[0] - support[-1]:.0f}. So the library fits a weight for $G$, as it fits the scales.
""")

# %% [markdown]
# **Exercise 2: A better rival.** Use no dynamics, but let the covariance drift, and let the fit choose among drifts from −12 to 12 km a day. Predict whether that beats the dynamic map. Check, and explain what dynamics can still offer in the ocean.

# %% tags=["solution"] jupyter={"source_hidden": true}
drifting = fit(observed, drifts=range(-12, 13, 4))
rival = interpolate(observed, drifting)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
It does, with {rms(rival - truth):.1f} cm against {rms(dynamic - truth):.1f}. The fit finds a drift of {drifting[2]} km a day and a life of {drifting[1]} days. That is the toy's true covariance, and no method can expect to beat it. So an honest rival must be allowed to drift. But in the ocean
eddies push each other about, each in its own direction, and no one drift describes that.
""")

# %% [markdown]
# **Exercise 3: Too long a memory.** Raise the memory from 5 days to 40. Predict whether the map gets better, since it uses more of the dynamics. Check, and explain.

# %% tags=["solution"] jupyter={"source_hidden": true}
long_memory = with_dynamics(optimal, tendency, memory=40)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
It errs by {rms(long_memory - truth):.1f} cm, against {rms(dynamic - truth):.1f}. The tendency comes from a map that has errors, and $G$ adds those up for as long as its memory lasts. The dynamics are needed only to bridge the gaps between data. Beyond that, OI does
better by itself.
""")

# %% [markdown]
# ## The method
#
# The library takes the same steps on the sphere, with four changes.
#
# **A richer covariance.** It has three parts, each with its own size, length and time: eddies, which may drift; a regional part; and a basin-wide one. Each mission has its own noise, and each pass an error that all its points share. These are fitted by maximum likelihood. The eddies'
# are then fitted again in each region, as far as its data insist.
#
# **Patches.** The cost of a solve grows as the cube of the number of points. So the map is made in overlapping patches and windows of time, each from its thousand most useful points, and they are faded into each other. A patch uses no point that lies across land from it.
#
# **The tendency is the propagator's.** That is the model of the last lesson, run for three hours each way from each day's map. It needs the absolute height, or it will not know of the mean current. The memory is half of the eddies' fitted time scale.
#
# **A weight for the first guess,** from the likelihood, as in Exercise 1. It is kept between 0.1 and 1.5.
#
# ## When do dynamics pay?
#
# Our truth is the three-layer ocean of the last lesson's [report](reports/dynamic_interpolation.py#the-calibration). It lacks the small fronts, which nadir altimeters could not see anyway. We fly satellites over it on the orbits of real ones, and add white noise. The rival is the library's
# own OI, with all of that covariance fitted to the same tracks. Neither method is told anything of the truth, but for the dynamic one's Rossby radius and mean current.

# %%
settings = Settings(profile, satellites, track_noise, eddy_speed)
result = lesson.run(map_twin, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
scores = result["scores"]
usual = scores["usual", 0]


def gain(case):
    return number(
        *mean_and_error(
            1 - case["dynamic"]["actual"] / case["optimal"]["actual"]
        )
    )


errors = {
    name: number(100 * np.sqrt(usual[name]["actual"].mean()))
    for name in ("optimal", "dynamic")
}
lesson.figure(
    "one_day",
    figures.tracks.one_day(result["shown"]),
    alt="A true map, two estimates of it, and their errors, which lie between the tracks.",
    caption=f"""
    **One day of the simulated ocean, with {satellites} satellites.** The dots are the tracks within three days of it. Both maps find the large eddies. (d) The error that OI states is least under those tracks, and (e, f) the actual errors lie between them. Over all the scored days
    the rms error is {errors["optimal"]} cm for OI and {errors["dynamic"]} with dynamics, where guessing zero leaves {number(100 * np.sqrt(usual["signal"].mean()))}.
    """,
    turbulent=True,
)

# %% [markdown]
# Now we change one thing at a time. To change the eddies' speed, we use a property of the equations: a flow that is twice as high goes twice as fast, in the same patterns. The noise is scaled with it.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "sweeps",
    figures.tracks.sweeps(scores, settings),
    alt="Errors of both maps, and the share that dynamics remove, against satellites, noise and speed.",
    caption=f"""
    **When dynamics pay, in the simulated ocean.** (a–c) Each map's error. (d–f) The share of OI's error variance that the dynamics remove; grey dashes are single truths. In the usual case it is {gain(usual)}.
    """,
    turbulent=True,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
NAMES = {"usual": "The usual case", "swath": "With a swath too"}
NAMES |= {
    "satellites": "{:g} satellites",
    "noise": "Noise of {:g} m",
    "speed": "Speed times {:g}",
}
table(
    [
        "Case",
        "Variance removed",
        "Weight of the first guess",
        "Actual / stated error: optimal, dynamic",
    ],
    [
        [
            NAMES[name].format(value),
            gain(case),
            f"{case['trust'].mean():.2f}",
            ", ".join(
                f"{np.sqrt(case[way]['actual'].mean() / case[way]['stated'].mean()):.2f}"
                for way in ("optimal", "dynamic")
            ),
        ]
        for (name, value), case in scores.items()
    ],
)

# %% [markdown]
# SWEEPTEXT
#
# ## What we learnt
#
# - Fit the covariance to the data. Maximum likelihood needs no truth, and gives errors that can be believed.
# - Dynamics can enter OI as a first guess, which leaves it a slower sea to map.
# - The tendency is a product of derivatives of a map, so dynamics help only once that map is already fair.
#
# **When not to use it.** Use plain OI where the eddies are weak or slow, or too small for the tracks to catch. On real tracks in the Mediterranean the dynamics gain next to nothing, as [the manual](../docs/mapping.md) shows. Real seas also have wind, tides and
# slopes, which the propagator lacks and our twin nearly does too. So test on your own tracks first.
#
# ## On your own tracks
#
# ```bash
# eddybook map tracks/*.nc --method dynamic --mdt mdt.nc --validate
# eddybook map tracks/*.nc -o maps.nc --plot maps.png
# ```
#
# [Mapping satellite tracks](../docs/mapping.md) has the options, the scores on real tracks, and where to get them.
