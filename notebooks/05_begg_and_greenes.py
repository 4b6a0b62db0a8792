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
# # 05 · Begg and Greenes
#
# **You will be able to** correct Se and Sp by hand, bring in covariates with a logistic model, and get an interval from the bootstrap.
#
# About 45 minutes, and 15 more for "The algebra", which you can skip. The opening, up to "Adding a covariate", takes 10 and needs no Python. Section 3.4.2 of the paper.

# %%
import warnings

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

import pvbtutor as pvb
from pvbtutor.course import check, diagrams, figure, look, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
study = pvb.datasets.spect()

# %% [markdown]
# ## How much disease went home?
#
# Of the 44 verified patients with a negative scan, 5 had coronary disease. Another 1,221 had a negative scan and no angiography. How many of them were diseased?

# %%
diagrams.scaling_up(study)

# %% [markdown]
# If the scan result alone decided who was verified, the 44 are a fair sample of all 1,265 test-negatives. We should then expect 5 in 44 of them to be diseased, which is about 144 patients.
#
# Do the same for the positive scans, and you have an estimate of the table that the study would have found by verifying everyone. That is the whole of Begg and Greenes' method (BG), published in 1983.
#
# ## By hand
#
# Multiply each row by the number of patients for whom one verified patient stands. Then read Se and Sp off the table as usual.

# %%
table = study.table().iloc[:2]
verified = table[["Diseased", "Non-diseased"]]

scale = table["Total"] / verified.sum(axis="columns")
scaled_up = verified.mul(scale, axis="index")
scaled_up.round(1)

# %%
(tp, fp), (fn, tn) = scaled_up.to_numpy()
print(f"Se = {tp / (tp + fn):.3f}   Sp = {tn / (tn + fp):.3f}")

# %% [markdown]
# In symbols, there are $n_1$ test-positives and $n_0$ test-negatives in all. Let $\rho_1 = s_1 / (s_1 + r_1)$ be the share diseased among verified test-positives, and $\rho_0 = s_0 / (s_0 + r_0)$ among verified test-negatives. (The letter is a Greek rho.) Then we have the paper's equations 9 and 10:
#
# $$
# \mathrm{Se} = \frac{n_1 \rho_1}{n_1 \rho_1 + n_0 \rho_0} \qquad \mathrm{Sp} = \frac{n_0 (1 - \rho_0)}{n_1 (1 - \rho_1) + n_0 (1 - \rho_0)}
# $$
#
# Scaling a row does not change the shares within it. So PPV and NPV are those of the complete cases, which is equations 13 and 14:
#
# $$
# \mathrm{PPV} = \rho_1 \qquad \mathrm{NPV} = 1 - \rho_0
# $$

# %%
print(f"PPV = {tp / (tp + fp):.3f}   NPV = {tn / (tn + fn):.3f}")

# %% [markdown]
# ## In one call
#
# The paper's `acc_bg` is our `bg`. It gives the same four numbers, each with a 95% interval. The column `se` is the standard error, a measure of chance variation, and not sensitivity. The interval is the paper's formula, called Wald's, so it differs a little from the one in lesson 00.

# %%
pvb.bg(study, interval="wald")

# %%
both = pvb.compare({"CCA": pvb.cca(study), "BG": pvb.bg(study)})
show(both.plot(), "BG lowers Se, with a longer interval, and raises Sp. PPV and NPV do not move.")

# %% [markdown]
# BG's interval for Se is far longer than the complete cases' (CCA), and rightly so. Those 144 missed cases are scaled up from just five patients. For Se, a study of 2,688 is not much better than its five false negatives.
#
# ## Try it: more patients go home

# %% [markdown]
# **Predict first.** Suppose that twice as many test-negatives had gone home unverified, and that the verified patients were the same. What would happen to BG's Se and Sp? Click your answer.
#
# <details><summary>(a) Se falls, and Sp rises.</summary>
#
# ✓ Each verified test-negative then stands for more patients. That adds false negatives, which lower Se, and true negatives, which raise Sp. To see it, raise **Unverified, u0** in the panel.
#
# </details>
#
# <details><summary>(b) Both fall.</summary>
#
# ✗ The extra patients are shared out like the 44, and most of the 44 were not diseased.
#
# </details>
#
# <details><summary>(c) Neither changes.</summary>
#
# ✗ That is true of CCA, which never looks at the unverified. BG counts them.
#
# </details>

# %%
pvb.panels.editable_table(study)

# %% [markdown]
# <details><summary>What the panel shows</summary>
#
# With 2,442 unverified test-negatives, BG's Se falls to 70% and its Sp rises to 74%. CCA does not move. So the same verified patients can belong to quite different tests, and a report that leaves out the unverified cannot be corrected.
#
# </details>

# %% [markdown]
# BG needs two things. Within each scan result the verified must be a fair sample, which is MAR. And each scan result must have some verified patients to scale up.
#
# *The one-hour path goes on in [lesson 18](18_reading_and_reporting.ipynb#Spot-the-bias).*
#
# ## Adding a covariate
#
# Lesson 03 found that older patients were verified more often, and were more often diseased. So the 44 are not quite a fair sample. The cure is to scale up within each combination of scan result and age group.

# %%
patients = study.to_frame()
groups = patients.groupby(["T", "X3"])["D"].agg(n="size", verified="count", rho="mean")
groups["diseased"] = groups["n"] * groups["rho"]
groups.round(3)

# %%
by_hand = groups.loc[1, "diseased"].sum() / groups["diseased"].sum()
print(f"Se by hand {by_hand:.3f}, from bg {pvb.bg(study, covariates=['X3'])['Se']:.3f}")

# %% [markdown]
# Se rises to 0.840. The verified test-negatives were older than the unverified ones, so plain BG had imagined too much missed disease. (De Groot and colleagues call the plain method B&G1, and this one B&G2.)
#
# ## Extended BG
#
# With many covariates, or with age in years, some groups would have nobody verified. Alonzo and Pepe's **extended BG** (EBG) gets round that with logistic regression. Fit it to the verified, and predict a chance of disease $\rho_i$ for every patient $i$. Then count each patient as that fraction of a case. With $T_i$ as 1 for a positive test and 0 for a negative one, this gives equations 15 and 16:
#
# $$
# \mathrm{Se} = \frac{\sum_i T_i \rho_i}{\sum_i \rho_i} \qquad \mathrm{Sp} = \frac{\sum_i (1 - T_i)(1 - \rho_i)}{\sum_i (1 - \rho_i)}
# $$

# %%
model = smf.logit("D ~ T * X3", patients.dropna()).fit(disp=False)
rho = model.predict(patients)

positive = patients["T"] == 1
print(f"Se = {rho[positive].sum() / rho.sum():.3f}")
print(f"Sp = {(1 - rho)[~positive].sum() / (1 - rho).sum():.3f}")

# %% [markdown]
# `T * X3` adds an **interaction**, which lets the effect of age differ between scan results. A model with every interaction is **saturated**. When the covariates are categories it has one coefficient for each group, so it gives exactly BG's answer. A model without them has **main effects** only, and borrows strength across groups.
#
# The paper's `acc_ebg` is our `ebg`, and the fitted model is there to inspect.

# %%
saturated = pvb.ebg(study, covariates=["X3"], saturated=True)
print(f"Se = {saturated['Se']:.3f}, Sp = {saturated['Sp']:.3f}")
pd.DataFrame({"by hand": model.params, "ebg": saturated.models["disease"].params}).round(3)

# %% [markdown]
# EBG is only as good as its model, and one that leaves out a real interaction or curve can do harm. For your own data, start with `pvb.correct`. It uses the same idea, with a model that allows for curves and interactions. [Lesson 15](15_does_the_model_fit.ipynb) shows when that matters. Here it hardly does.

# %%
flexible = pvb.correct(study, covariates=["X3"], interval=None)
print(f"Se = {flexible['Se']:.3f}, Sp = {flexible['Sp']:.3f}")

# %% [markdown]
# ## An interval from the bootstrap
#
# With covariates the standard error has no handy formula. The **bootstrap** gets one by imitation. Draw 2,688 patients from the study *with replacement*, so that some come twice and some not at all, and compute the estimate again. That is one **replicate**. The spread of many replicates stands in for the spread of many studies.


# %%
def bg_sensitivity(sample):
    rows = sample.groupby("T")["D"]
    diseased = rows.size() * rows.mean()
    return diseased[1] / diseased.sum()


rng = np.random.default_rng(1)
replicates = [
    bg_sensitivity(patients.sample(frac=1, replace=True, random_state=rng)) for _ in range(999)
]
lower, upper = np.quantile(replicates, [0.025, 0.975])
print(f"The middle 95% of the replicates run from {lower:.2f} to {upper:.2f}.")

# %% jupyter={"source_hidden": true}
# Draws the replicates as a histogram. Click to see the code.
fig, ax = figure()
ax.hist(replicates, bins=30, color=look("bg")["color"])
ax.vlines([lower, upper], 0, 100, color="black", linestyle="--", label="middle 95%")
ax.set(xlabel="Corrected Se in a replicate", ylabel="Replicates", ylim=(0, 115))
ax.legend(loc="upper center")
show(
    fig, "A histogram of 999 bootstrap replicates of Se. The middle 95% run from about 0.7 to 0.95."
)

# %% [markdown]
# There are four usual ways to turn replicates into an interval.
#
# | `kind` | The limits are |
# |---|---|
# | `"percentile"` | the middle 95% of the replicates, as above |
# | `"basic"` | those limits, mirrored about the estimate |
# | `"normal"` | 1.96 standard deviations of the replicates to either side, after a shift for their bias |
# | `"bca"` | percentiles moved to allow for bias and skew ("bias-corrected and accelerated") |
#
# The paper uses BCa, and resamples *only the verified* patients. The next cell passes its choices in the open. `RSeed` replays R's random numbers, and `acceleration="regression"` is R's way of measuring the skew. Out come the EBG and EBGX columns of Table 2, where X means "with `X3`".

# %%
as_in_paper = {
    "interval": pvb.Bootstrap(
        replicates=999, kind="bca", resample="verified", acceleration="regression"
    ),
    "seed": pvb.RSeed(12345),
}
pvb.compare(
    {
        "EBG": pvb.ebg(study, **as_in_paper),
        "EBGX": pvb.ebg(study, covariates=["X3"], saturated=True, **as_in_paper),
    }
)

# %% [markdown]
# ## Try it: the bootstrap

# %% [markdown]
# **Predict first.** You cut the replicates from 999 to 99. What happens to the interval for Se? Click your answer.
#
# <details><summary>(a) It becomes about three times as long.</summary>
#
# ✗ That would follow from a tenth of the *patients*. Every replicate still has all 2,688.
#
# </details>
#
# <details><summary>(b) It becomes about a third as long.</summary>
#
# ✗ Each replicate varies as much as before, however few you draw.
#
# </details>
#
# <details><summary>(c) It stays roughly as long, but its limits depend more on luck.</summary>
#
# ✓ Each limit then rests on a few extreme replicates. Move **Replicates** up and down in the panel, and watch the limits.
#
# </details>

# %%
pvb.panels.bootstrap(study)

# %% [markdown]
# <details><summary>What the panel shows</summary>
#
# With few replicates the histogram is ragged and the limits wander. With many they settle. Replicates cost only computer time, and they add no information about the patients.
#
# </details>

# %% [markdown]
# ## Whom to resample
#
# In the panel, change **Who is resampled**. Resampling only the verified holds the numbers of positive and negative scans fixed. Another study would find a different share of positive scans, and this scheme leaves that doubt out.
#
# For SPECT the loss is small, because the doubt about the few verified patients dominates. It can be serious when more are verified, as in this made-up study.

# %%
mostly_verified = pvb.Study.from_counts(s1=10, r1=58, u1=17, s0=3, r0=43, u0=69)
pvb.compare(
    {
        "Verified only": pvb.bg(mostly_verified, interval=pvb.Bootstrap(resample="verified")),
        "All patients": pvb.bg(mostly_verified, interval=pvb.Bootstrap(resample="all")),
        "Our default": pvb.bg(mostly_verified),
    }
).summary()[["Sp"]]

# %% [markdown]
# The first interval is less than half as long as it should be. So our `Bootstrap` resamples all patients unless told otherwise.
#
# Every bootstrap has a second weakness: it cannot draw a kind of patient whom the study never saw. With no verified false negative, every replicate has Se = 1. Our default interval is a close relative of the bootstrap that allows for such a patient. Results label it "mid-P", because for a single proportion it is that standard interval. Carrying it over to corrected estimates is **our own construction**, and rests on simulation. Lesson 13 measures both faults, and tests the default.

# %% [markdown]
# ## The algebra
#
# You can skip to the exercises. This section says where BG comes from, and works the rest of the paper's formulas for it.
#
# ### BG is Bayes' theorem
#
# We want $P(T \mid D)$, the chance of a test result given disease status. **Bayes' theorem** gets it from the reverse chance, $P(D \mid T)$:
#
# $$
# P(T=1 \mid D=1) = \frac{P(T=1) P(D=1 \mid T=1)}{P(T=1) P(D=1 \mid T=1) + P(T=0) P(D=1 \mid T=0)}
# $$
#
# Everyone was tested, so $P(T=1)$ is estimated by $n_1 / n$, where $n = n_1 + n_0$. And MAR says that among patients with one test result, being verified ($V=1$) tells us nothing about disease:
#
# $$
# P(D=1 \mid T) = P(D=1 \mid T, V=1)
# $$
#
# So the verified supply the other pieces, $\rho_1$ and $\rho_0$. Put them in, cancel $n$, and you have equation 9. The same steps for $P(T=0 \mid D=0)$ give equation 10.

# %%
s1, r1, u1, s0, r0, u0 = study.counts
n1, n0 = s1 + r1 + u1, s0 + r0 + u0
p_positive, rho1, rho0 = n1 / (n1 + n0), s1 / (s1 + r1), s0 / (s0 + r0)

p_diseased = p_positive * rho1 + (1 - p_positive) * rho0
se = p_positive * rho1 / p_diseased
sp = (1 - p_positive) * (1 - rho0) / (1 - p_diseased)
print(f"Se = {se:.3f}   Sp = {sp:.3f}")

# %% [markdown]
# ### BG's standard errors
#
# A Wald interval reaches 1.96 standard errors to either side of the estimate. Equations 11 and 12 are that interval, with these standard errors:
#
# $$
# \text{se of Se} = \mathrm{Se} (1 - \mathrm{Se}) \sqrt{\frac{n}{n_0 n_1} + \frac{r_1}{s_1 (s_1 + r_1)} + \frac{r_0}{s_0 (s_0 + r_0)}}
# $$
#
# $$
# \text{se of Sp} = \mathrm{Sp} (1 - \mathrm{Sp}) \sqrt{\frac{n}{n_0 n_1} + \frac{s_1}{r_1 (s_1 + r_1)} + \frac{s_0}{r_0 (s_0 + r_0)}}
# $$
#
# The three terms are the doubt about the share who test positive, about $\rho_1$, and about $\rho_0$. PPV and NPV keep the complete cases' intervals, from lesson 04.

# %%
terms = pd.DataFrame(
    {
        "Se": [(n1 + n0) / (n0 * n1), r1 / (s1 * (s1 + r1)), r0 / (s0 * (s0 + r0))],
        "Sp": [(n1 + n0) / (n0 * n1), s1 / (r1 * (s1 + r1)), s0 / (r0 * (s0 + r0))],
    },
    index=["share testing positive", "disease in test-positives", "disease in test-negatives"],
)
estimate = pd.Series({"Se": se, "Sp": sp})
error = estimate * (1 - estimate) * np.sqrt(terms.sum())
pd.DataFrame(
    {"se": error, "lower": estimate - 1.96 * error, "upper": estimate + 1.96 * error}
).round(3)

# %% [markdown]
# These are the numbers that `bg` gave with `interval="wald"`. Here is each term as a percentage of its sum.

# %%
(100 * terms / terms.sum()).round(1)

# %% [markdown]
# Nearly all the doubt about Se is in the last term, which is large because $s_0$ is only 5. The first term is the one that resampling only the verified leaves out. It is slight for Se, but about a quarter of the whole for Sp.
#
# ### Predictive values for EBG
#
# With covariates, PPV and NPV are no longer those of the complete cases. The paper gets them by running Bayes' theorem the other way, from the test to the disease. For a disease status $d$ and a test result $t$, equation 17 is
#
# $$
# P(D=d \mid T=t) = \frac{P(D=d) P(T=t \mid D=d)}{P(D=1) P(T=t \mid D=1) + P(D=0) P(T=t \mid D=0)}
# $$
#
# Write $p$ for the prevalence, $P(D=1)$. EBG estimates it by the average of the $\rho_i$. Taking $d = t = 1$, and then $d = t = 0$, gives equations 18 and 19:
#
# $$
# \mathrm{PPV} = \frac{p \cdot \mathrm{Se}}{p \cdot \mathrm{Se} + (1 - p)(1 - \mathrm{Sp})} \qquad \mathrm{NPV} = \frac{(1 - p) \mathrm{Sp}}{(1 - p) \mathrm{Sp} + p (1 - \mathrm{Se})}
# $$

# %%
p, se, sp = rho.mean(), saturated["Se"], saturated["Sp"]
ppv = p * se / (p * se + (1 - p) * (1 - sp))
npv = (1 - p) * sp / ((1 - p) * sp + p * (1 - se))

print(f"By hand:  PPV = {ppv:.3f}, NPV = {npv:.3f}")
print(f"From ebg: PPV = {saturated['PPV']:.3f}, NPV = {saturated['NPV']:.3f}")

# %% [markdown]
# There is a short cut. PPV is the average $\rho_i$ of the test-positives, and NPV the average $1 - \rho_i$ of the test-negatives. Without covariates those averages are $\rho_1$ and $1 - \rho_0$, as in plain BG.
#
# ## Exercises

# %% [markdown]
# ### Exercise 5.1: Calculate
#
# The diaphanography study has $s_1 = 26$, $r_1 = 11$, $u_1 = 30$, $s_0 = 7$, $r_0 = 44$ and $u_0 = 782$. Work out BG's sensitivity by hand.

# %%
answer = ""
check("5.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# $n_1 = 67$ and $n_0 = 833$. Multiply each by the share diseased among its verified patients.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# There are about 47 true positives and 114 false negatives. A test that seemed to find 79% of cancers finds 29%.
#
# ```python
# answer = "(67 * 26 / 37) / (67 * 26 / 37 + 833 * 7 / 51)"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 5.2: Decide
#
# The paper invites its readers to compare BG's formula interval with the bootstrap. Both are printed above: see `bg` with `interval="wald"`, and the EBG column. How do they compare for Se?
#
# - (a) They are identical.
# - (b) They are about equally long, and the bootstrap's lies a little lower.
# - (c) The bootstrap's is about half as long.

# %%
answer = ""
check("5.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Subtract each lower limit from its upper limit.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Wald gives 0.695 to 0.943, and BCa 0.681 to 0.931. Both are about 0.25 long. Wald is symmetric about the estimate by construction, and BCa need not be.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 5.3: Calculate
#
# Run EBG on the SPECT study with all three covariates and main effects only. What is Se, to three decimals?
#
# Use Python for this exercise. You can replace the quotation marks with a Python expression.

# %%
answer = ""
check("5.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Pass `covariates=["X1", "X2", "X3"]`, and pick the estimate out with `["Se"]`.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# It lies between the estimates without covariates and with age saturated. Next to the length of the interval, the three hardly differ.
#
# ```python
# answer = pvb.ebg(study, covariates=["X1", "X2", "X3"])["Se"]
# ```
#
# </details>

# %% [markdown]
# ### Exercise 5.4: Write it
#
# Write BG for any study. Your function gets the six counts, and returns Se and Sp, in that order. `check` tries it on three studies.


# %%
def my_bg(s1, r1, u1, s0, r0, u0):
    """Return the corrected Se and Sp."""
    return ...


check("5.4", my_bg)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Scale the verified test-positives up by $n_1 / (s_1 + r_1)$, where $n_1$ counts the unverified too. Do likewise for the test-negatives. End with `return se, sp`.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Each row has its own multiplier. If the two were equal they would cancel, and leave the complete-case values.
#
# ```python
# def my_bg(s1, r1, u1, s0, r0, u0):
#     scale1 = (s1 + r1 + u1) / (s1 + r1)
#     scale0 = (s0 + r0 + u0) / (s0 + r0)
#     tp, fp, fn, tn = s1 * scale1, r1 * scale1, s0 * scale0, r0 * scale0
#     return tp / (tp + fn), tn / (tn + fp)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 5.5: Decide
#
# The SPECT study gets money for 100 more angiograms, and wants a trustworthy Se with a shorter interval. Which unverified patients should it invite?
#
# - (a) Test-negatives, chosen at random.
# - (b) Test-positives, chosen at random.
# - (c) The test-negatives who worry their doctors most, for reasons not on record.

# %%
answer = ""
check("5.5", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Which row of the table is scaled up from the fewest patients? And what does BG assume about them?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Nearly all the doubt about Se concerns disease among the test-negatives. Choosing them at random makes them a fair sample. Choosing the worrying ones would find more disease, and BG would then pass that excess on to everyone who went home.
#
# ```python
# answer = "a"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - BG scales the verified up within each test result. EBG does so through a model of disease.
# - Both assume MAR, given the covariates that you use. EBG also needs its model to fit.
# - The precision of Se depends on the number of verified false negatives.
# - If you bootstrap, resample all patients.
#
# Next: [06 · Multiple imputation](06_multiple_imputation.ipynb)
