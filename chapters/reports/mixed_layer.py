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
# # Report: surface heat flux
#
# *What we reproduce of [Kelly and Qiu (1995)](../references.md). [The lesson](../mixed_layer.py) has the method, its
# equations and the other figures, from the same run. The data are a simulated Gulf Stream, the* twin, *and real
# climatologies. Each caption says which.*

# %% tags=["parameters"]
profile = "quick"  # or "paper"
seed = 0
correction_size = 0.037  # m rms, of the correction to the mean SSH

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from eddybook.book.report import Report
from eddybook.book.tables import number
from eddybook.studies.mixed_layer import (
    assimilation,
    noise_free,
    real_cycle,
    survey,
)
from eddybook.studies.mixed_layer.figures import estimates, method
from eddybook.studies.mixed_layer.settings import Settings

report = Report("mixed_layer", profile, seed)
settings = Settings(profile, correction_size)
mapped = report.run(survey.map_sst, settings)
tests = report.run(noise_free.run_tests, settings)
real = report.run(real_cycle.constrain_depth, settings)
varied = report.run(real_cycle.vary_closure, settings)
result = report.run(assimilation.assimilate, settings)

# %% [markdown]
# ## The claims
#
# A `twin` claim tests the method. It says nothing about the real Gulf Stream.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.mean_claim("ml.eof1_temperature", mapped["first_eof_share"])
for name in (
    "synthetic_error",
    "leading_modes",
    "higher_modes",
    "mean_flux_needed",
    "residual_needed",
):
    report.mean_claim(f"ml.{name}", tests["scores"]["paper"][name])
report.claim("ml.depth_constraint_bias", real["spring_bias"])
report.claim("ml.seasonal_cycle", real["free"]["correlation"])
scores = result["scores"]
report.mean_claim("ml.ssh_correction", scores["ssh"]["fitted"])
for name in ("innovation_redness", "low_gain_winter", "smoother_effect"):
    report.mean_claim(f"ml.{name}", scores["gains"][name])
report.claims_table()

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
The figures show one twin, and the numbers are means over all the twins. The number of twins in this run is
{settings.twins}.
""")

# %% [markdown]
# ## Three tests without noise
#
# The paper first lets the model make its own data for a year, from a flux that is the time mean plus two
# EOFs. The filter then has a perfect model, and a gain of 0.5. Does it need the mean in (18)? Does it need
# the residual in (20)? And how well does it recover four modes?

# %% tags=["remove-input"] jupyter={"source_hidden": true}
shown_error = tests["scores"]["paper"]["synthetic_error"][0]
report.figure(
    "fig06",
    method.noise_free_test(tests["shown"]),
    alt="True and estimated flux, and four modal amplitudes, in the noise-free test.",
    caption=f"""
    **Figure 6.** The noise-free test, on simulated data. The estimate (dashed) follows the seasons, and
    misses single weeks by up to {number(shown_error)} W m⁻² in this twin. It is also too high in spring, when the layer shoals.
    """,
)
report.say(f"""
The paper needs the mean flux because, over a year, it balances advection (17), so the tendency's EOFs know
nothing of its pattern. It needs the residual because the jet would otherwise rebuild the fine structure
every week, and the filter would take that for a flux. Here neither matters much. Leaving them out multiplies
the rms error by {report["ml.mean_flux_needed"]} and {report["ml.residual_needed"]}. We return to this below.
""")

# %% [markdown]
# ## The depth, on real data
#
# The two estimates in Fig. 7 of the lesson, and the sunlight, scored against Esbensen and Kushnir's monthly net flux.
# Each week the depth is pulled towards climatology by a share $c$. Both estimates run early in spring.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
cycles = {"free": "c = 0", "held": "c = 0.3", "sun": "Sunlight alone"}
for id, name in cycles.items():
    report.finding(
        f"real_{id}_r", f"{name}: correlation", real[id]["correlation"]
    )
    text = f"{name}: rms error about the annual mean, W m⁻²"
    report.finding(f"real_{id}_rms", text, real[id]["rms_error"])
report.findings_table("real")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
The correlation, {report["ml.seasonal_cycle"]}, falls short of its claim's band, and says little for the method. Sunlight alone,
which is an input, earns {report["real_sun_r"]}, and has a smaller rms error than the free-depth estimate.
""")

# %% [markdown]
# The likeliest cause of the early spring is
# advection: the SST stops falling in March, while the sea is still losing heat, and the smooth climatological
# currents bring too little heat to explain that. We have not tested that, but neither the
# constraint nor [another closure](#the-closure) brings the correlation into its band.
#
# ## The experiments, on the twin
#
# ### The mean SSH
#
# The scores of the correction in Figs. 8 and 9 of the lesson.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for id, text in (
    ("rerun", "Share of the squared error gone when the filter is rerun"),
    ("recovered", "Correlation of the correction with the one needed"),
):
    report.mean_finding(f"ssh_{id}", text, scores["ssh"][id])
report.findings_table("ssh")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.figure(
    "fig10",
    estimates.mean_height(result["shown"]),
    alt="The mean SSH before and after the correction.",
    caption="""
    **Figure 10.** The twin's simulated mean SSH, with contours every 0.1 m. The runs below use (b).
    """,
)

# %% [markdown]
# ### The gains
#
# The paper tests its gains by whether the *innovation*, data minus forecast, is white.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.figure(
    "fig11",
    estimates.innovation_spectra(result["shown"]),
    alt="Spectra of the temperature innovation for two gains.",
    caption=f"""
    **Figure 11.** The innovation of the first temperature mode, in the simulated twin. The ratio of slow to
    fast power is {report["ml.innovation_redness"]} times as large at the lower gain. Unlike the
    paper's, both spectra are red: the model's bias has a seasonal cycle, and the two-week averages overlap.
    """,
)
report.figure(
    "fig13",
    estimates.smoother(result["shown"]),
    alt="Filtered and smoothed amplitudes of two modes, and their area mean.",
    caption=f"""
    **Figure 13.** The smoother in the simulated twin. It hardly changes the first mode, whose gain is high,
    and changes the fourth {report["ml.smoother_effect"]} times as much. The stated error in (c) is several times the paper's, and
    larger than the winter's signal.
    """,
)

# %% [markdown]
# ### Against the truth
#
# The scores of the estimate with the higher gains, in Figs. 12 and 14 of the lesson.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for id, text in (
    ("r", "Area mean: correlation"),
    ("anomaly", "Area mean: correlation without the seasonal cycle"),
    ("rms", "Area mean: rms error, W m⁻²"),
    ("four", "Each cell: rms error with four modes, W m⁻²"),
    ("one", "Each cell: rms error with one mode, W m⁻²"),
):
    report.mean_finding(f"skill_{id}", text, scores["skill"][id])
report.findings_table("skill")

# %% [markdown]
# ## Where we depart from the paper
#
# ### The noise-free test

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
The paper's test comes out much better than ours, in its largest error and in its leading modes. A gain of 0.5 averages over about three
weeks, so it follows neither storms nor the jump in $Q/h$ when the layer shoals in spring. That error hides the
effects of the mean and the residual, whose claims are met only barely. With a gain near one, at paper scale, both
help as the paper says, and the leading modes are recovered. Taking the weather out of the net flux as well leaves a largest error of
{report.recorded("reading_both_synthetic_error")} W m⁻², against the paper's 10, but makes the leading modes worse. The table also scores the
filter without the smoother, since the paper's text can be read that way. Only the flux's gain changes here; the temperature's stays at 0.5.
""")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
readings = {"gain": "Gain 0.95", "calm": "No weather", "both": "Both"}
quantities = {
    "synthetic_error": "largest error of the area mean, W m⁻²",
    "leading_modes": "smaller correlation of modes 1 and 2",
    "mean_flux_needed": "error without the mean / with it",
    "residual_needed": "error without the residual / with it",
}
for id, title in readings.items():
    for name, text in quantities.items():
        report.mean_finding(
            f"reading_{id}_{name}",
            f"{title}: {text}",
            tests["scores"][id][name],
        )
for name, like in (("error", "synthetic_error"), ("modes", "leading_modes")):
    report.mean_finding(
        f"reading_filter_{name}",
        f"No smoother: {quantities[like]}",
        tests["scores"]["paper"][f"filter_{name}"],
    )
report.findings_table("reading")

# %% [markdown]
# The gain matters most, so the likeliest cause is that $Q/h$ changes faster in our test than in the paper's, through
# both the weather and the spring's sudden shoaling.
#
# ### The closure
#
# Run backwards, a mixed layer has a feedback that it lacks when run forwards. A deeper layer needs more
# cooling to match the SST, and more cooling deepens it. With $\Delta T$ fixed and no decay of the turbulence,
# the depth grows exponentially through the autumn. We began without the decay, saw this, and added it with a
# round $\delta$ = 100 m, which puts the winter depth near the atlas's. Nothing was fitted to a flux.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.finding(
    "closure_none",
    "Rms error of the cycle with no decay, W m⁻²",
    varied["closures"]["No decay"]["rms_error"],
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.figure(
    "closure",
    estimates.closures(varied),
    alt="Winter depth, flux error and correlation for nine entrainment closures.",
    caption=f"""
    **The closure matters.** The inversion of the real climatologies, with one constant changed at a time. The
    dashed line is the atlas's depth. The errors are about the annual mean. With no decay the depth reaches its limit of 1000 m,
    and the rms error is {report["closure_none"]} W m⁻².
    """,
)

# %% [markdown]
# ### Smaller things
#
# - **Advection** is upwind with a limited slope. The grid Péclet number in the jet is about 40, and
#   centred differences would ring.
# - **Appendix A** gives each image a random date. We average over the unknown dates exactly. After five
#   weeks with no image we keep the harmonics, with their error, where the paper makes no estimate.
# - **The layer** stays between 10 and 1000 m deep, and sunlight decays in it as in clear ocean water, Jerlov's type IA. We take the
#   SST as its temperature, where the paper corrects for an offset between the two.
# - **The filters' covariances** are those of random walks. The data's error is shared among the modes as
#   in the paper, and the model's is set to give the stated gain in an average week. The errors of successive maps correlate at 0.5.
# - **The first week's flux** is first guessed from that week's budget, not from a weather model. All the fluxes shown are the smoother's.
# - **Misprints.** Equation (6) has $A_h$ for $A_T$, and (15) lacks a closing $\mathbf{G}_{sm}^T$. The $\psi$ of
#   (21) is a streamfunction of velocity, not of transport.
#
# ## Beyond the paper
#
# The lesson's weighting of each cell by its own SST error. Below one, the weighted estimate is the better.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
seasons = {"cloudy": "in the cloudy winter", "rest": "in the other weeks"}
for id, when in seasons.items():
    for kind, where in (("cells", "Each cell"), ("mean", "Area mean")):
        report.mean_finding(
            f"local_{id}_{kind}",
            f"{where}: rms error, weighted / unweighted, {when}",
            scores["local"][id, kind],
        )
report.findings_table("local")
