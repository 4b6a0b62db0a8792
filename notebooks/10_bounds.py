# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 10 · Bounds
#
# **You will be able to** say what a study shows with no assumption at all, narrow that down with a clinical judgement, and find how wrong MAR must be to change your conclusion.
#
# About 40 minutes. Section 2.3 of the paper. It describes the ignorance region and Zhou's method in words, so the formulas here are our reading of it, and both are cited through it.

# %%
import warnings

import numpy as np
import pandas as pd

import pvbtutor as pvb
from pvbtutor.course import check, figure, show
from pvbtutor.palette import SKY, VERMILION

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
study = pvb.datasets.hepatic()

# %% [markdown]
# ## A reviewer objects
#
# You have corrected the liver scan study of lesson 02 with BG, and report a sensitivity of 0.836. A reviewer writes: "Surely the patients who looked ill were the ones who had a biopsy. How can you assume MAR?"
#
# You cannot prove her wrong, and lesson 07 showed that a model cannot settle it. What you can do is show how much it matters. That is a **sensitivity analysis**. (The word here means "how sensitive is the conclusion", and has nothing to do with Se.)

# %%
pvb.bg(study)

# %% [markdown]
# ## Assume nothing
#
# Between 0 and 166 of the unverified test-positives are diseased, and between 0 and 140 of the unverified test-negatives. Call these numbers $x_1$ and $x_0$, and try every pair.

# %%
s1, r1, u1, s0, r0, u0 = study.counts
x1, x0 = np.meshgrid(np.arange(u1 + 1), np.arange(u0 + 1))

tp, fp, fn, tn = s1 + x1, r1 + u1 - x1, s0 + x0, r0 + u0 - x0
Se, Sp = tp / (tp + fn), tn / (tn + fp)
print(f"Se from {Se.min():.3f} to {Se.max():.3f}, Sp from {Sp.min():.3f} to {Sp.max():.3f}")

# %% [markdown]
# Kosinski and Barnhart (2003) call the set of all these pairs of Se and Sp the **test ignorance region**, and the exercise a **global sensitivity analysis**.

# %%
region = pvb.ignorance_region(study)
region

# %%
show(
    region.plot({"CCA": pvb.cca(study), "BG": pvb.bg(study)}),
    "The ignorance region of the liver study, with curved edges. It holds the BG and CCA "
    "estimates.",
)

# %% [markdown]
# Whatever the mechanism, verifying everyone would have given a point in the inner region. The outer one, which is our own addition, also allows for the luck of which patients entered the study.
#
# The region is not a rectangle, so not every Se goes with every Sp. It even narrows to a point, where Se + Sp = 1 and the scan would be useless. Every guess that makes disease equally common in both rows lands on that point.
#
# CCA's estimate need not even lie inside the region. In a study of knee MRI (Dorsay and Helms, 2003, cited through Richardson and Petscavage, 2011), no possible status of the unverified would give the complete-case result.

# %%
knee = pvb.Study.from_counts(s1=39, r1=6, u1=91, s0=4, r0=22, u0=2094)
for name, result in {"CCA": pvb.cca(knee), "BG": pvb.bg(knee)}.items():
    possible = pvb.ignorance_region(knee).contains(result["Se"], result["Sp"])
    print(f"{name}: Se {result['Se']:.3f}, Sp {result['Sp']:.3f}, possible: {possible}")

# %% [markdown]
# ## Assume a little
#
# The region's corners are absurd: that *every* unverified test-negative was diseased, say, and no unverified test-positive. A clinician knows better than that. Zhou (1993) gives her a way to say so. Among the test-negatives, how many times as likely was a diseased patient to be verified as a non-diseased one? Call her answer $k_0$.

# %%
n1, n0 = s1 + r1 + u1, s0 + r0 + u0
npv = pd.Series({k0: pvb.zhou(study, k0=k0, interval=None)["NPV"] for k0 in [0.5, 1, 2]})
hidden = n0 * (1 - npv) - s0  # the diseased among the unverified test-negatives

# %% jupyter={"source_hidden": true}
# Draws the test-negatives under each value of k0. Click to see the code.
fig, ax = figure(width=8, height=2.9)
labels, left = ["$k_0$ = 1/2", "$k_0$ = 1 (MAR)", "$k_0$ = 2"], np.zeros(3)
for name, widths, colour, alpha, hatch in [
    ("Diseased, verified", np.full(3, s0), VERMILION, 0.8, "//"),
    ("Diseased, unverified", hidden.to_numpy(), VERMILION, 0.3, "//"),
    ("Non-diseased, verified", np.full(3, r0), SKY, 1, None),
    ("Non-diseased, unverified", u0 - hidden.to_numpy(), SKY, 0.3, None),
]:
    style = {"color": colour, "alpha": alpha, "hatch": hatch, "edgecolor": "white"}
    bars = ax.barh(labels, widths, left=left, label=name, **style)
    ax.bar_label(bars, fmt="%.0f", label_type="center", weight="bold")
    left = left + widths
ax.set(xlabel="Test-negatives", xlim=(0, n0))
ax.invert_yaxis()
fig.legend(loc="outside upper center", ncols=2, frameon=False)
show(
    fig,
    "The verified are the same in each bar. The more readily the diseased were verified, "
    "the fewer of them are left among the unverified.",
)

# %% [markdown]
# In the last bar, 27 of about 44 diseased patients were verified, and 54 of about 177 others. That is 61% against 31%: twice the chance. There is one such ratio for each test result $t$:
#
# $$
# k_t = \frac{P(V=1 \mid T=t, D=1)}{P(V=1 \mid T=t, D=0)}
# $$
#
# MAR says that $k_1 = k_0 = 1$. If $k_0 = 2$, the *odds* of disease among the verified test-negatives, $s_0$ to $r_0$, are twice the odds among all test-negatives. Doubling $r_0$ puts the odds right. So the share of a row who are diseased is
#
# $$
# \rho_t = \frac{s_t}{s_t + k_t r_t}
# $$
#
# The rest is BG. Suppose that the reviewer suggests $k_1 = 1.5$ and $k_0 = 2$.

# %%
rho1, rho0 = s1 / (s1 + 1.5 * r1), s0 / (s0 + 2 * r0)
print(f"Se = {n1 * rho1 / (n1 * rho1 + n0 * rho0):.3f}")

# %%
pvb.zhou(study, k1=1.5, k0=2)

# %% [markdown]
# The data cannot estimate $k$. They only rule out values that would need a chance of verification above 1.

# %%
pvb.feasible_k(study).round(2)

# %% [markdown]
# ## Try it
#
# The panel's two sliders move a point through the region.
#
# **Predict first.** Keep $k_0 = 1$. Suppose that disease made a *test-positive* twice as likely to be verified, so that $k_1 = 2$. Where is Se, compared with BG's? Click your answer.
#
# <details><summary>(a) Higher.</summary>
#
# ✗ The verified test-positives would be sicker than the rest of their row. Has BG then counted too many true positives, or too few?
#
# </details>
#
# <details><summary>(b) The same.</summary>
#
# ✗ Se counts the diseased in both rows, and this ratio changes one of those counts.
#
# </details>
#
# <details><summary>(c) Lower.</summary>
#
# ✓ BG has imagined too many true positives. Move the slider for k1 to 2, and then try k0.
#
# </details>

# %%
pvb.panels.zhou_bounds(study)

# %% [markdown]
# <details><summary>What the panel shows</summary>
#
# Raising $k_1$ takes away true positives, and Se falls. Raising $k_0$ takes away false negatives, and Se rises. With both at 2 the second effect is the stronger. The ends of the sliders reach the edges of the region.
#
# </details>

# %% [markdown]
# Nobody knows $k$ exactly, so give ranges. Say that disease did not make verification *less* likely, and at most doubled its chance.

# %%
pvb.zhou(study, k1=(1, 2), k0=(1, 2)).details["bounds"].round(3)

# %% [markdown]
# That is a far narrower range for Se than the ignorance region's, bought with one sentence that a reader can judge.
#
# ## Find the tipping point
#
# You can also turn the question round. Suppose that the SPECT scan is worth using only if its Se is above 0.75. Under MAR the estimate passes. How strong must MNAR be for it to fail?
#
# A **sensitivity curve**, our own addition, fixes the disease coefficient of lesson 07 at one value after another, and fits the rest of the selection model each time. The coefficient is the logarithm of the factor by which disease multiplies the *odds* of verification, so 0 is MAR. It is the same after either scan result. (Zhou's $k$ multiplies the *chance*.) The **tipping point** is the coefficient at which the verdict changes.

# %%
spect = pvb.datasets.spect()
curve = pvb.sensitivity_curve(spect, covariates=["X3"])
show(
    curve.plot(),
    "Se rises from about 0.5 to 0.96 as the disease coefficient goes from −4 to 4. "
    "The data reject none of these values.",
)

# %%
tipping_point = curve.tipping_point("Se", 0.75)
best = pvb.em(spect, covariates=["X3"], interval=None)
print(
    f"Tipping point: Se 0.750 at {tipping_point:.2f}, an odds ratio of {np.exp(tipping_point):.2f}"
)
print(f"Best fit:      Se {best['Se']:.3f} at {best.details['disease_coefficient']:.2f}")

# %% [markdown]
# On this curve, the estimate falls below 0.75 only if diseased patients had about a *third* of the odds of angiography of similar patients without disease, or less.
#
# The tipping point, −1.03, is almost lesson 07's best fit, −1.02. That fit is one point of this curve, the lowest in the right-hand plot, and its Se of 0.751 happens to lie next to our threshold. So the match is a coincidence: another threshold would tip elsewhere, and the best fit would stay put.
#
# It is still a warning. The data cannot dismiss the tipping point, since hardly any value fits them better. Nor do they support it, since they reject no value on the curve. The case against it is clinical: it is hard to believe that disease made angiography much *less* likely. If you agree, MNAR that acts alike in both rows is unlikely to overturn the verdict.

# %% [markdown]
# ## Add an interval
#
# The curve shows estimates only, so it ignores sampling error. The recommended correction, `correct`, takes the odds ratio directly as `mnar_odds_ratio`, and gives a confidence interval that holds if that odds ratio is true.
#
# It first estimates the probability of disease $\rho$ among *verified* patients with each scan result and age. If disease multiplies the odds of verification by OR, the odds of disease among similar *unverified* patients are OR times smaller. Their probability of disease is therefore $\rho / (\rho + \text{OR} \times (1 - \rho))$.

# %%
under_mar = pvb.correct(spect, covariates=["X3"])
doubled = pvb.correct(spect, covariates=["X3"], mnar_odds_ratio=2)
pvb.compare({"MAR": under_mar, "Odds doubled": doubled}).summary()[["Se", "Sp"]]

# %% [markdown]
# Even under MAR the interval for Se reaches below 0.75, so sampling error alone could change the verdict.
#
# `sensitivity_curve(..., method="correct")` repeats this calculation over a range of odds ratios, and so does the report's section "If MAR is wrong". The curve that we drew above came from the default, `method="em"`. The two methods make the same assumption about verification but use different models: three logistic regressions for `"em"`, and a flexible model of disease for `"correct"`. Without covariates they agree. With covariates they can differ, so say which one you used. Here are both, with all three of the study's covariates.

# %%
for method in ["em", "correct"]:
    adjusted = pvb.sensitivity_curve(spect, covariates=["X1", "X2", "X3"], method=method)
    result = adjusted.at(np.log(2), interval=None)
    print(f"{method}: Se {result['Se']:.3f} at an odds ratio of 2")

# %% [markdown]
# ## Give each test result its own odds ratio
#
# Disease need not affect verification equally after a positive and a negative scan. The map, which again adjusts for age, has one odds ratio on each axis, and is shaded where the estimate of Se is at least 0.75. The curve followed only its diagonal.

# %%
flexible = pvb.sensitivity_curve(spect, covariates=["X3"], method="correct")
show(
    flexible.plot_map("Se", 0.75),
    "Contours of Se over the two odds ratios. Se is at least 0.75 at MAR and towards the upper "
    "left, and is below 0.75 towards the lower right.",
)

# %% [markdown]
# Move to the right from the point marked MAR. If disease affected verification only after a positive scan, Se would fall below 0.75 at an odds ratio of about 3.5. That is more plausible than the curve's tipping point, because it needs disease to make angiography *more* likely. To get the interval at any point of the map, give a pair of odds ratios, with the one for test-positives first.

# %%
pvb.correct(spect, covariates=["X3"], mnar_odds_ratio=(4, 1))

# %% [markdown]
# ## Exercises

# %% [markdown]
# ### Exercise 10.1: Calculate
#
# The SPECT study has $s_0 = 5$ and $r_0 = 39$. If $k_0 = 3$, what share of all its test-negatives are diseased?

# %%
answer = ""
check("10.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Use Zhou's formula for $\rho_0$. Which count does $k_0$ multiply?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# About 4%, against 11% under MAR.
#
# ```python
# answer = "5 / (5 + 3 * 39)"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 10.2: Calculate
#
# For the liver study, at what disease coefficient does Se fall to 0.80?
#
# Use Python for this exercise. You can replace the quotation marks with a Python expression.

# %%
answer = ""
check("10.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Make a curve for `study`, and ask it for its `tipping_point`. The answer is a coefficient, not an odds ratio.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# It is about −0.68, so disease would have to halve the odds of a biopsy. The reviewer's worry, that the ill were favoured, would move Se up and not down, if it acted alike in both rows.
#
# ```python
# answer = pvb.sensitivity_curve(study).tipping_point("Se", 0.80)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 10.3: Decide
#
# The liver study is repeated with ten times as many patients, referred in the same way. What happens to the inner ignorance region?
#
# - (a) It shrinks to about a third.
# - (b) It stays the same.
# - (c) It grows, because more patients are unverified.

# %%
answer = ""
check("10.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Multiply all six counts by ten and try it.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Only the outer region shrinks, towards the inner one. Ignorance is not sampling error.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 10.4: Write it
#
# Write Zhou's sensitivity for any six counts and any two ratios.


# %%
def zhou_se(s1, r1, u1, s0, r0, u0, k1, k0):
    """Return the sensitivity if disease multiplied the chance of verification by k1 and k0."""
    return ...


check("10.4", zhou_se)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Find the share diseased in each row, and apply it to *everyone* in that row. The two products are the true positives and the false negatives.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# With `k1 = k0 = 1` this is BG. Call it at the ends of two ranges, and you have Zhou's bounds.
#
# ```python
# def zhou_se(s1, r1, u1, s0, r0, u0, k1, k0):
#     true_positives = (s1 + r1 + u1) * s1 / (s1 + k1 * r1)
#     false_negatives = (s0 + r0 + u0) * s0 / (s0 + k0 * r0)
#     return true_positives / (true_positives + false_negatives)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 10.5: Decide
#
# You believe that $k_1$ and $k_0$ each lie between 1 and 2. Which pair gives the lowest Se?
#
# - (a) $k_1 = 1$ and $k_0 = 1$
# - (b) $k_1 = 2$ and $k_0 = 2$
# - (c) $k_1 = 2$ and $k_0 = 1$

# %%
answer = ""
check("10.5", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Se is lowest with the fewest true positives and the most false negatives.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# A large $k_1$ leaves few true positives, and a small $k_0$ many false negatives. For the liver study that gives the lower bound of 0.820. Moving both ratios together would have missed it.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - The ignorance region is what the data alone can say. Every narrower answer rests on an assumption.
# - Zhou's $k_1$ and $k_0$ put that assumption into words that a clinician can judge.
# - `mnar_odds_ratio` gives an estimate and an interval under a stated departure from MAR. The map shows which departures would change your conclusion.
# - Report the MAR estimate together with what it would take to overturn it. The report of [lesson 14](14_your_own_study.ipynb) has a section for this.
#
# Next: [11 · Other MNAR models](11_other_mnar_models.ipynb)
