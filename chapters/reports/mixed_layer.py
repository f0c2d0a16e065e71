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

# %% tags=["parameters", "hide-input"] mystnb={"code_prompt_show": "Show the parameters"}
profile = "quick"  # "quick" for a short run, "paper" for the full one
seed = 0  # of all the random numbers; any whole number from 0
correction_size = 0.037  # m rms, of the correction to the mean SSH; 0.01 to 0.1
first_gain = 0.8  # share of the misfit for flux mode 1; 0.3 to 0.9
other_gain = 0.17  # share of the misfit for flux modes 2 to 4; 0.05 to 0.5

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.report import Report

report = Report("mixed_layer", profile, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from eddybook.book.tables import number
from eddybook.studies.mixed_layer import (
    assimilation,
    noise_free,
    real_cycle,
    survey,
)
from eddybook.studies.mixed_layer.figures import estimates, method
from eddybook.studies.mixed_layer.settings import Settings

settings = Settings(profile, correction_size, first_gain, other_gain)
mapped = report.run(survey.map_sst, settings)
tests = report.run(noise_free.run_tests, settings)
real = report.run(real_cycle.constrain_depth, settings)
causes = report.run(real_cycle.seek_cause, settings)
varied = report.run(real_cycle.vary_closure, settings)
result = report.run(assimilation.assimilate, settings)

# %% [markdown]
# ## The claims
#
# A `twin` claim tests the method. It says nothing about the real Gulf Stream. Its error is the standard error over independent
# twins. The two `real` claims have none, because nothing in them is random.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.mean_claim("ml.eof1_temperature", mapped["first_eof_share"])
report.claims(noise_free.claim_values(tests["scores"]["paper"]))
for name in ("smooth_flux", "smooth_flux_high_gain"):
    report.reading(name, noise_free.claim_values(tests["scores"][name]))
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
    misses single weeks by up to {number(shown_error)} W m⁻² in this twin.
    """,
)
report.say(f"""
The paper needs the mean flux because, over a year, it balances advection (17), so the tendency's EOFs know
nothing of its pattern. It needs the residual because the jet would otherwise rebuild the fine structure
every week, and the filter would take that for a flux. Here neither matters much. Leaving them out multiplies
the rms error by {report["ml.mean_flux_needed"]} and {report["ml.residual_needed"]}.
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
# ### Why the seasonal cycle differs
#
# The estimate's cycle comes too early. We look for the cause by changing one input at a time. The last case has no model and no
# filter: it is the heat that the layer stores, $\rho c_p h\,\partial T/\partial t$, from the atlas's depth and the SST.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for id, text, cycle in (
    ("free", "As claimed", real["free"]),
    ("still", "No mean currents", causes["no currents"]),
    ("twice", "Twice the currents", causes["twice"]),
    ("atlas", "The atlas's depth", causes["atlas"]),
    ("storage", "Storage alone", causes["storage"]),
):
    report.finding(
        f"cause_{id}_r", f"{text}: correlation", cycle["correlation"]
    )
    report.finding(
        f"cause_{id}_lead", f"{text}: days early", cycle["lead_days"]
    )
report.findings_table("cause")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
The filter is not the cause, nor is our closure: storage alone is {report["cause_storage_lead"]} days early too. The mismatch lies
between the climatologies themselves. Weak currents explain little of it, since doubling them gains only two days. What is missing from
the budget is open.
""")

# %% [markdown]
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
    and changes the fourth {report["ml.smoother_effect"]} times as much. As in the paper, the stated error in (c) is the rms of the four
    modes' errors. The actual one is the same for their misfit to the true $Q/h$.
    """,
)

# %% [markdown]
# ### Against the truth
#
# The scores of the estimate with the higher gains, in Figs. 12 and 14 of the lesson, beside two rivals that need no SST. Each is
# shifted to the mean flux that the filter is given. The twin's flux is built on the same climatology, which flatters that rival.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
RIVALS = {
    "filter": "the filter",
    "climatology": "a climatology",
    "sunlight": "sunlight alone",
}
for score, text in (("r", "correlation"), ("rms", "rms error, W m⁻²")):
    for id, name in RIVALS.items():
        report.mean_finding(
            f"skill_{id}_{score}",
            f"Area mean, {name}: {text}",
            scores["rivals"][id][score],
        )
for id, text in (
    ("anomaly", "Area mean, the filter: correlation without the seasons"),
    ("four", "Each cell: rms error with four modes, W m⁻²"),
    ("one", "Each cell: rms error with one mode, W m⁻²"),
):
    report.mean_finding(f"skill_{id}", text, scores["skill"][id])
for id, text in (("error", "Stated"), ("actual", "Actual")):
    report.mean_finding(
        f"skill_smoother_{id}",
        f"{text} error of Fig. 13c, °C per day (the paper states 0.015)",
        scores["smoother"][id],
    )
report.findings_table("skill")

# %% [markdown]
# ## Why the noise-free test differs
#
# The paper's planted flux came from a weather model, and ours has the twin's weekly storms. One reading takes the storms out of
# it. A control then raises the flux's gain too.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.readings_table("smooth_flux", "smooth_flux_high_gain")

# %% [markdown]
# To see where the error arises, we take the test apart. *Smoothing alone* gives the filter and smoother the true series, with no
# model in between. *Four modes alone* keeps the best fit of the modes to the true $Q/h$. In the *calm* test the wind and the sunlight
# lose their weather too, so that the layer's depth changes smoothly.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
PLANTED = {"paper": "Stormy", "smooth_flux": "Smooth", "calm": "Calm"}
for id, text in (
    ("synthetic_error", "largest error, W m⁻²"),
    ("filter_error", "the same without the smoother"),
    ("blur_error", "the same from smoothing alone"),
    ("truncation_error", "the same from four modes alone"),
    ("rms_error", "rms error, W m⁻²"),
    ("filter_rms", "the same without the smoother"),
    ("leading_modes", "smaller correlation of modes 1 and 2"),
    ("blurred_modes", "the same from smoothing alone"),
):
    for test, name in PLANTED.items():
        report.mean_finding(
            f"test_{test}_{id}", f"{name}: {text}", tests["scores"][test][id]
        )

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.tables import table

ROWS = {
    "synthetic_error": "Largest error of the area mean, W m⁻²",
    "filter_error": "… without the smoother",
    "blur_error": "… from smoothing alone",
    "truncation_error": "… from four modes alone",
    "rms_error": "Rms error of the area mean, W m⁻²",
    "filter_rms": "… without the smoother",
    "leading_modes": "Smaller correlation of modes 1 and 2",
    "blurred_modes": "… from smoothing alone",
}
table(
    ["At gain 0.5", *PLANTED.values()],
    [
        [text, *(report[f"test_{test}_{id}"] for test in PLANTED)]
        for id, text in ROWS.items()
    ],
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
**The largest error is the storms', at this gain.** A gain of 0.5 cannot follow weekly weather: smoothing alone, with no model at all, misses by {report["test_paper_blur_error"]} W m⁻². Without the storms the error falls to
{report["test_smooth_flux_synthetic_error"]}, which is still outside the band. They are not the whole cause, then. Even for a smooth flux, smoothing alone costs {report["test_smooth_flux_blur_error"]}, and keeping only four modes
costs {report["test_smooth_flux_truncation_error"]}. Nor does the smoother help here: the filter alone misses the stormy flux by {report["test_paper_filter_error"]}. No test of ours reaches the paper's 10 W m⁻².

**The second mode's poor correlation is open.** It is not the weather, for the calm test gives {report["test_calm_leading_modes"]}. Nor is it the gain, for smoothing alone would leave {report["test_calm_blurred_modes"]} there,
though with storms it leaves only {report["test_paper_blurred_modes"]}.
""")

# %% [markdown]
# ## Where we depart from the paper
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
# - **The first week's flux** is first guessed from that week's budget, not from a weather model.
# - **The smoother** revises $Q/h$. The paper does not say which $h$ turns that into $Q$. We run the model again with the smoothed
#   heating, and all the fluxes shown are from that run.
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
