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
# # 16 · Scores and ROC curves
#
# **You will be able to** correct the ROC curve of a rating or a measurement, read its area, and report a threshold without flattering it.
#
# About 30 minutes. Section 1 of the paper mentions ROC curves, and its methods are for a yes-or-no test. This lesson carries the weights of lesson 09 over to a score.

# %%
import warnings

import numpy as np
import pandas as pd
from scipy.stats import norm

import pvbtutor as pvb
from pvbtutor.course import check, figure, look, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes

# %% [markdown]
# ## How suspicious is suspicious enough?
#
# A radiologist rates 2,000 scans from 1 (normal) to 5 (almost surely cancer). Everyone rated 4 or 5 has a biopsy. So do half of those rated 3, a fifth of those rated 2, and a tenth of those rated 1. How good are the ratings, and from which one should a scan count as positive?
#
# The study is made up, with counts exactly as those shares lead one to expect. Behind it are 400 cancers, of which 260 are rated 4 or 5. As before, $s$, $r$ and $u$ count the verified diseased, the verified non-diseased and the unverified.

# %%
counts = pd.DataFrame(
    {"s": [4, 8, 30, 100, 160], "r": [80, 80, 120, 120, 40], "u": [756, 352, 150, 0, 0]},
    index=pd.Index([1, 2, 3, 4, 5], name="rating"),
)
counts

# %% jupyter={"source_hidden": true}
# Draws the patients at each rating as a bar. Click to see the code.
fig, ax = figure()
bottom = np.zeros(len(counts))
for column, label, colour in [
    ("s", "Diseased", "black"),
    ("r", "Non-diseased", "grey"),
    ("u", "Unverified", "gainsboro"),
]:
    ax.bar(counts.index, counts[column], bottom=bottom, color=colour, label=label)
    bottom += counts[column].to_numpy()
ax.axvline(3.5, color="black", linestyle="--")
ax.text(3.42, 760, "← negative", ha="right")
ax.text(3.58, 760, "positive →")
ax.set(xlabel="Rating", ylabel="Patients")
fig.legend(loc="outside upper center", ncols=3, frameon=False)
show(
    fig,
    "The lower the rating, the more patients are unverified. A dashed line calls ratings 4 and 5 "
    "positive.",
)

# %% [markdown]
# A rating is one kind of **score**. A measurement, such as a blood marker, is another, and so is the risk that a machine learning model gives out. A **threshold** turns a score into a test: positive at that score or above. The dashed line is the threshold 4. Move it left, and Se rises while Sp falls.
#
# ## By hand
#
# Verification followed the rating, so scale up within each rating, as BG does within each test result. That splits the patients with rating $x$ into a diseased weight $a_x$ and a non-diseased weight $b_x$.

# %%
scale = counts.sum(axis="columns") / (counts["s"] + counts["r"])
diseased, healthy = scale * counts["s"], scale * counts["r"]
pd.DataFrame({"diseased, a": diseased, "non-diseased, b": healthy}).round(1)

# %% [markdown]
# All 400 cancers are back. At a threshold $c$, Se is the share of the diseased weight at or above it, and Sp is the share of the non-diseased weight below it.
#
# $$
# \mathrm{Se}(c) = \frac{\sum_{x \ge c} a_x}{\sum_x a_x} \qquad \mathrm{Sp}(c) = \frac{\sum_{x \lt c} b_x}{\sum_x b_x}
# $$


# %%
def points(diseased, healthy):
    thresholds = pd.Index([6, 5, 4, 3, 2, 1], name="threshold")  # at 6, nobody is positive
    se = [diseased[diseased.index >= cut].sum() / diseased.sum() for cut in thresholds]
    sp = [healthy[healthy.index < cut].sum() / healthy.sum() for cut in thresholds]
    return pd.DataFrame({"Se": se, "Sp": sp}, index=thresholds)


corrected, uncorrected = points(diseased, healthy), points(counts["s"], counts["r"])
pd.concat({"corrected": corrected, "verified only": uncorrected}, axis="columns").round(3)

# %% [markdown]
# Plot Se against 1 − Sp, the **false-positive rate**, and join the points. That is the **ROC curve** (receiver operating characteristic, a name from radar). A useless score follows the diagonal, and a perfect one reaches the top left corner.

# %% jupyter={"source_hidden": true}
# Draws both ROC curves, with the threshold beside each point. Click to see the code.
fig, ax = figure(width=5.4, height=5)
for frame, method, line, label, offset in [
    (corrected, "bg", "-", "Corrected, which here is the truth", (-12, 5)),
    (uncorrected, "cca", "--", "Verified only", (2, -21)),
]:
    line_colour = look(method)["color"]
    ax.plot(1 - frame["Sp"], frame["Se"], linestyle=line, label=label, **look(method))
    for cut, (se, sp) in frame.iloc[1:-1].iterrows():
        ax.annotate(cut, (1 - sp, se), offset, textcoords="offset points", color=line_colour)
ax.fill_between(1 - corrected["Sp"], corrected["Se"], color=look("bg")["color"], alpha=0.1)
ax.plot([0, 1], [0, 1], color="grey", linestyle=":")
ax.set(xlabel="False-positive rate, 1 − Sp", ylabel="Se", aspect="equal")
ax.legend(loc="lower right")
show(
    fig,
    "The two curves lie close together, but each threshold sits at a very different place on "
    "them. The area under the corrected one is shaded.",
)

# %% [markdown]
# The curves look alike, and that is a trap. Find the threshold 4 on each. The verified alone promise Se 0.861 and Sp 0.636, where the truth is 0.650 and 0.900. The bias slides each threshold *along* the curve.
#
# ## The area under the curve
#
# The shaded area is the **AUC**. It has a plain meaning. Pick one diseased and one non-diseased patient at random: the AUC is the chance that the diseased one has the higher score, with a tie counted as half. So 0.5 is useless and 1 is perfect.
#
# $$
# \mathrm{AUC} = \frac{\sum_{x \gt y} a_x b_y + \frac{1}{2} \sum_x a_x b_x}{\sum_x a_x \sum_y b_y}
# $$

# %%
pairs = np.outer(diseased, healthy)  # rows: the diseased patient's rating; columns: the other's
higher, tied = np.tril(pairs, -1).sum(), np.trace(pairs)
print(f"AUC = {(higher + tied / 2) / pairs.sum():.3f}")

# %% [markdown]
# ## In one call
#
# Build the study with `score=` in place of `test=`. With `method="bg"`, `pvb.roc` scales up within each rating, as we did.

# %%
rows = counts.reset_index().melt("rating", var_name="kind", value_name="n")
rows["D"] = rows["kind"].map({"s": 1, "r": 0})  # blank for the unverified
ratings = pvb.Study(rows[["rating", "D", "n"]], score="rating", disease="D", count="n")

curve = pvb.roc(ratings, method="bg")
pvb.compare({"Corrected": curve, "Verified only": pvb.roc(ratings, method="cca")}).summary()

# %% [markdown]
# Here the uncorrected AUC is a little too low. It can also be too high, as when mainly the clear-cut scans are verified.
#
# `curve.at(4)` gives the usual result for one threshold. It is tempting to take a short cut: call 4 and 5 positive first, and then correct that yes-or-no test.

# %%
cut_first = pvb.Study.from_counts(s1=260, r1=160, u1=0, s0=42, r0=280, u0=1258)
pvb.compare({"Correct, then cut": curve.at(4), "Cut, then correct": pvb.bg(cut_first)}).summary()

# %% [markdown]
# The short cut gives Se 0.558 in place of 0.650. It merges ratings 1 to 3, although the verified among them are mostly from the riskier end. This is lesson 15's fault again: something that guided verification has been left out. **Correct first, and cut afterwards.**
#
# ## A likelihood ratio for each rating
#
# A threshold of 4 treats a scan rated 4 and a scan rated 5 alike. How much does each rating say by itself? Its **likelihood ratio** is the proportion of diseased patients who get that rating, divided by the proportion of non-diseased patients who get it. For the rating 5, the weights above give (160 / 400) / (40 / 1,600) = 16.

# %%
curve.likelihood_ratios().round(2)

# %% [markdown]
# A rating of 5 multiplies the odds of cancer by 16, and a rating of 4 by only 3.3. A rating of 3 has a ratio of 1, so it leaves the odds unchanged, although the threshold calls it negative. Each ratio is also the slope of one segment of the ROC curve.
#
# These ratios need the correction too. Among verified patients alone, the rating 5 has (160 / 302) / (40 / 440) = 5.8. [Lesson 17](17_comparing_two_tests.ipynb) uses likelihood ratios to find a patient's probability of disease.
#
# ## Try it
#
# The panel has a measurement: a blood marker in 3,000 simulated patients. Everyone who scores 50 or more is verified, and 15% of the rest.
#
# **Predict first.** Raise the threshold to 60. Everyone who scores anywhere near that was verified. Which of the uncorrected Se and Sp is right there? Click your answer.
#
# <details><summary>(a) Both are.</summary>
#
# ✗ The count of test-positives is complete. But what is it divided by?
#
# </details>
#
# <details><summary>(b) Neither is.</summary>
#
# ✓ Se and Sp are shares of *all* the diseased and non-diseased, and the low scorers are missing from both totals. So Se is too high, and Sp too low. Press **Rule in** to see it, and then **Everyone verified**.
#
# </details>
#
# <details><summary>(c) Se is, but Sp is not.</summary>
#
# ✗ That would hold if no low scorer had the disease. Some do.
#
# </details>

# %%
pvb.panels.roc_threshold()

# %% [markdown]
# <details><summary>What the panel shows</summary>
#
# The uncorrected Se is too high and its Sp too low at high thresholds as well as at middling ones. The missing patients are false negatives and true negatives, however far below the threshold they score. The corrected point stays near the truth, and wanders more when fewer low scorers are verified. With everyone verified the two curves are one.
#
# </details>
#
# ## A measurement
#
# A measurement has too many values to scale up within each. So a model gives each patient a chance of disease $\rho$ from their score, and the weights follow as in lesson 09, after Alonzo and Pepe (2005). By default `pvb.roc` uses the flexible model of `pvb.correct` ([lesson 15](15_does_the_model_fit.ipynb)). It also takes `covariates=`.
#
# Here is a study like the panel's. The marker is bell-shaped, around 52 with the disease and 40 without, so we can work out the truth.


# %%
def marker_study(n, seed):
    rng = np.random.default_rng(seed)
    ill = rng.random(n) < 0.3
    marker = rng.normal(np.where(ill, 52, 40), 10).round()
    seen = np.where((marker >= 50) | (rng.random(n) < 0.15), ill, np.nan)
    return pvb.Study(pd.DataFrame({"marker": marker, "D": seen}), score="marker", disease="D")


with_disease, without = norm(52, 10), norm(40, 10)
print(f"True AUC = {norm.cdf((52 - 40) / np.hypot(10, 10)):.3f}")
print(f"True Se at an Sp of 0.9 = {with_disease.sf(without.ppf(0.9)):.3f}")

# %%
marker_curve = pvb.roc(marker_study(3000, seed=0))
show(
    marker_curve.plot(),
    "The corrected curve of the marker, with its band. The uncorrected curve lies mostly below it.",
)

# %% [markdown]
# The band is a 95% interval for Se at each single Sp. The chance that it holds the whole true curve is lower.
#
# The AUC averages over every threshold, including many that nobody would use. A clinic more often asks: if we can bear false alarms in one healthy patient in ten, how much disease do we find?

# %%
at_ninety = marker_curve.at_specificity(0.9)
pd.concat([marker_curve.to_frame(), at_ninety.to_frame()]).round(3)

# %%
print(f"The lowest threshold that reaches that Sp is {at_ninety.details['threshold']:g}.")

# %% [markdown]
# Both intervals hold the truth. The one for Se, at an Sp of 0.9, allows for the doubt about where that threshold lies.
#
# ## The best threshold flatters itself
#
# Many papers report the threshold with the highest Se + Sp − 1, which is called **Youden's index**. `best_threshold()` finds it. But the highest point of a bumpy curve is partly the luckiest one. Let 40 small studies each pick a threshold, and compare what they claim with what that threshold truly delivers.

# %%
chosen = []
for seed in range(40):
    best = pvb.roc(marker_study(300, seed), interval=None).best_threshold()
    edge = best.details["threshold"] - 0.5  # the marker is rounded to whole numbers
    true_index = with_disease.sf(edge) + without.cdf(edge) - 1
    chosen.append([best.details["threshold"], best["Youden"], true_index])
chosen = pd.DataFrame(chosen, columns=["threshold", "claimed", "true"])
chosen.agg(["mean", "min", "max"]).round(2)

# %% jupyter={"source_hidden": true}
# Draws each study's claim above the true index of its threshold. Click to see the code.
cuts = np.arange(32, 61)
fig, ax = figure()
true_curve = with_disease.sf(cuts - 0.5) + without.cdf(cuts - 0.5) - 1
ax.plot(cuts, true_curve, color="black", linestyle="--", label="The truth")
ax.plot(chosen["threshold"], chosen["claimed"], ls="", label="A study's claim", **look("correct"))
ax.set(xlabel="Threshold", ylabel="Youden's index, Se + Sp − 1")
ax.legend(loc="upper left")
show(fig, "The studies choose different thresholds, and most claim more than theirs delivers.")

# %% [markdown]
# The studies disagree about the threshold, and on average they claim too much. Correcting for verification does not cure this. Fix the threshold before you see the data, or confirm it in other patients. And remember that Youden's index values Se and Sp equally, which your patients may not.
#
# ## Exercises

# %% [markdown]
# ### Exercise 16.1: Calculate
#
# A scan is rated low, middle or high. What is the corrected Se if "middle or high" counts as positive?
#
# | Rating | Diseased | Non-diseased | Unverified |
# |---|---|---|---|
# | low | 3 | 57 | 540 |
# | middle | 20 | 80 | 100 |
# | high | 80 | 20 | 0 |

# %%
answer = ""
check("16.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Scale up each of the three rows by itself. Only then add the upper two ratings together.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The three ratings hold 30, 40 and 80 diseased patients, and 120 of those 150 are positive.
#
# ```python
# answer = "(40 + 80) / (30 + 40 + 80)"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 16.2: Explain
#
# A paper verified mostly its high scorers. It argues: "Correction hardly changed our AUC, so the uncorrected Se and Sp at our threshold can stand." Is that sound?
#
# - (a) No. The area can stay while each threshold slides along the curve.
# - (b) Yes. The AUC sums up the Se and Sp of every threshold.
# - (c) Yes, provided that the AUC's interval is short.

# %%
answer = ""
check("16.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# For the radiologist's ratings, compare the change in the AUC with the change in Se at the threshold 4.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# For the ratings, correction moved the AUC by about 0.02, and both Se and Sp by more than 0.2. The area does not record which threshold belongs to which point.
#
# ```python
# answer = "a"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 16.3: Write it
#
# Write the corrected AUC for a rating with any number of levels. `s`, `r` and `u` are NumPy arrays of counts, from the lowest rating to the highest.


# %%
def corrected_auc(s, r, u):
    """Return the AUC, after scaling up the verified within each rating."""
    return ...


check("16.3", corrected_auc)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Find the two weights for each rating. Then count pairs as the lesson did, or use `cumsum()` to find how much non-diseased weight lies below each rating.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# A diseased patient beats all the non-diseased at lower ratings, and half of those at the same one.
#
# ```python
# def corrected_auc(s, r, u):
#     scale = (s + r + u) / (s + r)
#     diseased, healthy = scale * s, scale * r
#     beaten = healthy.cumsum() - healthy / 2
#     return (diseased * beaten).sum() / (diseased.sum() * healthy.sum())
# ```
#
# </details>

# %% [markdown]
# ### Exercise 16.4: Decide
#
# A study of 250 patients corrects its curve, tries every threshold, and reports the one with the highest Se + Sp. Your hospital has similar patients, and adopts that threshold. What should you expect of Se + Sp?
#
# - (a) The same, because the curve was corrected.
# - (b) Probably more, because you will test more patients.
# - (c) Probably less, because the threshold was picked for looking good.

# %%
answer = ""
check("16.4", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# In the last figure, do the claims scatter evenly about the dashed line?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The winner among many thresholds owes part of its lead to chance, and that part does not come along to your hospital. Correction removes a different bias.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - The weights that correct a two-by-two table also correct a whole ROC curve, under the same MAR assumption.
# - An AUC that hardly moves can hide a large bias at each threshold.
# - If verification followed the score, correct first and cut afterwards.
# - A threshold chosen for looking best will probably do worse in other patients.
#
# Next: [17 · Comparing two tests](17_comparing_two_tests.ipynb)
