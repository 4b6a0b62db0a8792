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
# # 17 · Comparing two tests
#
# **You will be able to** compare two tests on the same patients, say what is left when nobody negative on both is verified, compare two markers, carry a result to another prevalence, and compare groups of patients.
#
# About 30 minutes. This lesson goes beyond the paper, and builds on its section 3.4.2 (lesson 05).

# %%
import warnings

import numpy as np
import pandas as pd

import pvbtutor as pvb
from pvbtutor.course import check, figure, look, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes

# %% [markdown]
# ## Should the new test replace the old?
#
# A clinic gives 4,000 patients both its old test for a cancer and a new one. Anyone who is positive on either has a biopsy. So does a random tenth of the **double negatives**, who are negative on both. How many more cancers does the new test find, and at what cost in false alarms?
#
# The study is made up, with counts exactly as expected, so we know the truth. There are 200 cancers. The new test has Se 0.85 and Sp 0.90, and the old one Se 0.70 and Sp 0.95.

# %%
cells = pd.DataFrame(
    {
        "new": [1, 1, 0, 0],
        "old": [1, 0, 1, 0],
        "s": [130, 40, 10, 2],  # verified, diseased
        "r": [70, 310, 120, 330],  # verified, non-diseased
        "u": [0, 0, 0, 2988],  # unverified
    },
    index=["Both positive", "Only new positive", "Only old positive", "Double negative"],
)
cells

# %% jupyter={"source_hidden": true}
# Draws the four kinds of patient as bars. Click to see the code.
fig, ax = figure(width=8, height=2.8)
left = np.zeros(len(cells))
for column, label, colour in [
    ("s", "Diseased", "black"),
    ("r", "Non-diseased", "grey"),
    ("u", "Unverified", "gainsboro"),
]:
    ax.barh(cells.index, cells[column], left=left, color=colour, label=label)
    left += cells[column].to_numpy()
ax.set(xlabel="Patients")
ax.invert_yaxis()
fig.legend(loc="outside upper center", ncols=3, frameon=False)
show(fig, "Two tests make four kinds of patient. All the unverified are double negatives.")

# %% [markdown]
# ## By hand
#
# Verification followed both results, so scale up within each of the four rows. Then write $a_{11}$ for the number of diseased patients who are positive on both tests, $a_{10}$ for those positive on the new one only, $a_{01}$ on the old one only, and $a_{00}$ on neither.
#
# $$
# \mathrm{Se}_{\text{new}} = \frac{a_{11} + a_{10}}{a_{11} + a_{10} + a_{01} + a_{00}} \qquad \mathrm{Se}_{\text{old}} = \frac{a_{11} + a_{01}}{a_{11} + a_{10} + a_{01} + a_{00}}
# $$
#
# Sp comes from the non-diseased in the same way.

# %%
scale = (cells["s"] + cells["r"] + cells["u"]) / (cells["s"] + cells["r"])
diseased, healthy = scale * cells["s"], scale * cells["r"]

by_hand = pd.DataFrame(index=["Se", "Sp"])
for test in ["new", "old"]:
    positive = cells[test] == 1
    se, sp = diseased[positive].sum() / diseased.sum(), healthy[~positive].sum() / healthy.sum()
    by_hand[test] = [se, sp]
by_hand.assign(difference=by_hand["new"] - by_hand["old"]).round(3)

# %% [markdown]
# The truth is back. The new test gains 0.15 in Se, and loses 0.05 in Sp.
#
# **Predict first.** All that we know of $a_{00}$ comes from two cancers. Had the biopsies found six, which of these would stay exactly as it is? Click your answer.
#
# <details><summary>(a) The new test's Se divided by the old one's.</summary>
#
# ✓ The two fractions have the same denominator, and $a_{00}$ stands only there. It cancels. Change the 2 to a 6 in the table, and run the cells again to see the rest move. Then change it back.
#
# </details>
#
# <details><summary>(b) The new test's Se minus the old one's.</summary>
#
# ✗ The new test still finds 30 more cancers. But 30 out of how many?
#
# </details>
#
# <details><summary>(c) The new test's Se.</summary>
#
# ✗ A cancer among the double negatives is one that the new test missed.
#
# </details>
#
# ## In one call
#
# One test is the study's `test=`, and `pvb.paired` takes the other's column. It uses the flexible correction, which without covariates is just what we did by hand. Its intervals are the default ones, our own construction, and they allow for both tests having the same patients.

# %%
rows = cells.melt(["new", "old"], var_name="kind", value_name="n")
rows["D"] = rows.pop("kind").map({"s": 1, "r": 0})  # blank for the unverified
study = pvb.Study(rows, test="new", disease="D", count="n")

both = pvb.paired(study, other="old")
wanted = ["Se", "other Se", "Se difference", "Sp", "other Sp", "Sp difference"]
both.to_frame().loc[wanted].round(3)

# %% [markdown]
# The intervals for the two sensitivities overlap widely, and yet the interval for their difference is well clear of 0. Much of the doubt is shared: more hidden cancers would pull both down together. **Judge a difference by its own interval.**
#
# Two short cuts go wrong.

# %%
short_cuts = {
    "Within all four rows": both,
    "Verified only": pvb.paired(study, other="old", method="cca"),
    "BG on the new test alone": pvb.bg(study),
}
pvb.compare(short_cuts).summary(measures=["Se", "Sp", "Sp difference"])

# %% [markdown]
# The verified alone make the loss in Sp look more than four times as large as it is. And correcting the new test by itself gives Se 0.655. Many of its verified negatives had a biopsy *because* the old test was positive, so they are no fair sample. As in lesson 15, whatever guided verification must be in the correction.
#
# ## When no double negative is verified
#
# Often it would be wrong to biopsy people with two negative tests. Then nothing is known of $a_{00}$. See what depends on it.

# %%
hidden = np.arange(0, 201)  # cancers among the double negatives
found_new, found_old = 130 + 40, 130 + 10
all_cancers = 130 + 40 + 10 + hidden
se_new, se_old = found_new / all_cancers, found_old / all_cancers

# %% jupyter={"source_hidden": true}
# Draws both sensitivities, and their ratio, against the hidden cancers. Click to see the code.
fig, (left_pane, right_pane) = figure(panes=2, width=8.5, height=3.2)
colour = look("bg")["color"]
left_pane.plot(hidden, se_new, color=colour, label="New test")
left_pane.plot(hidden, se_old, color="black", linestyle="--", label="Old test")
left_pane.set(ylabel="Se", ylim=(0, 1), xlabel="Cancers among the double negatives")
left_pane.legend(loc="lower left")
right_pane.plot(hidden, se_new / se_old, color=colour)
right_pane.set(ylabel="New Se / old Se", ylim=(1, 1.4), xlabel="Cancers among the double negatives")
show(fig, "Both sensitivities fall as more cancers are hidden. Their ratio does not move.")

# %% [markdown]
# In the ratio, the unknown total cancels.
#
# $$
# \frac{\mathrm{Se}_{\text{new}}}{\mathrm{Se}_{\text{old}}} = \frac{a_{11} + a_{10}}{a_{11} + a_{01}}
# $$
#
# So it does in the ratio of the **false-positive rates** (FPR), which are 1 − Sp. Each PPV survives too, since it concerns only that test's positives.

# %%
print(f"Se ratio = {found_new / found_old:.3f}   FPR ratio = {(70 + 310) / (70 + 120):.3f}")

# %%
positives_only = rows.assign(D=rows["D"].where(rows["new"] + rows["old"] > 0))
pvb.paired(pvb.Study(positives_only, test="new", disease="D", count="n"), other="old")

# %% [markdown]
# You can still say that the new test finds 21% more cancers, with twice the false alarms. In patients, that is 30 more cancers for 190 more needless biopsies. You cannot say what share of all cancers either test finds.
#
# ## Is one marker better than another?
#
# Many tests give a measurement, and no threshold has been agreed yet. Two such markers are compared by the areas under their ROC curves (AUC, lesson 16).
#
# In this simulated study, 1,500 patients had both an old marker and a new one. The clinicians saw only the old marker, and ordered a biopsy for 95% of patients with a value above 1 and 15% of the others. Because the data are simulated, we also know the disease status of the unverified patients.

# %%
rng = np.random.default_rng(17)
has_cancer = rng.random(1500) < 0.25
inflammation = rng.normal(size=1500)  # raises both markers, with or without cancer
old_marker = 1.8 * has_cancer + inflammation + rng.normal(size=1500)
new_marker = 2.0 * has_cancer + 0.3 * inflammation + 1.4 * rng.normal(size=1500)
had_biopsy = rng.random(1500) < np.where(old_marker > 1, 0.95, 0.15)

everyone = pd.DataFrame({"new": new_marker, "old": old_marker, "D": has_cancer * 1.0})
observed = everyone.assign(D=everyone["D"].where(had_biopsy))
marker_study = pvb.Study(observed, score="new", disease="D")
complete_study = pvb.Study(everyone, score="new", disease="D")

# %% [markdown]
# When the study has a `score=`, `pvb.paired` takes the other score's column. It estimates each unverified patient's probability of disease from both markers, and uses those same probabilities for both curves.

# %%
markers = pvb.paired(marker_study, other="old")
pvb.compare(
    {
        "Verified only": pvb.paired(marker_study, other="old", method="cca"),
        "Corrected": markers,
        "If everyone had been verified": pvb.paired(complete_study, other="old"),
    }
).summary()

# %%
show(markers.plot(), "The corrected ROC curves. The new marker has a slightly larger area.")

# %% [markdown]
# Among verified patients, the new marker appears to gain 0.079 in AUC. The corrected gain is 0.042, and complete verification would have given 0.052. Selection on the old marker removed most patients with low values of it, so the remaining diseased and non-diseased patients are harder for that marker to separate. The new marker's AUC is hardly affected.
#
# The corrected confidence interval includes 0, so this study does not establish that the new marker is better. Verifying more of the patients with low values would have narrowed the interval.
#
# ## What does a result mean for my patient?
#
# Suppose that the new test is adopted, and moves from this clinic, where 5% have the cancer, to screening, where 1% do. A PPV does not travel with it.

# %%
new_test = pvb.bg(study, covariates=["old"])  # the old test guided verification
se, sp = new_test["Se"], new_test["Sp"]

before = np.linspace(0, 1, 201)
after_positive = before * se / (before * se + (1 - before) * (1 - sp))
after_negative = before * (1 - se) / (before * (1 - se) + (1 - before) * sp)

# %% jupyter={"source_hidden": true}
# Draws the chance of disease after each result, against the chance before. Click to see the code.
fig, ax = figure(height=3.8)
ax.plot(before, after_positive, color=look("bg")["color"], label="After a positive result: PPV")
ax.plot(before, before, color="grey", linestyle=":", label="With no test")
ax.plot(before, after_negative, "--", color="black", label="After a negative result: 1 − NPV")
for place, name in [(2, "Screening"), (10, "This clinic")]:
    ax.plot(before[place], after_positive[place], **look("bg"))
    ax.annotate(name, (before[place], after_positive[place]), (8, -9), textcoords="offset points")
ax.set(xlim=(0, 0.3), ylim=(0, 1), xlabel="Prevalence", ylabel="Chance of disease")
ax.legend(loc="upper left")
show(
    fig, "The same positive result means a 31% chance of cancer in the clinic, and 8% in screening."
)

# %% [markdown]
# Two numbers fix those curves. A result's **likelihood ratio** (LR) is its chance with the disease, divided by its chance without. (It is not lesson 15's likelihood ratio *test*.)
#
# $$
# \mathrm{LR}^{+} = \frac{\mathrm{Se}}{1 - \mathrm{Sp}} \qquad \mathrm{LR}^{-} = \frac{1 - \mathrm{Se}}{\mathrm{Sp}}
# $$
#
# A chance $p$ has the **odds** $p / (1 - p)$. Bayes' theorem then says: odds after the test = odds before × LR.

# %%
odds = 0.01 / 0.99 * se / (1 - sp)
print(f"LR+ = {se / (1 - sp):.3f}   LR- = {(1 - se) / sp:.3f}")
print(f"PPV in screening = {odds / (1 + odds):.3f}")

# %% [markdown]
# A result for one test gives the same numbers, with intervals.

# %%
pvb.compare(
    {
        "Corrected, in the clinic": new_test,
        "Corrected, in screening": new_test.at_prevalence(0.01),
        "Verified only, in screening": pvb.cca(study).at_prevalence(0.01),
    }
).summary(measures=["LR+", "LR-", "PPV", "NPV"])

# %% [markdown]
# PPV falls from 0.309 to 0.079. Likelihood ratios are made of Se and Sp, so they inherit any verification bias: the verified alone would put LR+ near 2.
#
# `at_prevalence` assumes that Se and Sp are the same in the other population. Screening tends to find earlier disease, so a spectrum effect may well break that. One way to look for such an effect is to compare groups.
#
# ## Subgroups
#
# Go back to the real Wilms study of lesson 15. Is the local pathologist as sensitive for early tumours (stages I and II) as for advanced ones? `pvb.subgroups` corrects within each group, and still needs `relapse`.

# %%
wilms = pvb.datasets.wilms()
stages = pvb.subgroups(wilms, by="stage", covariates=["relapse"])
truth = pvb.subgroups(pvb.datasets.wilms(complete=True), by="stage", method="cca", interval=None)

stages.summary()[["Se", "Sp"]].join(truth.summary()[["Se", "Sp"]].add_prefix("true "))

# %%
stages.differences.assign(truth=truth.differences["estimate"]).iloc[:2].round(3)

# %% [markdown]
# In early tumours the local reading is less sensitive, and a little more specific. The full data agree. But the interval for the gap in Se runs from almost nothing to about 0.3, because each group has only part of the verified false negatives.
#
# These intervals are not widened for the number of comparisons. Try enough groups and one will differ by chance, so name your subgroups before you look.
#
# For a study with a score, `pvb.subgroups` gives each group's ROC curve and the differences in AUC.
#
# ## Exercises

# %% [markdown]
# ### Exercise 17.1: Calculate
#
# A screening trial verifies only those who are positive on either test. It finds 48 cancers that were positive on both, 27 on the new test only, and 12 on the old test only. What is the new test's Se divided by the old one's?

# %%
answer = ""
check("17.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# How many cancers did each test find in all?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The new test found 75 and the old one 60, out of the same unknown total.
#
# ```python
# answer = "(48 + 27) / (48 + 12)"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 17.2: Decide
#
# That trial's report says: "The new test found 75 of the 87 cancers, a sensitivity of 86%." What do you make of the 86%?
#
# - (a) It is sound, since every positive was verified.
# - (b) It is probably too low.
# - (c) It is probably too high.

# %%
answer = ""
check("17.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Which cancers are not among the 87?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The report takes $a_{00}$ to be 0. Each cancer that both tests missed adds to the denominator only, so 86% is the most that Se could be in these patients.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 17.3: Write it
#
# Write a function that carries a test to any prevalence. It should return two numbers: the PPV, and then the NPV.


# %%
def predictive_values(se, sp, prevalence):
    """Return the PPV and the NPV at this prevalence."""
    return ...


check("17.3", predictive_values)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Turn the prevalence into odds, and multiply by each likelihood ratio. Odds $o$ are a chance of $o / (1 + o)$. NPV is the chance of *no* disease after a negative result.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# ```python
# def predictive_values(se, sp, prevalence):
#     odds = prevalence / (1 - prevalence)
#     if_positive, if_negative = odds * se / (1 - sp), odds * (1 - se) / sp
#     return if_positive / (1 + if_positive), 1 / (1 + if_negative)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 17.4: Calculate
#
# Correct the SPECT study, `pvb.datasets.spect()`, with BG and no covariates. What is the scan's LR+, to two decimals?
#
# Use Python for this exercise. You can replace the quotation marks with a Python expression.

# %%
answer = ""
check("17.4", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Pick it out of the result with `["LR+"]`.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# A positive scan doubles the odds of coronary disease. The complete cases give 1.14, as if it told you almost nothing.
#
# ```python
# answer = pvb.bg(pvb.datasets.spect())["LR+"]
# ```
#
# </details>

# %% [markdown]
# ### Exercise 17.5: Explain
#
# In a paired study, the 95% intervals for the two corrected sensitivities overlap. What follows about the difference between them?
#
# - (a) The tests are equally sensitive.
# - (b) Nothing yet. You need the interval for the difference.
# - (c) The interval for the difference must hold 0.

# %%
answer = ""
check("17.5", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Look again at the first three rows under "In one call".
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The two estimates come from the same patients, and tend to err in the same direction. Their difference can be much better known than either of them.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - If two tests guided verification, correct within both results, even to report only one of them.
# - With no double negative verified, the PPVs and the ratios of Se and of FPR survive. Se, Sp and NPV do not.
# - Compare two markers by the difference in AUC, with both markers in the correction. Verified patients alone can misjudge the marker that guided verification.
# - Likelihood ratios carry a test to another prevalence, provided that its Se and Sp are corrected, and hold there.
# - Judge a difference, between tests or between groups, by its own interval.
#
# Next: [18 · Reading and reporting a study](18_reading_and_reporting.ipynb)
