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
# About 35 minutes; the first half, up to "Adding a covariate", takes 15. Section 3.4.2 of the paper.

# %%
import warnings

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

import pvbtutor as pvb
from pvbtutor.course import check, figure, look, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
study = pvb.datasets.spect()

# %% [markdown]
# ## How much disease went home?
#
# Of the 44 verified patients with a negative scan, 5 had coronary disease. Another 1,221 had a negative scan and no angiography. If the scan result alone decided who was verified, the 44 are a fair sample of all 1,265. We should then expect 5 in 44 of them to be diseased, which is about 144 patients.
#
# Do the same for the positive scans, and you have the table that the study would have found by verifying everyone. That is the whole of Begg and Greenes' method (BG), published in 1983.
#
# ## By hand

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
# In symbols, with $n_1$ test-positives and $n_0$ test-negatives in all, let $\rho_1 = s_1 / (s_1 + r_1)$ be the share diseased among verified test-positives, and $\rho_0 = s_0 / (s_0 + r_0)$ among verified test-negatives. (The letter is a Greek rho.) Then
#
# $$
# \mathrm{Se} = \frac{n_1 \rho_1}{n_1 \rho_1 + n_0 \rho_0} \qquad \mathrm{Sp} = \frac{n_0 (1 - \rho_0)}{n_1 (1 - \rho_1) + n_0 (1 - \rho_0)}
# $$
#
# This is Bayes' theorem: it turns $P(D \mid T)$, which is intact if the test alone decided, into $P(T \mid D)$, which we want. Scaling a row does not change the shares within it, so PPV and NPV are those of the complete cases.
#
# ## In one call
#
# The paper's `acc_bg` is our `bg`.

# %%
pvb.bg(study, interval="wald")

# %%
both = pvb.compare({"CCA": pvb.cca(study), "BG": pvb.bg(study)})
show(both.plot(), "BG lowers Se, with a longer interval, and raises Sp. PPV and NPV do not move.")

# %% [markdown]
# The standard error of Se has grown from CCA's 0.011 to 0.063. Its formula shows why.
#
# $$
# \mathrm{se} = \mathrm{Se} (1 - \mathrm{Se}) \sqrt{\frac{n}{n_0 n_1} + \frac{r_1}{s_1 (s_1 + r_1)} + \frac{r_0}{s_0 (s_0 + r_0)}}
# $$
#
# The three terms are the doubt about the share who test positive, about $\rho_1$, and about $\rho_0$. (For Sp, exchange every $s$ and $r$.)

# %%
s1, r1, u1, s0, r0, u0 = study.counts
n1, n0 = s1 + r1 + u1, s0 + r0 + u0
terms = pd.Series(
    {
        "share testing positive": (n1 + n0) / (n0 * n1),
        "disease in test-positives": r1 / (s1 * (s1 + r1)),
        "disease in test-negatives": r0 / (s0 * (s0 + r0)),
    }
)
(100 * terms / terms.sum()).round(1).to_frame("% of the doubt")

# %% [markdown]
# Nearly all of it comes from the five false negatives. A study of 2,688 patients is, for this purpose, a study of five.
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
# With more covariates, or with age in years, some groups would have nobody verified. Alonzo and Pepe's **extended BG** (EBG) gets round that with logistic regression. Fit it to the verified, and predict a chance of disease $\rho_i$ for every patient $i$. Then count each patient as that fraction of a case.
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
# `T * X3` adds an **interaction**, which lets the effect of age differ between scan results. A model with every interaction is **saturated**. It has one coefficient for each group, so it gives exactly BG's answer. A model without them has **main effects** only, and borrows strength across groups.
#
# The paper's `acc_ebg` is our `ebg`, and the fitted model is there to inspect.

# %%
saturated = pvb.ebg(study, covariates=["X3"], saturated=True)
pd.DataFrame({"by hand": model.params, "ebg": saturated.models["disease"].params}).round(3)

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
# ## Try it
#
# **Predict first.** Resampling only the verified holds the numbers of positive and negative scans fixed. Will that make the interval for Sp longer or shorter than resampling everyone?
#
# Try each kind of interval, and both answers to **Who is resampled**.

# %%
pvb.panels.bootstrap(study)

# %% [markdown]
# Shorter. Another study would find a different share of positive scans, and this scheme leaves that doubt out. Here the loss is small, because the few verified patients dominate. When most patients are verified it is serious, as in this made-up study.

# %%
mostly_verified = pvb.Study.from_counts(s1=10, r1=58, u1=17, s0=3, r0=43, u0=69)
pvb.compare(
    {
        "Verified only": pvb.bg(mostly_verified, interval=pvb.Bootstrap(resample="verified")),
        "All patients": pvb.bg(mostly_verified, interval=pvb.Bootstrap(resample="all")),
        "Default, mid-P": pvb.bg(mostly_verified),
    }
).summary()[["Sp"]]

# %% [markdown]
# The first interval is less than half as long as it should be. So our `Bootstrap` resamples all patients unless told otherwise.
#
# Every bootstrap has a second weakness: it cannot draw a kind of patient whom the study never saw. With no verified false negative, every replicate has Se = 1. The default mid-P interval is a close relative of the bootstrap that allows for such a patient. Lesson 13 measures both faults.
#
# ## Exercises

# %% [markdown]
# ### Exercise 5.1: Calculate
#
# The diaphanography study has $s_1 = 26$, $r_1 = 11$, $u_1 = 30$, $s_0 = 7$, $r_0 = 44$ and $u_0 = 782$. Work out BG's sensitivity by hand.

# %%
answer = ...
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
# true_positives = 67 * 26 / 37
# false_negatives = 833 * 7 / 51
# answer = true_positives / (true_positives + false_negatives)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 5.2: Compare
#
# The paper invites its readers to compare BG's formula interval with the bootstrap. Both are printed above: see `bg` with `interval="wald"`, and the EBG column. How do they compare for Se?
#
# - (a) They are identical.
# - (b) They are about equally long, and the bootstrap's lies a little lower.
# - (c) The bootstrap's is about half as long.

# %%
answer = ...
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

# %%
answer = ...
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
# ## What to remember
#
# - BG scales the verified up within each test result. EBG does so through a model of disease.
# - Both assume MAR, given the covariates that you use.
# - The precision of Se depends on the number of verified false negatives.
# - If you bootstrap, resample all patients.
#
# Next: [06 · Multiple imputation](06_multiple_imputation.ipynb)
