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
# # A primer
#
# This page has everything that the lessons assume, beyond calculus, matrices, and the mean and variance of a random number. The
# first part is about the ocean, and the second about estimating things from poor data. Each step has a few lines of code and a
# picture. All the data are simulated, unless a caption says that they are real.
#
# The folded imports give the code a few names: `rng` draws random numbers, `rms` is the root of the mean square, `interpn` reads a map between its grid points, and
# `load_shipped` opens one of the book's data files.

# %% tags=["parameters", "hide-input"] mystnb={"code_prompt_show": "Show the parameters"}
profile = "quick"  # "quick" for a short run, "paper" for the full one
seed = 0  # of all the random numbers; any whole number from 0
latitude = 35  # degrees north, of the toy eddy; 20 to 60
noise = 3  # cm rms, the altimeter's error; 1 to 6

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.page import Page

lesson = Page("primer", profile, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true} mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
from eddybook import style
from eddybook.diagnostics.skill import rms
from eddybook.shipped import load_shipped
from scipy.interpolate import interpn

rng = np.random.default_rng(seed)

# %% [markdown]
# ## What an altimeter measures
#
# An altimeter is a radar on a satellite. It times a pulse to the sea and back, which gives the distance to the surface. Take that from
# the satellite's own height, and you have the height of the sea.
#
# Most of that height says nothing about currents. An ocean at rest would follow the *geoid*, a level surface of the Earth's gravity, which has bumps
# tens of metres high. What is left once the geoid and the tides are removed is about a metre at most, and is what this book calls the **sea surface height** (SSH), $\eta$.
# Data centres call it the *absolute dynamic topography*. They also offer the *sea level anomaly*, which is $\eta$ less its mean over many years.
#
# A conventional altimeter sees only the line beneath it, its *track*, with a few centimetres of noise. It repeats each track every ten days or more, and the next track is
# 100 to 300 km away. To see what that means, we fly one over a real map of the Mediterranean.

# %%
adt = load_shipped("mediterranean").adt[0]  # m, on 1 April 2005
north = np.linspace(33, 36.5, 70)  # degrees


def fly(first_east):
    east = first_east + 0.55 * (north - 33)
    axes = adt.latitude.values, adt.longitude.values
    true = 100 * interpn(axes, adt.values, (north, east))  # cm
    return east, true, true + rng.normal(0, noise, len(north))


tracks = [fly(first_east) for first_east in (13.4, 16.2, 19.0)]

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, (left, right) = style.panels(
    "Three tracks", "Along the middle one", height=3.2, width_ratios=[1.25, 1]
)
box = adt.sel(longitude=slice(12, 24), latitude=slice(31.5, 38.5))
image = style.show(
    left,
    box.longitude,
    box.latitude,
    100 * box.values,
    (-25, 5),
    left.get_title("left"),
)
style.as_map(left, 36)
for east, _, _ in tracks:
    left.plot(east, north, color=style.RED, lw=1.6)
fig.colorbar(image, label="SSH (cm)", shrink=0.8, extend="both")
right.plot(north, tracks[1][2], ".", color=style.RED, label="Measured")
right.plot(north, tracks[1][1], "k", label="The map")
right.set(xlabel="Latitude (°N)", ylabel="SSH (cm)")
style.legend_below(fig, right)
lesson.figure(
    "tracks",
    fig,
    alt="A map of the Ionian Sea with three tracks, and noisy heights along one of them.",
    caption="""
    **What an altimeter sees.** (a) A real map of SSH in the Ionian Sea ([credits](../docs/data.md)), with three made-up tracks about 250 km apart. Whole
    eddies, the round highs and lows, fit between them. (b) Simulated measurements along one track.
    """,
)

# %% [markdown]
# ## Geostrophy
#
# Why should a few centimetres of height matter? Under a high there is more water, and so more pressure. Water starts to flow away from it, with an acceleration
# $-g\nabla\eta$, where $g$ is gravity. But the Earth turns, and the *Coriolis force* deflects moving water, to the right in the northern hemisphere. Its acceleration is $f$ times
# the speed, where $f = 2\Omega \sin(\text{latitude})$ and $\Omega$ is the Earth's rate of rotation. Within a few days the two balance:
#
# $$ f u = -g\,\frac{\partial \eta}{\partial y}, \qquad f v = g\,\frac{\partial \eta}{\partial x}. $$
#
# Here $x$ and $u$ point east, and $y$ and $v$ north. This is **geostrophic balance**. The water flows *along* the contours of height, and not down the slope, so a
# map of SSH is a map of the surface current. We often write $\psi = g\eta/f$, the **streamfunction**, so that $u = -\partial\psi/\partial y$ and $v = \partial\psi/\partial x$.
#
# The current's spin is its **vorticity**, $\zeta = \partial v/\partial x - \partial u/\partial y = \nabla^2\psi$. It is positive for anticlockwise spin.

# %%
g, omega = 9.81, 7.29e-5  # m s⁻², s⁻¹
f = 2 * omega * np.sin(np.radians(latitude))
step = 5e3  # m
x = step * np.arange(-64, 64)
y = x[:, None]


def flow(eta):
    psi = g * eta / f
    u, v = -np.gradient(psi, step, axis=0), np.gradient(psi, step, axis=1)
    zeta = np.gradient(v, step, axis=1) - np.gradient(u, step, axis=0)
    return u, v, zeta


eta = 0.2 * np.exp(-(x**2 + y**2) / 80e3**2)  # a high of 20 cm
u, v, zeta = flow(eta)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, axes = style.panels(
    "Height, and the current", "Vorticity", height=3.3, sharey=True
)
km = x / 1e3
for ax, field, label in zip(
    axes, (100 * eta, zeta / f), ("SSH (cm)", "ζ / f"), strict=True
):
    image = style.show(
        ax, km, km, field, np.abs(field).max(), ax.get_title("left")
    )
    fig.colorbar(image, label=label)
    ax.set(xlabel="x (km)", xlim=(-200, 200), ylim=(-200, 200))
axes[0].quiver(
    km[4::6],
    km[4::6],
    u[4::6, 4::6],
    v[4::6, 4::6],
    pivot="middle",
    minlength=0,
    scale=14 * u.max(),
)
axes[0].set_ylabel("y (km)")
lesson.figure(
    "geostrophy",
    fig,
    alt="A round high with a clockwise current, and its negative vorticity.",
    caption=f"""
    **A simulated eddy.** (a) A high of 20 cm has a clockwise current of up to {u.max():.2f} m s⁻¹. It is an *anticyclone*; a low
    turns the other way, and is a *cyclone*. (b) Its core has negative vorticity, inside a weak ring of the opposite sign.
    """,
)

# %% [markdown]
# The balance holds while $|\zeta|/f$, the *Rossby number*, is well below one. It fails near the equator, where $f$ vanishes.
#
# **Exercise 1: A smaller eddy.** Keep the eddy's height, and halve its radius. Predict what happens to its top speed and to its vorticity. Change the
# code to check. Then explain why noise in a map harms the vorticity more than the height.

# %% tags=["solution"] jupyter={"source_hidden": true}
small = 0.2 * np.exp(-(x**2 + y**2) / 40e3**2)
small_u, _, small_zeta = flow(small)
speed_ratio = small_u.max() / u.max()
vorticity_ratio = small_zeta.min() / zeta.min()

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
The speed grows {speed_ratio:.1f} times, and the vorticity {vorticity_ratio:.1f} times. The exact values are 2 and 4, which our grid slightly blurs. Each derivative divides by the
feature's size, and vorticity has two. Noise is the smallest feature of all, so it gains the most.
The small eddy's Rossby number is {abs(small_zeta.min()) / f:.1f}, so for it geostrophy is only a rough guide.
""")

# %% [markdown]
# ## The Rossby radius
#
# The altimeter sees the surface, but the ocean is about 4 km deep. Its flow comes in two main kinds.
#
# - In **barotropic** flow the whole column moves as one.
# - In **baroclinic** flow the current changes with depth. The simplest picture is a light, warm layer of depth $H$ over a heavy abyss at rest. Where the surface
#   is high, the boundary between them bulges *down*, by just enough to leave the deep pressure unchanged. That takes a bulge of $\eta\,g/g'$, where the
#   *reduced gravity* $g' = g\,\Delta\rho/\rho$ is gravity times the layers' small relative difference in density. So 20 cm at the surface means about 100 m below.
#
# Waves on that boundary travel at $\sqrt{g'H}$. They start to flatten any bulge, but after a time $1/f$ the Coriolis force holds up what is left. The distance that they
# cover in that time is the **Rossby radius**, also called the *deformation radius*:
#
# $$ L_R = \frac{\sqrt{g' H}}{f}. $$
#
# It sets the size of the ocean's eddies, which are a few times $L_R$ in radius.

# %%
reduced_gravity = g * 2 / 1025  # the abyss is 2 kg m⁻³ denser
H = 400  # m
L_R = np.sqrt(reduced_gravity * H) / f

# %% tags=["remove-input"] jupyter={"source_hidden": true}
atlas = load_shipped("rossby_radius").rossby_radius
sea = (
    load_shipped("relief").relief.interp(
        latitude=atlas.latitude, longitude=atlas.longitude
    )
    < 0
)
north_of = np.arange(10, 66)
fig, (ax,) = style.panels("")
ax.semilogy(
    north_of,
    L_R * f / (2 * omega * np.sin(np.radians(north_of))) / 1e3,
    label="Our one layer",
)
ax.semilogy(
    north_of,
    atlas.where(sea.values).median("longitude").interp(latitude=north_of),
    "k",
    label="The real ocean",
)
ax.set(xlabel="Latitude (°N)", ylabel="Rossby radius (km)", xlim=(10, 65))
ax.set_yticks([5, 10, 20, 50, 100], labels=["5", "10", "20", "50", "100"])
ax.minorticks_off()
ax.legend()
lesson.figure(
    "rossby_radius",
    fig,
    alt="The Rossby radius falls from about 100 km in the tropics to under 10 km at high latitudes.",
    caption=f"""
    **Eddies shrink towards the pole.** Our layer's radius is {L_R / 1e3:.0f} km at {latitude:g}°N. The real one, here the median round each
    latitude of an atlas ([credits](../docs/data.md)), falls faster, because cold seas have less contrast in density. Outside the tropics, both are far less than the distance between tracks.
    """,
)

# %% [markdown]
# ## Potential vorticity
#
# Geostrophy says how the water moves, but not how the map will change. For that we need something that the water keeps. A column of water spins faster when it is stretched, as a skater
# does who pulls in her arms. Its total spin is its own, $\zeta$, plus the Earth's, $f$. So a column of thickness $h$ keeps the ratio $(f + \zeta)/h$, its **potential vorticity** (PV).
#
# In our layer, $h = H + \eta g/g'$, which is $H\,[1 + \psi/(f L_R^2)]$. Take $\zeta$ to be small beside $f$, and the bulge small beside $H$. Use $1/(1 + \epsilon) \approx 1 - \epsilon$,
# and drop the product of the two small terms. Then the ratio is about $(f + q)/H$, where
#
# $$ q = \nabla^2\psi - \frac{\psi}{L_R^2}. $$
#
# From here on, "PV" means this $q$. Its first term is spin, and its second is *stretching*. So the water keeps $f + q$. But $f$ grows northward, at the rate $\beta = df/dy$, and water that moves north must give up some $q$. As an equation,
#
# $$ \frac{\partial q}{\partial t} + J(\psi, q) + \beta\,\frac{\partial\psi}{\partial x} = 0, \qquad
# J(\psi, q) = u\,\frac{\partial q}{\partial x} + v\,\frac{\partial q}{\partial y}. $$
#
# The **Jacobian** $J$ is shorthand for being carried by the current, or *advection*. The term in $\beta$ makes patterns drift west, as *Rossby waves*. These two equations are the **quasigeostrophic** (QG) model. To use it, move $q$ for a short time, find the new $\psi$
# from it, and repeat.
#
# Finding $\psi$ from $q$ is called *inversion*, and is easy with waves. Any map on a periodic square, one whose opposite edges are joined, is a sum of waves $e^{i(kx + ly)}$. Each is a
# **Fourier mode**, with *wavenumbers* $k$ and $l$, which are $2\pi$ over its wavelength along each axis, and a complex amplitude $\hat\psi$ that holds its size and its phase. For one mode, $\nabla^2$ just multiplies by $-(k^2 + l^2)$. So inversion is a division.

# %%
k = 2 * np.pi * np.fft.fftfreq(len(x), step)


def invert(q, radius):
    to_pv = -(k**2 + k[:, None] ** 2) - 1 / radius**2
    return np.fft.ifft2(np.fft.fft2(q) / to_pv).real


q = 0.3 * f * np.exp(-(x**2 + y**2) / 15e3**2)  # one small patch of PV
heights = {radius: f / g * invert(q, radius) for radius in (15e3, 30e3, 60e3)}

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, (left, right) = style.panels(
    "A patch of PV", "The SSH that it makes", sharex=True
)
left.plot(km, q[64] / f, "k")
left.set(xlabel="x (km)", ylabel="q / f", xlim=(-200, 200))
for (radius, height), dashes in zip(
    heights.items(), ("-", "--", ":"), strict=True
):
    right.plot(
        km, 100 * height[64], ls=dashes, label=f"$L_R$ = {radius / 1e3:.0f} km"
    )
right.set(xlabel="x (km)", ylabel="SSH (cm)")
right.legend()
lesson.figure(
    "inversion",
    fig,
    alt="A narrow patch of potential vorticity, and the wider lows that it makes.",
    caption="""
    **PV acts at a distance.** A simulated patch of positive PV makes a low that reaches a few Rossby radii beyond it. So one eddy can
    push another. And SSH is a blurred picture of PV, in which small features hardly show.
    """,
)

# %% [markdown]
# A model may have several layers, each with its own $\psi$ and $q$. The stretching then depends on the *difference* of $\psi$ between neighbouring layers. If the upper layer is made to flow faster than the
# lower, weak disturbances feed on that *shear* and grow into eddies. This is *baroclinic instability*, and it drives the simulated oceans of three lessons.
#
# ## Two estimates of one number
#
# Now to estimation, where the letters $x$, $y$ and $H$ have other meanings. Suppose that a model says the SSH here is $x^f$, the **forecast**, and an altimeter says that it is $y$, the **observation**. Each is right on average, and their errors are independent, with variances
# $P$ and $R$. What should we believe? Move from the forecast a share $K$ of the way to the observation:
#
# $$ x^a = x^f + K\,(y - x^f). $$
#
# The result is the **analysis**. The bracket is the **innovation**, the news that the observation brings, and $K$ is the **gain**. The analysis is $(1 - K)\,x^f + K y$, and the variances of
# independent errors add, so its own error has the variance $(1 - K)^2 P + K^2 R$. Set the derivative of that to zero, and the best gain and the variance that it leaves are
#
# $$ K = \frac{P}{P + R}, \qquad P^a = (1 - K)\,P. $$
#
# So lean towards whichever errs less. Nearly every method in this book is this formula, with more numbers. We test it by brute force.

# %%
P, R = 4.0**2, noise**2  # cm²
forecast_errors = rng.normal(0, np.sqrt(P), 100_000)
observation_errors = rng.normal(0, np.sqrt(R), 100_000)


def analysis_error(K):
    return rms(forecast_errors + K * (observation_errors - forecast_errors))


best_gain = P / (P + R)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, (ax,) = style.panels("")
gains = np.linspace(0, 1, 41)
ax.plot(
    gains, [analysis_error(K) for K in gains], "k", label="From 100,000 trials"
)
ax.plot(
    best_gain,
    np.sqrt((1 - best_gain) * P),
    "o",
    color=style.RED,
    label="The formula's best",
)
ax.set(
    xlabel="Gain K, from the forecast alone to the observation alone",
    ylabel="Rms error (cm)",
    xlim=(0, 1),
    ylim=0,
)
ax.legend(loc="lower left")
lesson.figure(
    "two_estimates",
    fig,
    alt="The error of a blend of two estimates has a broad minimum below both ends.",
    caption=f"""
    **A blend beats both.** *Rms* is the root of the mean square. The simulated forecast errs by 4 cm and the observation by {noise:g} cm, but the best blend by {analysis_error(best_gain):.1f} cm.
    """,
)

# %% [markdown]
# **Exercise 2: The wrong variance.** We seldom know $P$. Suppose that we take it to be twice what it is. Predict whether the analysis gets worse by about 5%, 25% or 100%. Change the gain
# to check, and explain the answer from the picture.

# %% tags=["solution"] jupyter={"source_hidden": true}
wrong_gain = 2 * P / (2 * P + R)
loss = analysis_error(wrong_gain) / analysis_error(best_gain) - 1

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
It gets worse by {loss:.0%}. The gain moves from {best_gain:.2f} to {wrong_gain:.2f}, but a smooth curve is flat at its minimum, so a small mistake in the gain costs only its square. That is why
the studies in this book can get by with rough guesses of their errors. The error that we *state* for the analysis is less forgiving, since it is worked out from the wrong $P$.
""")

# %% [markdown]
# ## Optimal interpolation
#
# An observation also tells us about its neighbourhood: if the sea is high here, it is probably high 20 km away. The measure of this is the **covariance** of two errors, the mean of their product. Divide it by both rms errors, and it is their
# *correlation*, between −1 and 1.
#
# List all the unknown heights in a vector $\mathbf{x}$, the **state**, and the covariances of the forecast's errors in a matrix $\mathbf{P}$. List the observations in $\mathbf{y}$, and their errors' covariances in $\mathbf{R}$. A matrix $\mathbf{H}$
# says what each observation sees, so that $\mathbf{H}\mathbf{x}$ is what perfect instruments would read. Here, each of its rows picks out one point. The same search for the least error now gives
#
# $$ \mathbf{x}^a = \mathbf{x}^f + \mathbf{K}\,(\mathbf{y} - \mathbf{H}\mathbf{x}^f), \qquad
# \mathbf{K} = \mathbf{P}\mathbf{H}^T (\mathbf{H}\mathbf{P}\mathbf{H}^T + \mathbf{R})^{-1}, \qquad
# \mathbf{P}^a = \mathbf{P} - \mathbf{K}\mathbf{H}\mathbf{P}. $$
#
# Compare it with $P/(P + R)$. The inverted matrix is the innovations' covariance, as $P + R$ was. And $\mathbf{P}\mathbf{H}^T$ is the covariance of each unknown with each observed point, which is what carries the news
# from where we looked to where we did not. When $\mathbf{P}$ is fixed in advance, this is **optimal interpolation** (OI).
#
# We try it along a line. The forecast is a flat sea, $\mathbf{x}^f = 0$, which errs by 10 cm, and the correlation falls off over 80 km.

# %%
line = np.arange(0, 1001, 5.0)  # km


def covariance(length):
    return 10**2 * np.exp(-(((line[:, None] - line) / length) ** 2))  # cm²


def interpolate(observed, points, length):
    P = covariance(length)
    H = np.eye(len(line))[points]
    R = noise**2 * np.eye(len(points))
    K = P @ H.T @ np.linalg.inv(H @ P @ H.T + R)
    return K @ observed, np.sqrt(np.diag(P - K @ H @ P))  # and its rms error


jitter = 1e-6 * np.eye(len(line))  # keeps the next line clear of rounding
# shape @ shape.T is the covariance, so shape @ random numbers is a random sea.
shape = np.linalg.cholesky(covariance(80) + jitter)
truth = shape @ rng.standard_normal(len(line))
points = np.r_[5:90:12, 150:200:12]  # every 60 km, but for one gap
observed = truth[points] + rng.normal(0, noise, len(points))
estimate, error = interpolate(observed, points, length=80)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, (ax,) = style.panels("", height=3.2)
ax.fill_between(
    line,
    estimate - error,
    estimate + error,
    color=style.SKY,
    alpha=0.35,
    lw=0,
    label="Its stated error",
)
ax.plot(line, estimate, label="Analysis")
ax.plot(line, truth, "k", label="Truth")
ax.plot(line[points], observed, "o", color=style.RED, label="Observed")
ax.set(xlabel="Distance (km)", ylabel="SSH (cm)", xlim=(0, 1000))
style.legend_below(fig, ax)
lesson.figure(
    "optimal_interpolation",
    fig,
    alt="An interpolated curve follows the truth near observations, and returns to zero in a gap.",
    caption="""
    **OI of a simulated line.** Near the observations the analysis follows the truth. In the gap it falls back to the forecast, and its stated error
    rises to the forecast's own. The truth should lie in the band about two thirds of the time.
    """,
)

# %% [markdown]
# **Exercise 3: Too long a reach.** Tell the analysis that the correlation falls off over 300 km, while the truth keeps its 80. Predict what happens to the stated error, and to the actual one. Try it on
# many truths, and explain.

# %% tags=["solution"] jupyter={"source_hidden": true}
truths = shape @ rng.standard_normal((len(line), 500))
seen = truths[points] + rng.normal(0, noise, (len(points), 500))
stated, actual = {}, {}
for length in (80, 300):
    estimates, errors = interpolate(seen, points, length)
    stated[length], actual[length] = rms(errors), rms(estimates - truths)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
With the right length the stated error is {stated[80]:.1f} cm, and the actual one {actual[80]:.1f}. With 300 km the stated error *falls* to {stated[300]:.1f} cm, while the actual one *rises* to {actual[300]:.1f}.
The formula for $\\mathbf{{P}}^a$ never looks at the data, only at what we told it. A smooth sea would be easy to map, so it is confident, and wrong. Always test a stated error on data that were held back.
""")

# %% [markdown]
# ## The Kalman filter
#
# Observations keep arriving, and yesterday's analysis is a good start for today's forecast. Let the state be one number again, which in each step keeps a share $A$ of itself, and gets a random kick of variance $Q$. The
# kick stands for all that our model leaves out, so $Q$ is the *model's error*. Each step then has two halves.
#
# 1. **Forecast.** Run the model: $x^f = A\,x^a$. The old error is carried along too, and the unknown kick adds to it: $P = A^2 P^a + Q$.
# 2. **Analysis.** Blend in the new observation, with $K = P/(P + R)$, just as before.
#
# That is the **Kalman filter**. It is OI with a $P$ that is worked out from the model, and not fixed. With many numbers, $A$ is a matrix, and $\mathbf{P} = \mathbf{A}\mathbf{P}^a\mathbf{A}^T + \mathbf{Q}$. Using observations
# to keep a model on track, in this way or any other, is called **data assimilation**.

# %%
A, Q = 0.95, 2.0  # Q is in cm²
signal = np.zeros(1000)
for t in range(1, len(signal)):
    signal[t] = A * signal[t - 1] + rng.normal(0, np.sqrt(Q))
data = signal + rng.normal(0, noise, len(signal))


def kalman_filter(data, Q, R):
    x, P, history = 0.0, 100.0, []  # at first we know next to nothing
    for y in data:
        x, P = A * x, A**2 * P + Q  # the forecast
        K = P / (P + R)
        x, P = x + K * (y - x), (1 - K) * P  # the analysis
        history.append((x, P, K))
    return np.transpose(history)


filtered, variance, gain = kalman_filter(data, Q, noise**2)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, (left, right) = style.panels(
    "The estimate", "The gain", width_ratios=[2.5, 1], height=3.1
)
left.plot(data[:80], ".", color=style.GREY, label="Observed")
left.plot(signal[:80], "k", label="Truth")
left.plot(filtered[:80], color=style.RED, label="Filter")
left.set(xlabel="Step", ylabel="SSH (cm)")
right.plot(gain[:12], "o-", color=style.RED, ms=3)
right.set(xlabel="Step", ylabel="K", ylim=(0, 1))
style.legend_below(fig, left)
lesson.figure(
    "filter",
    fig,
    alt="A Kalman filter follows a noisy series, and its gain settles to a constant.",
    caption=f"""
    **Filtering a simulated series.** (a) The observations err by {rms(data - signal):.1f} cm, and the filter by {rms(filtered - signal):.1f}. It lags
    a little behind each turn. (b) The gain soon settles, where each analysis takes away as much variance as each forecast adds.
    """,
)

# %% [markdown]
# ## The smoother
#
# The filter lags because it knows only the past. When the whole record is in hand, we can do better. Start at the end, where the filter has seen everything, and go backward. At each step, ask how far
# the final estimate $x^s$ for the *next* time is from what we had forecast for it. Part of that surprise was the kick, and the rest was our error at *this* time. So we correct by the share that was ours:
#
# $$ x^s_t = x^a_t + \frac{A\,P^a_t}{A^2 P^a_t + Q}\,\left(x^s_{t+1} - A\,x^a_t\right). $$
#
# It is the gain's formula once more: the covariance of our error with the surprise, over the variance of the surprise. This is the **Rauch–Tung–Striebel smoother**.

# %%
smoothed = filtered.copy()
for t in reversed(range(len(data) - 1)):
    share = A * variance[t] / (A**2 * variance[t] + Q)
    smoothed[t] += share * (smoothed[t + 1] - A * filtered[t])

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, (ax,) = style.panels("", height=3.1)
ax.plot(signal[:80], "k", label="Truth")
ax.plot(filtered[:80], "--", color=style.RED, lw=1.1, label="Filter")
ax.plot(smoothed[:80], color=style.BLUE, lw=2, label="Smoother")
ax.set(xlabel="Step", ylabel="SSH (cm)")
style.legend_below(fig, ax)
lesson.figure(
    "smoother",
    fig,
    alt="The smoother follows the truth without the filter's lag.",
    caption=f"""
    **Smoothing the same simulated series.** The lag is gone, and the rms error falls from {rms(filtered - signal):.1f} to {rms(smoothed - signal):.1f} cm. Sharp peaks are still blunted.
    """,
)

# %% [markdown]
# **Exercise 4: Too much faith in the model.** Tell the filter that $Q$ is a hundredth of its true value. Predict what happens to the gain and to the error. Then compare each innovation with the next one, for both
# filters. Explain how you could spot the mistake without knowing the truth.


# %% tags=["solution"] jupyter={"source_hidden": true}
def innovations_memory(estimates):
    innovation = data[1:] - A * estimates[:-1]
    return np.corrcoef(innovation[1:], innovation[:-1])[0, 1]


stubborn, _, low_gain = kalman_filter(data, Q / 100, noise**2)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
The gain settles at {low_gain[-1]:.2f} in place of {gain[-1]:.2f}, so the filter hardly listens, and its error grows from {rms(filtered - signal):.1f} to {rms(stubborn - signal):.1f} cm. Each innovation's correlation with the next is
{abs(innovations_memory(filtered)):.2f} in size for the right filter, and {innovations_memory(stubborn):.2f} for this one. A filter that uses all the news is surprised afresh each time: its innovations
are *white*, which means uncorrelated. One that is wrong in the same direction step after step has news left over. This test needs only the data.
""")

# %% [markdown]
# ## Aliasing
#
# What happens to a wave that is too short for the points that observe it? Take $2N$ evenly spaced points round a periodic line, and count a wave's wavenumber $k$ as the number of its crests on the line. The shortest wave that they can show has two points
# to a wavelength, so $k = N$. That is the **Nyquist wavenumber**.
#
# Shorter waves do not vanish. At the points $x_j = 2\pi j/2N$, adding $2N$ to $k$ adds $j$ whole turns to the phase $k x_j$, which changes nothing. So the waves $k$, $k \pm 2N$, $k \pm 4N$ and so on all give the same samples. They are
# **aliases** of each other. A negative wavenumber is the same wave with its phase reversed, since $\cos(-kx + \phi) = \cos(kx - \phi)$.

# %%
N = 4
ring = np.linspace(0, 2 * np.pi, 400)
samples = 2 * np.pi * np.arange(2 * N) / (2 * N)
short, long = np.cos(7 * samples), np.cos((7 - 2 * N) * samples)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, (ax,) = style.panels("", height=2.6)
ax.plot(ring, np.cos(7 * ring), color=style.GREY, lw=1, label="k = 7")
ax.plot(ring, np.cos(ring), label="k = −1")
ax.plot(samples, short, "o", color=style.RED, label="Eight samples")
ax.set(xlabel="x (radians)", ylabel="Height (any unit)")
style.legend_below(fig, ax)
lesson.figure(
    "aliasing",
    fig,
    alt="A short wave and a long wave pass through the same eight samples.",
    caption="""
    **Two waves, one set of samples.** From these points alone, nobody could tell a wave with seven crests from a wave with one. The short wave's
    energy is not lost: it is credited to the long one.
    """,
)

# %% [markdown]
# **Exercise 5: A tide in disguise.** Aliasing happens in time too. The main tide has a period of 12.4206 hours, and the TOPEX/POSEIDON satellite came back every 9.9156 days. Predict the period that the tide seems to have.
# Sample it to check. A large eddy takes about two months to pass a point, so explain why the tides must be removed before we study eddies.

# %% tags=["solution"] jupyter={"source_hidden": true}
period, repeat = 12.4206 / 24, 9.9156  # days
turns = repeat / period  # of the tide, between two visits
predicted = repeat / abs(turns - round(turns))

tide = np.cos(2 * np.pi * turns * np.arange(2000))
strongest = np.abs(np.fft.rfft(tide)).argmax()
found = 1 / np.fft.rfftfreq(len(tide), repeat)[strongest]

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
The tide turns {turns:.2f} times between visits, and the satellite sees only the fraction. So the period seems to be {predicted:.0f} days, and the samples' strongest Fourier mode has {found:.0f}. Eddies
take about that long to pass, so no averaging in time could part the two.
""")

# %% [markdown]
# ## Empirical orthogonal functions
#
# A map has thousands of points, and a covariance matrix has that number squared. But neighbouring points move together, so a few patterns often describe most of a record. Take away the time mean, and find the one
# pattern whose multiples fit all the maps best. Then find the best pattern for what is left, and so on. These are the **empirical orthogonal functions** (EOFs), or just *modes*. The multiple of a pattern in each map is its *amplitude*.
#
# The EOFs are the eigenvectors of the record's covariance matrix, and each eigenvalue is the variance that its pattern accounts for. A singular value decomposition finds them all at once. We give it a record with two
# patterns in it: a broad seasonal one, and a narrow, faster one.


# %%
def eofs(maps):  # [time, place]
    anomalies = maps - maps.mean(axis=0)
    amplitudes, sizes, patterns = np.linalg.svd(anomalies, full_matrices=False)
    return patterns, amplitudes * sizes, sizes**2 / np.sum(sizes**2)


weeks = np.arange(156)[:, None]
seasons = 10 * np.sin(np.pi * line / 1000) * np.cos(2 * np.pi * weeks / 52)
seesaw = 6 * np.sin(4 * np.pi * line / 1000) * np.sin(2 * np.pi * weeks / 13)
record = seasons + seesaw + rng.normal(0, noise, seasons.shape)
patterns, amplitudes, shares = eofs(record)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, (left, middle, right) = style.panels(
    "The record", "Two EOFs", "Their amplitudes", height=3.3
)
image = left.pcolormesh(
    line, weeks[:, 0], record, cmap=style.SIGNED, vmin=-20, vmax=20
)
left.set(xlabel="Distance (km)", ylabel="Week")
fig.colorbar(image, label="SSH (cm)", extend="both")
for n, dashes in enumerate(("-", "--")):
    scale = np.sign(patterns[n, 15:35].sum()) / rms(
        patterns[n]
    )  # an EOF's sign is arbitrary
    middle.plot(line, scale * patterns[n], dashes, lw=1, label=f"EOF {n + 1}")
    right.plot(amplitudes[:, n] / scale, dashes, lw=1)
middle.set(xlabel="Distance (km)", ylabel="Pattern, scaled to an rms of 1")
right.set(xlabel="Week", ylabel="Amplitude (cm)")
style.legend_below(fig, middle)
lesson.figure(
    "eofs",
    fig,
    alt="A noisy record, the two patterns found in it, and their amplitudes in time.",
    caption=f"""
    **The EOFs of a simulated record.** The first two hold {shares[0]:.0%} and {shares[1]:.0%} of the variance. The third holds {shares[2]:.1%}, and is noise.
    Two numbers each week can stand in for {len(line)}.
    """,
)

# %% [markdown]
# **Exercise 6: A travelling wave.** Make a record of one wave that travels along the line, with no noise. Predict how many EOFs it needs. Check, and explain why one EOF need not be one physical process.

# %% tags=["solution"] jupyter={"source_hidden": true}
wave = np.cos(2 * np.pi * (line / 250 - weeks / 13))
_, _, wave_shares = eofs(wave)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
It needs two, with {wave_shares[0]:.0%} and {wave_shares[1]:.0%} of the variance. An EOF is a fixed pattern that can only swell and shrink. To travel takes a cosine and a sine that swell in turn,
since $\\cos(a - b) = \\cos a \\cos b + \\sin a \\sin b$. EOFs are a short description of a record, and not an explanation of it.
""")

# %% [markdown]
# ## Judging an estimate
#
# The real ocean's true state is never known. So a method is usually tried first on a **twin**: a simulated ocean, the *truth*, which is observed by simulated instruments. The method gets only those observations, and is
# scored against the truth. A twin can show that a method fails. It cannot show that it will work at sea.
#
# A score means little alone, so the lessons set each beside a simple rival:
#
# | Rival | What it is | What it tests |
# | --- | --- | --- |
# | **Climatology** | The long-term statistics, such as the mean for the time of year | Did today's data add anything? |
# | **Persistence** | The last map, unchanged | Did the model add anything? |
# | **Scrambled data** | The same method, on data whose link to the truth has been cut | How much is chance? |
#
# Two scores recur. The **explained variance** is $1 - \operatorname{var}(\text{error})/\operatorname{var}(\text{truth})$: one is perfect, zero is no better than the mean, and it can be negative. And a
# **spectrum** shows how a variance is shared among the Fourier modes, so that each size of eddy can be judged alone. A ± in this book is one *standard error*: how much the number would typically move if the experiment
# were repeated with other random numbers.
#
# You now have all the parts. [Dynamic interpolation](dynamic_interpolation.py) is the shortest lesson. Each lesson starts by naming the sections that it leans on.
