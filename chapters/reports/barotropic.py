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
# # Report: barotropic dynamics
#
# *What we reproduce of [Chechelnitsky (1996)](../references.md). [The lesson](../barotropic.py) has the method, the twin, the models and
# the main figures, from the same run. All the SSH here is simulated.*

# %% tags=["parameters", "hide-input"] mystnb={"code_prompt_show": "Show the parameters"}
profile = "quick"  # "quick" for a short run, "paper" for the full one
seed = 0  # of all the random numbers; any whole number from 0
ssh_noise = 0.02  # m rms, the altimeter's error in each cell; 0 to 0.05
eddy_height = 0.031  # m rms, of the twin's eddies in quiet water; 0 to 0.1
basin_height = 0.027  # m rms, of its slow, basin-wide anomalies; 0 to 0.1

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.report import Report

report = Report("barotropic", profile, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from eddybook.book.tables import number, table
from eddybook.studies.barotropic import (
    claims,
    description,
    figures,
    filtering,
    power,
    regressions,
)
from eddybook.studies.barotropic.regions import NORTH, SOUTH
from eddybook.studies.barotropic.twins import Settings

settings = Settings(profile, ssh_noise, eddy_height, basin_height)
twins = report.run(description.describe_twins, settings)
fits = report.run(regressions.fit_models, settings)
filters = report.run(filtering.run_filters, settings)
causes = report.run(filtering.seek_causes, settings)
readings = report.run(claims.try_readings, settings)
sweep = report.run(power.vary_share, settings)

# %% [markdown]
# ## The claims
#
# A `calibration` row is what the twin was tuned to, and is no evidence of anything. The tuning was of the mean
# of several twins, so the quick profile's single one can miss a band. A ± is the standard error over independent twins.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
explained, shares = fits["explained"], filters["shares"]
report.claims(
    claims.of_twins(twins)
    | claims.of_fits(explained)
    | claims.of_filters(filters)
)
for name, values in readings.items():
    report.reading(name, values)
for name, runs in claims.OTHER_FITS.items():
    report.reading(name, claims.of_fits(explained, runs))
report.claims_table()

# %% [markdown]
# ## Why claims differ
#
# ### Two regressions
#
# The thesis does not say how it low-passed its data. We use all 82 cycles, which leaves twelve degrees of freedom. The reading
# uses exactly two years, as the thesis does to remove the seasons, which leaves ten. Nor does it say which data it gave to (3.21). We
# give it the band-passed data of the models before it. But its Fig. 45 is "the same as Fig. 14", which is for gridded data.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.readings_table("fourier_filter", "gridded_arx")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
Each reading is enough to bring its claim into its band. Neither fit says anything of the ocean. With shuffled forcing the
slow fit of (3.17) explains {report.recorded("null_3.17_Fourier")} under that reading, which is three inputs in ten degrees of freedom. And
the band-pass itself makes a series persist: with it, (3.21) explains {report.recorded("fit_white")} of SSH that is white noise.
""")

# %% [markdown]
# ### The Kalman filter
#
# Equation (4.35) gives the model's error a Gaussian correlation in space, times a $\delta_{ij}$ that its text says is in time. The
# reading takes that $\delta_{ij}$ in space, so that $Q$ is diagonal. It was the best of about ten that were tried, so its success
# is weak evidence.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.readings_table("white_model_error")

# %% [markdown]
# The next table has the northeast's rivals, and changes one thing at a time. In a *forgetful* twin, the cycles of all but the
# barotropic part are put in random order, so that its maps have little memory, as the thesis's first two had.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
northeast = shares["northeast"]
for id, text in (
    ("persistence", "persistence"),
    ("held", "persistence, given the forecast's boundary cells"),
    ("laplace", "the boundary data alone, by Laplace's equation"),
):
    report.mean_finding(
        f"kalman_{id}", f"Share explained by {text}", northeast[id]
    )
for id, text in (
    ("forecast", "the forecast"),
    ("persistence", "persistence"),
    ("laplace", "the boundary data alone"),
):
    report.mean_finding(
        f"kalman_inner_{id}",
        f"Share of the interior cells explained by {text}",
        filters["inner_shares"][id],
    )
report.finding(
    "kalman_steady",
    "The forecast's share in one twin, with the gain frozen after five cycles, less that without",
    filters["shown"]["frozen_forecast"] - northeast["forecast"][0],
)
for id, run, text in (
    ("drag", causes["drag"], "With the twin's drag"),
    ("conserving", causes["conserving"], "With the energy-conserving model"),
    ("forgetful", causes["forgetful"], "In a forgetful twin"),
    ("both", causes["forgetful, white"], "There, with a diagonal Q"),
):
    for name, quantity, samples in (
        ("forecast", "the forecast's share", run["forecast"]),
        (
            "lead",
            "its lead over persistence",
            run["forecast"] - run["persistence"],
        ),
        ("smoother", "the smoother's gain", run["smoother"] - run["filter"]),
    ):
        report.mean_finding(
            f"kalman_{id}_{name}", f"{text}: {quantity}", samples
        )
report.finding(
    "kalman_settle",
    "With the twin's drag: cycles to settle",
    causes["drag"]["cycles"][0],
)
for id, text in (
    ("usual", "the usual errors"),
    ("conserving", "the energy-conserving model"),
):
    report.mean_finding(
        f"kalman_central_{id}",
        f"Misfit in the central box, with {text}",
        1 - causes[f"central, {id}"]["forecast"],
    )
for box, growth in filters["growth"].items():
    report.finding(
        f"kalman_growth_{box}",
        f"Fastest mode's growth in a cycle, {box} box",
        growth,
    )
report.findings_table("kalman")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
**Four claims differ because the twin has a drag, and (1.6) has none.** Give the filter's model that drag, and change nothing else. Its forecast then explains {report["kalman_drag_forecast"]},
it leads persistence by {report["kalman_drag_lead"]}, the smoother's gain is {report["kalman_drag_smoother"]}, and it settles in {report["kalman_settle"]} cycles. All four are in their bands. Conserving energy, without the
drag, mends none of them. But the drag is our own choice for the twin, so this does not say why the thesis's forecast worked without one.

Two other things bear on these. The twin's maps persist, with a correlation of {report["bt.map_memory"]} from one to the next, which makes persistence a strong rival. In the forgetful twin the forecast leads it by
{report["kalman_forgetful_lead"]}, while being hardly any better. And the time to settle does not depend on the data at all, so the thesis's five cycles point to another $Q$, as in the reading, or to some damping that it does not state.

**A forecast's share is no evidence of dynamics.** The boundary data alone explain {report["kalman_laplace"]}, twice what the thesis's forecast did.

**The other two boxes are open.** The southeast's forecast is negative in our first twin, as the thesis's is, and positive in this one, so its sign follows the SSH that is not barotropic, which we cannot match to the real one. A diagonal $Q$ takes it
further from the claim. The central box's large misfit comes from none of the changes that we tried: the usual errors, the energy-conserving model, a diagonal $Q$, and the first twin.
""")

# %% [markdown]
# ## Where we depart from the thesis
#
# - **The equation has growing modes.** Over rough relief (1.6) does not conserve energy, as it has no $1/h$ inside its Laplacian. The
#   table above gives the growth. The twin and `eddybook assimilate` use a form that does conserve it.
# - **The forecast's share** includes the boundary cells, a quarter of the box, where the forecast *is* the data. The thesis does
#   not say that it left them out.
# - **The step** is Crank and Nicolson's. Forward Euler, as printed in (4.24), amplifies every Rossby wave, and
#   the thesis's runs used leapfrog. We let $f$ and $\beta$ vary with latitude.
# - **The errors** $Q$, $R$ and $P(0)$ are those in the footers of the thesis's figures, where its text has $Q$ = 2 cm².
#   We add the model's error straight to the SSH of every cell, so the thesis's $\Gamma$, which maps the control to the state, is the
#   identity. The filter is exact, and the steady one is shown beside it.
# - **The averages of coefficients** are over three cells each way, as its text says. Its figures' headers say four.
# - **The time derivative** in (3.20) is centred, over two cycles.
# - **The seasonal cycle** is a least-squares fit to the whole record, not a Fourier transform of two years.
# - **Misprints.** Equation (4.8) means $P(t)$, and (4.16) should be $M = Q \Gamma^T P(t+1, -)^{-1}$. The potential
#   vorticity is $(1 + \beta_0 y)/h$. The inverted barometer is −1 cm per millibar.
#
# ## The twin
#
# Its amplitudes were fitted to the ten `calibration` rows and to nothing else, and were fixed before any other claim was computed on
# it. The outliers are put where the thesis found them, so Figures 4, 6 and 7 agree with it by construction.
#
# Our first twin was fitted to the temporal variances and the forcing alone. It had the same winds and eddies, and westward waves of
# about 1000 km in place of the basin-wide anomalies. That left it too much variance across the box, by which every Kalman score is
# divided. The fit to all ten rows gives the waves no amplitude at all.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.readings_table("temporal_variance_twin")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for stage, text in (
    ("deseasoned", "at 2°"),
    ("filtered", "after 10° averaging"),
):
    report.mean_finding(
        f"share_{stage}",
        f"Barotropic share of the non-seasonal variance, northeast box, {text}",
        twins["barotropic_share"][stage],
    )
report.findings_table("share")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
The figures keep the thesis's numbers, and are grouped by subject. They show one twin, and a caption's number is that
twin's own. The tables give means over all this run's twins, of which it has {settings.twins}.
In the maps, the thin line is the 4000 m isobath, and grey is land, or left out.
""")

# %% [markdown]
# ### What the filters leave
#
# These are for the northeast box, 180° to 136°W and 30° to 50°N. Figs. 5 and 11 are in the lesson.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.tab("One point")
report.figure(
    "fig02",
    figures.data.point(twins, "gridded"),
    alt="SSH against time at one point.",
    caption="""
    **Figure 2.** Simulated SSH at 160°W, 40°N, less its mean.
    """,
)
report.figure(
    "fig03",
    figures.data.point(twins, "deseasoned"),
    alt="The same series without its seasonal cycle.",
    caption="""
    **Figure 3.** The same simulated series, less its annual and semiannual harmonics too.
    """,
)
report.tab("As gridded")
report.figure(
    "fig04",
    figures.data.spatial_variance(twins, "gridded"),
    alt="Spatial variance against time, with spikes.",
    caption="""
    **Figure 4.** The simulated SSH's variance across the box. The two large spikes are POSEIDON cycles 31 and 79.
    """,
)
report.tab("Outliers")
report.figure(
    "fig06",
    figures.data.three_cycles(twins),
    alt="SSH at every cell in three cycles.",
    caption="""
    **Figure 6.** The simulated SSH in three cycles. A few cells of cycle 79 make the whole spike.
    """,
)
report.figure(
    "fig07",
    figures.data.outlier_point(twins),
    alt="SSH against time at a cell with outliers.",
    caption="""
    **Figure 7.** The simulated SSH at one of those cells, 178°W, 50°N.
    """,
)
report.tab("Averaged")
report.figure(
    "fig08",
    figures.data.spatial_variance(twins, "averaged"),
    alt="Spatial variance after averaging.",
    caption="""
    **Figure 8.** Averaging over 10° squares removes most of the simulated spatial variance, and shrinks the spikes
    to the size of the other peaks.
    """,
)
report.figure(
    "fig09",
    figures.data.temporal_variance(twins, "averaged"),
    alt="Temporal variance after averaging.",
    caption=f"""
    **Figure 9.** The simulated temporal variance falls less, to {number(twins["variance"]["averaged"][0])}
    cm², since the seasons are large-scale. Fig. 5 of the lesson has it before averaging.
    """,
)
report.tab("Both filters")
report.figure(
    "fig10",
    figures.data.spatial_variance(twins, "filtered"),
    alt="Spatial variance after both filters.",
    caption="""
    **Figure 10.** The simulated SSH, averaged and without its seasonal cycle. The Kalman filter gets
    these data.
    """,
)
report.tab("Seasons removed")
report.figure(
    "fig12",
    figures.data.spatial_variance(twins, "deseasoned"),
    alt="Spatial variance without the seasonal cycle.",
    caption="""
    **Figure 12.** Removing the seasonal cycle alone leaves the spikes in the simulated SSH.
    """,
)
report.figure(
    "fig13",
    figures.data.temporal_variance(twins, "deseasoned"),
    alt="Temporal variance without the seasonal cycle.",
    caption=f"""
    **Figure 13.** It leaves {number(twins["variance"]["deseasoned"][0])} cm² of simulated variance. The outliers'
    cells are off the scale, as in Fig. 5 of the lesson.
    """,
)

# %% [markdown]
# ## The regressions
#
# [The lesson](../barotropic.py) defines the models. "3.15-split" takes the curl's two derivatives as separate inputs, and the last three
# fits are the other readings'. Beside each fit is its *null*: what it explains once random Fourier phases have cut the forcing's link to the
# ocean. A model's inputs from the SSH itself stay as they are, so they count in the null.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for model, data in regressions.RUNS:
    found, null = explained[model, data], fits["null"][model, data]
    for id, text, samples in (
        ("explained", "mean explained variance", found),
        ("null", "the same with shuffled forcing", null),
        ("gain", "gain from the true forcing", found - null),
    ):
        report.mean_finding(
            f"{id}_{model}_{data}", f"({model}), {data}: {text}", samples
        )
table(
    ["Fit", "Explained", "Null", "Gain"],
    [
        [f"({model}), {data}"]
        + [
            report[f"{id}_{model}_{data}"]
            for id in ("explained", "null", "gain")
        ]
        for model, data in regressions.RUNS
    ],
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for model, errors in fits["final_prediction_error"].items():
    report.mean_finding(
        f"fpe_{model[2:].replace('-', '_')}",
        f"({model}), gridded: final prediction error",
        errors,
    )
report.mean_finding(
    "fit_white",
    "(3.21), band-passed: explained variance for SSH that is white noise",
    fits["white_noise"],
)
for sign, cells in fits["curl_cells"].items():
    report.mean_finding(
        f"curl_{sign}",
        f"(3.15), gridded: cells beyond 30° whose averaged curl coefficient is {sign}",
        cells,
    )
report.findings_table("fit", "fpe", "curl")

# %% [markdown]
# ### A flat bottom
#
# Figs. 14 to 16, 20 and 23 are in the lesson. In each histogram, the dashed line is the mean, and the dotted one its null.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.tab("(3.15), slow")
report.figure(
    "fig17",
    figures.fits.explained(fits, "3.15", "low-passed"),
    alt="Explained variance of model 3.15 for long periods.",
    caption=f"""
    **Figure 17.** For periods over 100 days, (3.15) explains {explained["3.15", "low-passed"][0]:.0%} of the
    simulated SSH.
    """,
)
report.figure(
    "fig18",
    figures.fits.signs(fits, "3.15", "low-passed"),
    alt="Signs of the coefficients for long periods.",
    caption="""
    **Figure 18.** Most simulated coefficients now look significant, with signs that change from cell
    to cell. The errors are too small, because the filtered values are not independent.
    """,
)
report.figure(
    "fig19",
    figures.fits.signs(fits, "3.15", "low-passed", averaged=True),
    alt="Signs of the averaged coefficients for long periods.",
    caption="""
    **Figure 19.** The same simulated coefficients, averaged.
    """,
)
report.tab("(3.17)")
report.figure(
    "fig21",
    figures.fits.signs(fits, "3.17", "gridded"),
    alt="Signs of the coefficients of model 3.17.",
    caption="""
    **Figure 21.** The coefficients of (3.17), for the simulated SSH. Fig. 20 of the lesson has its explained variance.
    """,
)
report.figure(
    "fig22",
    figures.fits.signs(fits, "3.17", "gridded", averaged=True),
    alt="Signs of the averaged coefficients of model 3.17.",
    caption="""
    **Figure 22.** The same simulated coefficients, averaged.
    """,
)
report.tab("(3.17), slow")
report.figure(
    "fig24",
    figures.fits.signs(fits, "3.17", "low-passed"),
    alt="Signs of the coefficients of model 3.17 for long periods.",
    caption="""
    **Figure 24.** The coefficients of (3.17) for periods over 100 days, for the simulated SSH.
    Fig. 23 of the lesson has its explained variance.
    """,
)
report.figure(
    "fig25",
    figures.fits.signs(fits, "3.17", "low-passed", averaged=True),
    alt="Signs of the averaged coefficients of model 3.17 for long periods.",
    caption="""
    **Figure 25.** The same simulated coefficients, averaged.
    """,
)
report.tab("(3.15), 6°")
report.figure(
    "fig26",
    figures.fits.explained(fits, "3.15", "6°"),
    alt="Explained variance of model 3.15 on averaged data.",
    caption="""
    **Figure 26.** Model (3.15), with the simulated data averaged over 6° squares first.
    """,
)
report.figure(
    "fig27",
    figures.fits.signs(fits, "3.15", "6°"),
    alt="Signs of the coefficients on averaged data.",
    caption="""
    **Figure 27.** Its coefficients, for the simulated SSH. Averaging the data is not the same as
    averaging the coefficients, as in Fig. 16 of the lesson.
    """,
)

# %% [markdown]
# ### Relief, and time
#
# Figs. 41 and 44 are in the lesson.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.tab("(3.18)")
report.figure(
    "fig28",
    figures.fits.explained(fits, "3.18"),
    alt="Explained variance of model 3.18.",
    caption="""
    **Figure 28.** The topographic Sverdrup balance with pressure, (3.18), on the simulated data.
    """,
)
report.figure(
    "fig29",
    figures.fits.signs(fits, "3.18"),
    alt="Signs of the coefficients of model 3.18.",
    caption="""
    **Figure 29.** Its coefficients. The simulated SSH has no response to pressure at all, so any in
    (c) and (d) is chance, or the wind's by proxy.
    """,
)
report.tab("(3.19)")
report.figure(
    "fig30",
    figures.fits.explained(fits, "3.19"),
    alt="Explained variance of model 3.19.",
    caption="""
    **Figure 30.** The same balance without pressure, (3.19), on the simulated data.
    """,
)
report.figure(
    "fig31",
    figures.fits.signs(fits, "3.19"),
    alt="Signs of the coefficients of model 3.19.",
    caption="""
    **Figure 31.** Its coefficients. The curl's is mostly positive under the simulated storm tracks.
    """,
)
report.figure(
    "fig36",
    figures.fits.sizes(fits, "3.19"),
    alt="Sizes of the terms of model 3.19.",
    caption="""
    **Figure 36.** The sizes of its terms, in the simulated data.
    """,
)
report.figure(
    "fig37",
    figures.fits.size_ratios(fits, "3.19"),
    alt="Ratios of the sizes of the terms of model 3.19.",
    caption="""
    **Figure 37.** Their ratios. The simulated forcing is far too weak to explain the output, except
    in the central North Pacific and the far southeast.
    """,
)
report.tab("(3.19), north")
report.figure(
    "fig32",
    figures.fits.explained(fits, "3.19", box=NORTH),
    alt="Explained variance of model 3.19 in the north.",
    caption="""
    **Figure 32.** Model (3.19) in the simulated North Pacific.
    """,
)
report.figure(
    "fig33",
    figures.fits.signs(fits, "3.19", box=NORTH),
    alt="Signs of the coefficients of model 3.19 in the north.",
    caption="""
    **Figure 33.** Its coefficients, in the simulated North Pacific.
    """,
)
report.figure(
    "fig34",
    figures.fits.sizes(fits, "3.19", box=NORTH),
    alt="Sizes of the terms in the north.",
    caption="""
    **Figure 34.** The sizes of its terms, in the simulated North Pacific.
    """,
)
report.figure(
    "fig35",
    figures.fits.size_ratios(fits, "3.19", box=NORTH),
    alt="Ratios of the sizes of the terms in the north.",
    caption="""
    **Figure 35.** Their ratios, in the simulated North Pacific. White would be a balance.
    """,
)
report.tab("(3.20), curl")
report.figure(
    "fig38",
    figures.fits.explained(fits, "3.20-curl"),
    alt="Explained variance of model 3.20 with the curl alone.",
    caption="""
    **Figure 38.** The time-dependent balance, (3.20), with the curl as its only input, on the
    simulated data.
    """,
)
report.figure(
    "fig39",
    figures.fits.signs(fits, "3.20-curl"),
    alt="The sign of the curl's coefficient.",
    caption="""
    **Figure 39.** Its one coefficient, for the simulated data.
    """,
)
report.figure(
    "fig40",
    figures.fits.size_ratios(fits, "3.20-curl"),
    alt="The ratio of the curl's size to the output's.",
    caption="""
    **Figure 40.** The size of the simulated curl term, against the output's.
    """,
)
report.tab("(3.20)")
report.figure(
    "fig42",
    figures.fits.signs(fits, "3.20"),
    alt="Signs of the coefficients of model 3.20.",
    caption="""
    **Figure 42.** The coefficients of all of (3.20), for the simulated data. Fig. 41 of the lesson has its
    explained variance.
    """,
)
report.figure(
    "fig43",
    figures.fits.sizes(fits, "3.20"),
    alt="Sizes of the terms of model 3.20.",
    caption="""
    **Figure 43.** The sizes of its terms, in the simulated data. Fig. 44 of the lesson has their ratios.
    """,
)
report.tab("(3.21)")
report.figure(
    "fig45",
    figures.fits.explained(fits, "3.21"),
    alt="Explained variance of model 3.21.",
    caption=f"""
    **Figure 45.** The autoregressive model, (3.21), explains {explained["3.21", "band-passed"][0]:.0%}
    of the simulated vorticity.
    """,
)
report.figure(
    "fig46",
    figures.fits.signs(fits, "3.21"),
    alt="Signs of the input coefficients of model 3.21.",
    caption="""
    **Figure 46.** Its inputs' coefficients, for the simulated data.
    """,
)
report.figure(
    "fig47",
    figures.fits.persistence(fits),
    alt="The coefficient on past vorticity.",
    caption="""
    **Figure 47.** The coefficient on the last cycle's simulated vorticity, which is $-a_1$.
    It is large and positive everywhere: persistence does the explaining.
    """,
)
report.figure(
    "fig48",
    figures.fits.explained(fits, "3.21", box=SOUTH),
    alt="Explained variance of model 3.21 in the south.",
    caption="""
    **Figure 48.** Model (3.21) in the simulated South Pacific.
    """,
)

# %% [markdown]
# ## The Kalman filter
#
# ### The errors
#
# A ten-day run of the model from each map, with no assimilation, tells the data's error from the model's, if the two
# are independent (4.33, 4.34). The variance of their difference is the sum of the two errors, and the difference of their
# variances is the difference of the errors.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.tab("In time")
report.figure(
    "fig49",
    figures.filters.errors_in_time(filters),
    alt="Estimated errors of the data and of a ten-day run, against time.",
    caption=f"""
    **Figure 49.** The two errors in the simulated northeast box. Over all the twins, that of the data is
    {report["bt.data_error_share"]} of their variance.
    """,
)
report.tab("In space")
report.figure(
    "fig50",
    figures.filters.errors_in_space(filters),
    alt="Maps of the estimated errors of the data and of a ten-day run.",
    caption="""
    **Figure 50.** The same simulated errors, averaged in time. Nothing keeps such an estimate from
    being negative.
    """,
)
report.tab("The first maps")
report.figure(
    "fig51",
    figures.filters.first_maps(filters),
    alt="The first two SSH maps.",
    caption="""
    **Figure 51.** The simulated initial state, and the data ten days later.
    """,
)
report.tab("f / h")
report.figure(
    "fig52",
    figures.filters.potential_vorticity(filters),
    alt="A map of f over h.",
    caption="""
    **Figure 52.** The potential vorticity, from real relief. A steady, unforced flow would follow its
    contours.
    """,
)

# %% [markdown]
# ### The northeast
#
# Figs. 54 and 58 are in the lesson.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.tab("One cycle")
report.figure(
    "fig53",
    figures.filters.one_cycle(filters),
    alt="Forecast, filtered and observed maps at one cycle.",
    caption="""
    **Figure 53.** Cycle 25 of the simulated data, with the thesis's larger errors: $Q$ = 3, $R$ = 4
    and $P(0)$ = 36 cm².
    """,
)
report.tab("Stated errors")
report.figure(
    "fig55",
    figures.filters.stated_errors(filters),
    alt="The filter's stated error variances against time.",
    caption=f"""
    **Figure 55.** The stated errors, which do not depend on the simulated data. The forecast's is
    within 1% of its last value after {report["bt.steady_after"]} cycles. Dotted lines freeze the
    gain after five, as the thesis does.
    """,
)
report.tab("One point")
report.figure(
    "fig56",
    figures.filters.point(filters, "northeast"),
    alt="The data and three estimates at one point.",
    caption="""
    **Figure 56.** The simulated data and the estimates at 160°W, 40°N.
    """,
)

# %% [markdown]
# ### Elsewhere

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.tab("Southeast")
report.figure(
    "fig59",
    figures.filters.explained(filters, "southeast"),
    alt="Explained variance in the southeast box.",
    caption=f"""
    **Figure 59.** In the simulated southeast box, 140° to 90°W and 50° to 30°S, the forecast explains
    {number(shares["southeast"]["forecast"][0])} of the variance.
    """,
)
report.tab("Central east")
report.figure(
    "fig60",
    figures.filters.explained(filters, "central"),
    alt="Explained variance in the central east box.",
    caption=f"""
    **Figure 60.** In the simulated central east box, 152° to 118°W and 10° to 30°N, with the larger
    errors. The forecast's misfit is {number(1 - shares["central"]["forecast"][0])} times the data's variance.
    """,
)
report.figure(
    "fig57",
    figures.filters.point(filters, "central"),
    alt="The data and three estimates at a point in the central east box.",
    caption="""
    **Figure 57.** The simulated data and the estimates at 140°W, 20°N, with the usual errors.
    """,
)

# %% [markdown]
# ## Beyond the thesis
#
# ### Could the tests have said yes?
#
# What the tests report in the northeast box of the lesson's remixed twins, when they are wholly barotropic. The forecasts and persistence are scored without the boundary cells.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
pure = {test: scores[:, -1] for test, scores in sweep["scores"].items()}
for test, text in power.FITS.items():
    report.mean_finding(f"pure_{test}", f"{text}: explained", pure[test])
    report.mean_finding(
        f"pure_{test}_null", f"{text}: its null", pure[test, "null"]
    )
report.mean_finding(
    "pure_significant", "(3.20): cells with p < 0.05", pure["significant"]
)
for test, text in power.FORECASTS.items():
    report.mean_finding(f"pure_{test}", f"{text}: explained", pure[test])
for test, crossing in sweep["beats_persistence_above"].items():
    report.mean_finding(
        f"pure_crossing_{test}",
        f"{power.FORECASTS[test]} beats persistence above a barotropic share of",
        crossing,
    )
report.findings_table("pure")
