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
from eddybook.estimation.mapping.constraint import Equation
from eddybook.estimation.mapping.dynamic import (
    LEAST_WEIGHT,
    LOOSENESSES,
    MOST_WEIGHT,
)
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
    **The problem.** Where three simulated altimeters look, in a box of open sea about 1000 km wide. Two are *nadir* altimeters, which see only the line beneath them, and one sees a *swath*. By the time that they have covered the box,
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
# ### Treat the law as more observations
#
# We do know a law for the toy. The current carries the sea along, so the height $\eta$ nearly obeys
#
# $$ \frac{\partial\eta}{\partial t} + 8\,\frac{\partial\eta}{\partial x} = 0. $$
#
# On our grid the left side is a matrix $\mathbf{D}$ times the vector of all the heights, at all places and days. Call $\mathbf{D}\boldsymbol\eta$ the **residual**: it is what a map leaves of the law. Below, `np.kron` builds each derivative from two small matrices, one that acts on the days and one on the places.

# %%
next_day, east = np.eye(40, k=1)[:-1], np.roll(np.eye(40), 1, axis=1)
today = np.eye(40)[:-1]
d_dt = np.kron(next_day - today, np.eye(40))
d_dx = np.kron((next_day + today) / 2, (east - east.T) / 30)  # at noon
D = d_dt + 8 * d_dx

# %% [markdown]
# Now comes the one new idea. "The residual is zero, give or take a little" has the same form as "the height here is 12 cm, give or take 2". So the law is just a further set of observations, with $\mathbf{D}$ in the place of $\mathbf{H}$, the value zero,
# and an error covariance $\mathbf{Q}$. We already know what to do with observations. The optimal map $\boldsymbol\eta^a$ is the first guess, its error covariance $\mathbf{P}^a$ says where it is free to change, and
#
# $$ \boldsymbol\eta = \boldsymbol\eta^a + \mathbf{P}^a \mathbf{D}^T \left(\mathbf{D}\mathbf{P}^a\mathbf{D}^T + \mathbf{Q}\right)^{-1} \left(0 - \mathbf{D}\boldsymbol\eta^a\right). $$
#
# Near the data $\mathbf{P}^a$ is small, so the map stays put. In the gaps it bends to the law. A law that is held only approximately, like this, is called a **weak constraint**.
#
# How approximately? We give the residual an error of $\lambda$ times the rms of $\partial\eta/\partial t$ in the optimal map, and call $\lambda$ the **looseness**. Zero would demand the law exactly, and a large one would ignore it.

# %%
P = covariance(everywhere, everywhere, *scales)
P_a = P - P[:, seen] @ np.linalg.solve(P[np.ix_(seen, seen)] + R, P[seen])
usual_change = np.mean((d_dt @ optimal) ** 2)  # a variance


def with_dynamics(D, looseness=1.0):
    Q = looseness**2 * usual_change * np.eye(len(D))
    towards = P_a @ D.T
    return optimal + towards @ np.linalg.solve(D @ towards + Q, 0 - D @ optimal)


dynamic = with_dynamics(D)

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
    **A simulated ring of sea.** (a) Its eddies drift, and so make slanting stripes. (b) OI errs by {rms(optimal - truth):.1f} cm rms. (c) Held near to the law, it errs by {rms(dynamic - truth):.1f}.
    """,
)
# With a tiny Rossby radius L, the library's equation is a pure drift at the speed −βL².
drift = Equation((15, 15), 0.01, np.zeros(1), np.array([-8 / 0.01**2]))
residual = -(0.01**2) * drift.residual(optimal.reshape(40, 1, 40))[0]
lesson.agrees("the residual", D @ optimal, residual.ravel(), tolerance=1e-4)

# %% [markdown]
# The exercises use `rms`, the root of the mean square.
#
# **Exercise 1: The wrong way.** Reverse the current in the law. Predict whether the map is then as good as plain OI, or worse. Check, and explain how a program could protect itself without knowing the truth.

# %% tags=["solution"] jupyter={"source_hidden": true}
backward = with_dynamics(d_dt - 8 * d_dx)
spare = rng.choice(np.setdiff1d(everywhere, seen), 100, replace=False)
held_back = truth[spare] + rng.normal(0, 2, len(spare))
misses = [rms(eta[spare] - held_back) for eta in (dynamic, optimal, backward)]

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
Worse: it errs by {rms(backward - truth):.1f} cm, against {rms(optimal - truth):.1f}. A false law is a set of false observations. But some real observations, held back from the map, can tell. A hundred of them are missed by {misses[0]:.1f} cm with the right law,
{misses[1]:.1f} with none, and {misses[2]:.1f} with the wrong one. The library holds back every fifth pass for this very test.
""")

# %% [markdown]
# **Exercise 2: Too much faith.** Try loosenesses of 0.05, 1 and 20. The law is nearly true, so predict which is best. Check, and explain both ends.

# %% tags=["solution"] jupyter={"source_hidden": true}
tight, loose = (with_dynamics(D, looseness) for looseness in (0.05, 20))
left = (D @ truth).reshape(39, 40)
honest = with_dynamics(D, rms(left) / np.sqrt(usual_change))
memory = np.mean(left[1:] * left[:-1]) / rms(left) ** 2

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
They err by {rms(tight - truth):.1f}, {rms(dynamic - truth):.1f} and {rms(loose - truth):.1f} cm. The loosest is nearly plain OI. The tightest allows the eddies to do nothing but drift, so it takes data from weeks ago at face value. But these eddies also grow and fade: the truth's own
residual is {rms(D @ truth) / np.sqrt(usual_change):.1f} times the usual change, and not 0.05. Even that is too tight a looseness, and errs by {rms(honest - truth):.1f} cm. Our Q treats the residuals as independent, but one day's correlates at
{memory:.2f} with the next, so they say less than their number suggests. Too much faith in a good law is worse than having none.
""")

# %% [markdown]
# **Exercise 3: A better rival.** Use no dynamics, but let the covariance drift, and let the fit choose among drifts from −12 to 12 km a day. Predict whether that beats the dynamic map. Check, and explain what dynamics can still offer in the ocean.

# %% tags=["solution"] jupyter={"source_hidden": true}
drifting = fit(observed, drifts=range(-12, 13, 4))
rival = interpolate(observed, drifting)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
It errs by {rms(rival - truth):.1f} cm, against {rms(dynamic - truth):.1f}. The fit finds a drift of {drifting[2]} km a day and a life of {drifting[1]} days, where the truth has 8 and 25. With the true covariance, OI is the best that any method can do on average. So an honest rival must be allowed to drift, and ours will be. But in the ocean
eddies push each other about, each in its own direction, and no one drift describes that.
""")

# %% [markdown]
# ## The method
#
# The library takes the same two steps on the sphere. The first is OI, with two changes from the toy's.
#
# **A richer covariance.** It has three parts, each with its own size, length and time: eddies, which may drift; a regional part; and a basin-wide one. Each mission has its own noise. Each *pass*, which is one crossing by one satellite, also has an error that all its points share. These are fitted by maximum likelihood. The eddies' part
# is then fitted again in each region, with a penalty for straying from the overall values. The drift matters: in the toy it beats even the dynamics (Exercise 3), so a fair rival needs it.
#
# **Patches.** The cost of a solve grows as the cube of the number of points. So the map is made in overlapping patches and windows of time, each from about the thousand nearest points, and they are faded into each other. A patch uses no point that lies across land from it.
#
# In the second step the law is the conservation of PV, as in the last lesson. In terms of the height, with the Rossby radius $L_R$, its residual is
#
# $$ r(\eta) = \left(\nabla^2 - \frac{1}{L_R^2}\right) \frac{\partial\eta}{\partial t} + \frac{g}{f} J(\eta, \nabla^2\eta) + \beta \frac{\partial\eta}{\partial x}. $$
#
# The middle term, with $J(a, b) = a_x b_y - a_y b_x$, is the flow carrying its own vorticity. It needs the absolute height, or it will not know of the mean current. It is also a product of $\eta$ with itself, so no fixed matrix $\mathbf{D}$ will do.
#
# We get round that by writing the update another way. The primer's blend of two numbers is also the $x$ that makes $(x - x^f)^2 / P + (y - x)^2 / R$ least: set the derivative to zero, and the gain $P / (P + R)$ comes out. In the same way, the toy's answer is
# the change $\boldsymbol\delta$ to the optimal map that makes this cost least:
#
# $$ \boldsymbol\delta^T (\mathbf{P}^a)^{-1} \boldsymbol\delta + \mathbf{r}^T \mathbf{Q}^{-1} \mathbf{r}, \qquad \mathbf{r} = r(\boldsymbol\eta^a + \boldsymbol\delta). $$
#
# The first term is the price of leaving the optimal map, and the second that of breaking the law. That makes sense for any law, and we can find its least value by walking downhill. The slope needs the counterpart of $\mathbf{D}^T$, which is called the **adjoint**: it says how much each height is to blame for the residuals. $\mathbf{Q}$ is again $\lambda^2$ times the usual variance of the equation's first term, now for each wavelength. We never form
# $\mathbf{P}^a$, since its inverse is just $\mathbf{P}^{-1} + \mathbf{H}^T\mathbf{R}^{-1}\mathbf{H}$, as $1/P^a = 1/P + 1/R$ is for one number.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
tried = ", ".join(f"{looseness:g}" for looseness in LOOSENESSES)
lesson.say(rf"""
Last, **the data choose the looseness**, as in Exercises 1 and 2. Every fifth pass is held back, and a few loosenesses are tried: {tried}. The final map is $\boldsymbol\eta^a + w\,\boldsymbol\delta$, with the looseness and the **weight** $w$, from {LEAST_WEIGHT:g} to {MOST_WEIGHT:g}, that best predict those passes. A small weight guards against a poor law. One above 1 says that the change was too timid. The stated error is lowered by the share that was gained on them.
""")

# %% [markdown]
# ## When do dynamics pay?
#
# Our truth is the three-layer ocean of the last lesson's [report](reports/dynamic_interpolation.py#the-calibration). It lacks small fronts, and so is kinder to the law than a real sea. It is an open sea, whose longitudes mean nothing. We fly satellites over it on the orbits of real ones, and add white noise. The rival is the library's
# own OI, with all of that covariance fitted to the same tracks. Neither method is told anything of the truth, but for the dynamic one's Rossby radius and mean current.

# %%
settings = Settings(profile, satellites, track_noise, eddy_speed)
result = lesson.run(map_twin, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
scores = result["scores"]
usual = scores["usual", 0]


def removed(case):  # on each truth
    return 1 - case["dynamic"]["actual"] / case["optimal"]["actual"]


def gain(case):
    share, error = mean_and_error(removed(case))
    doubt = f" ± {max(error, 0.01):.0%}" if np.isfinite(error) else ""
    return f"{share:.0%}{doubt}"


def actual_over_stated(case):
    ways = case["optimal"], case["dynamic"]
    return [
        np.sqrt(way["actual"].mean() / way["stated"].mean()) for way in ways
    ]


errors = {
    name: number(100 * np.sqrt(usual[name]["actual"].mean()))
    for name in ("optimal", "dynamic")
}
lesson.figure(
    "one_day",
    figures.tracks.one_day(result["shown"]),
    alt="A true map, two estimates of it, and their errors, which lie between the tracks.",
    caption=f"""
    **One day of the simulated ocean, with {satellites} satellites.** The dots are the tracks within three days of it. Both maps find the large eddies. (d) The error that OI states is least under those tracks. (e, f) The actual errors are in small features. The dynamics lessen most of them, but not all. Over all the scored days
    the rms error is {errors["optimal"]} cm for OI and {errors["dynamic"]} with dynamics, where guessing zero leaves {number(100 * np.sqrt(usual["signal"].mean()))}.
    """,
    turbulent=True,
)

# %% [markdown]
# Now we change one thing at a time. To change the eddies' speed, we use a property of the equations: with twice the height, the mean current, $\beta$ and friction, a flow goes twice as fast in the same patterns. The noise is scaled with it. The dynamic method keeps the Earth's own $\beta$, which is a small handicap. At paper scale we run each case on two independent truths.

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
    "noise": "Noise {:g}\u00a0m",
    "speed": "Speed\u00a0×\u00a0{:g}",
}
table(
    [
        "Case",
        "Variance removed",
        "Looseness, weight",
        "Actual / stated error: optimal, dynamic",
    ],
    [
        [
            NAMES[name].format(value),
            gain(case),
            "{:.1f}, {:.1f}".format(
                *(case["belief"][key].mean() for key in ("looseness", "weight"))
            ),
            "{:.2f}, {:.2f}".format(*actual_over_stated(case)),
        ]
        for (name, value), case in scores.items()
    ],
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
shares = [removed(case).mean() for case in scores.values()]
ratios = [actual_over_stated(case) for case in scores.values()]
lesson.say(f"""
Over these cases the dynamics remove {min(shares):.0%} to {max(shares):.0%} of the error variance, and the actual errors are {np.min(ratios):.2f} to {np.max(ratios):.2f} times the stated ones.
""")

# %% [markdown]
# At paper scale the dynamics pay in every case.
#
# - **Satellites.** The share is the same with two as with four. With eight it may be less, but the two truths disagree. Compare the curves in panel (a): four satellites with dynamics map about as well as eight without.
# - **Noise** changes the share most. That is what we should expect of a law with three derivatives of the height. It needs the short waves, which noise hides first.
# - **Speed.** Slow eddies, which OI already follows well, gain least. Fast ones gain no more than the usual ones, and both maps of them are much worse.
# - **The stated errors** are fair, though mostly a little too small.
#
# The held-back passes mostly choose the tightest looseness and the largest weight that the library offers. So this ocean obeys the law so well that there may be more to gain. Our error bars come from only two truths, and are rough.

# %% [markdown]
# ## What we learnt
#
# - Fit the covariance to the data. Maximum likelihood needs no truth, and gives errors that can be believed.
# - A law of motion can enter OI as further observations, which say that its residual is small.
# - Hold some data back, and let them say how far to believe the law.
#
# **When not to use it.** Use plain OI where the eddies are weak or slow, or too small for the tracks to catch. On real tracks in the Mediterranean the dynamics gain far less than here, as [the manual](../docs/mapping.md) shows. Real seas also have wind, tides and
# slopes, which the law lacks and our twin nearly does too. So test on your own tracks first.
#
# ## On your own tracks
#
# ```bash
# eddybook map tracks/*.nc --method dynamic --mdt mdt.nc --validate
# eddybook map tracks/*.nc -o maps.nc --plot maps.png
# ```
#
# [Mapping satellite tracks](../docs/mapping.md) has the options, the scores on real tracks, and where to get them.
