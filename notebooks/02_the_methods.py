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
# # 02 · The methods
#
# **You will be able to** write any study as six counts, say what each family of corrections assumes, and choose one for a given study.
#
# About 20 minutes. Section 2 of the paper. This lesson is a map: later ones explain how each method works.

# %%
import warnings

import pandas as pd

import pvbtutor as pvb
from pvbtutor.course import check, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes

# %% [markdown]
# ## Six counts
#
# In a study of 650 liver scans, pathology settled the diagnosis for 344 patients. For the other 306 we know the scan result and nothing more. How good is the scan?
#
# Every such study fits one table, the paper's Table 1. The subscript is the test result: 1 for positive and 0 for negative.
#
# | | Verified, diseased | Verified, non-diseased | Unverified | Total |
# |---|---|---|---|---|
# | Test positive, $T=1$ | $s_1$ | $r_1$ | $u_1$ | $n_1$ |
# | Test negative, $T=0$ | $s_0$ | $r_0$ | $u_0$ | $n_0$ |
#
# There are $n = n_1 + n_0$ patients in all, and $u = u_1 + u_0$ are unverified. To remember the letters, think of *sick*, *robust* and *unknown*.
#
# Data usually arrive with one row for each patient, and an empty $D$ for the unverified. Count them once by hand.

# %%
study = pvb.datasets.hepatic()
patients = study.to_frame()
status = patients["D"].map({1: "diseased", 0: "non-diseased"}).fillna("unverified")
pd.crosstab(patients["T"], status).sort_index(ascending=False)

# %% [markdown]
# A `Study` does the same. (In the paper's R package, PVBcorrect, this is `view_table`.)

# %%
study.table()

# %% [markdown]
# ## Every method is a guess about two numbers
#
# If we knew how many of the 166 unverified test-positives were diseased, and how many of the 140 unverified test-negatives, the table would be complete. Try three guesses.

# %%
s1, r1, u1, s0, r0, u0 = study.counts
guesses = {
    "None is diseased": (0, 0),
    "They are like the verified": (s1 / (s1 + r1), s0 / (s0 + r0)),
    "All are diseased": (1, 1),
}


def completed(share_of_positives, share_of_negatives):
    tp, fn = s1 + u1 * share_of_positives, s0 + u0 * share_of_negatives
    fp, tn = s1 + r1 + u1 - tp, s0 + r0 + u0 - fn
    return {"Se": tp / (tp + fn), "Sp": tn / (tn + fp)}


pd.DataFrame({name: completed(*guess) for name, guess in guesses.items()}).T.round(3)

# %% [markdown]
# All three agree perfectly with the data, and Se runs from 0.704 to 0.895 among them. The middle guess is MAR. A correction method is a disciplined way of making the guess, and of saying how uncertain the result is.
#
# ## Methods that assume MAR
#
# These take the unverified to be like verified patients with the same test result and covariates. They differ in what they model.
#
# | Method | The idea | Covariates | Call | Lesson |
# |---|---|---|---|---|
# | Begg and Greenes (BG) | Scale the verified up within each test result | a few categories | `bg` | 05 |
# | Extended BG (EBG) | Predict everyone's chance of disease | any | `ebg` | 05 |
# | Multiple imputation (MI) | Fill in the blanks at random, many times | any | `mi` | 06 |
# | Mean score imputation (MSI) | Fill in each blank with its chance of disease | any | `msi` | 09 |
# | Inverse probability weighting (IPW) | Give rarely verified patients more weight | any | `ipw`, `ipb`, `sipw` | 09 |
# | Semi-parametric efficient (SPE) | Predict and weight, so that one can cover for the other | any | `spe` | 09 |
# | Propensity strata | Group patients by their chance of verification | any | `propensity` | 09 |
#
# ## Methods that allow MNAR
#
# These need something that the data do not hold. The third column says what.
#
# | Method | The idea | What you must supply | Call | Lesson |
# |---|---|---|---|---|
# | Expectation–maximisation (EM) | Model disease, test and verification together | faith in the model's form | `em` | 07 |
# | Zhou | Say how much disease raises the chance of verification | two ratios, or ranges for them | `zhou` | 10 |
# | Ignorance region | Try every possible guess | patience with a wide answer | `ignorance_region` | 10 |
# | Log-linear | Let verification depend on disease alone | faith in that | `loglinear` | 11 |
# | Neural EM | EM with small neural networks | a place to start | `neural_em` | 11 |
# | Four Bayesian methods | Add what was known before the study | that knowledge, as numbers | `bayes` | 12 |
#
# ## All of them on one study
#
# **Predict first.** The next cell runs every method that applies on the heart scan study of lesson 00. Which will agree with each other more: the MAR methods or the MNAR methods?
#
# Methods that can use a covariate get the patient's age group, `X3`. You need not follow the calls yet. The cell takes a few seconds.

# %%
spect, age = pvb.datasets.spect(), ["X3"]
every_method = {
    "Uncorrected: CCA": pvb.cca(spect),
    "MAR: BG": pvb.bg(spect, covariates=age),
    "MAR: EBG": pvb.ebg(spect, covariates=age),
    "MAR: MI": pvb.mi(spect, covariates=age),
    "MAR: MSI": pvb.msi(spect, covariates=age),
    "MAR: IPW": pvb.ipw(spect, covariates=age),
    "MAR: IPB": pvb.ipb(spect, covariates=age),
    "MAR: SIPW": pvb.sipw(spect, covariates=age),
    "MAR: SPE": pvb.spe(spect, covariates=age),
    "MAR: propensity strata": pvb.propensity(spect, covariates=age),
    "MNAR: EM": pvb.em(spect, covariates=age),
    "MNAR: Zhou, ratios 1 to 3": pvb.zhou(spect, k1=(1, 3), k0=(1, 3)),
    "MNAR: log-linear": pvb.loglinear(spect, mechanism="mnar"),
    "MNAR: neural EM": pvb.neural_em(spect, covariates=age),
    "Bayesian: Martinez": pvb.bayes.martinez(spect),
    "Bayesian: Pennello": pvb.bayes.pennello(spect),
    "Bayesian: Buzoianu–Kadane": pvb.bayes.buzoianu_kadane(spect, covariates=age),
}
show(
    pvb.compare(every_method).plot(measures=["Se", "Sp"]),
    "Seventeen analyses of the SPECT study. The MAR methods cluster near Se 0.83 and Sp 0.59. "
    "The MNAR and Bayesian methods scatter, most with much longer intervals.",
)

# %% [markdown]
# The MAR methods agree closely. That is no evidence that MAR is true: they agree because they make the same assumption. The others scatter, and most have far longer intervals. The log-linear model's short interval is a trap, since these data contradict that model (lesson 11). The fourth Bayesian method, Hajivandi's, is for studies in which no test-negative was verified.
#
# **The choice of assumption matters far more than the choice of method.**
#
# ## How to choose
#
# Ask these questions in order, and stop at the first yes.
#
# 1. **Was no test-negative verified?** No MAR method can work. Report the ignorance region, and use `bayes.hajivandi` if the prevalence is known from elsewhere.
# 2. **Was everyone verified, or a purely random sample of everyone?** `cca` is unbiased.
# 3. **Did the test result alone decide?** Use `bg`.
# 4. **Did recorded covariates also play a part?** Use `bg` for one or two categorical covariates, and otherwise `ebg` or `mi`. Use `spe` if you doubt your model of disease.
#
# Then, whatever you chose, ask one more: **might something unrecorded have played a part?** Unless a protocol fixed who was verified, it might. Report the MAR estimate, and show how far MNAR could move it with `zhou` or `sensitivity_curve` (lesson 10).
#
# ## Exercises

# %% [markdown]
# ### Exercise 2.1: Calculate
#
# In the liver study, what share of the test-negatives were verified?

# %%
answer = ...
check("2.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# You need $s_0 + r_0$ and $n_0$, all in the second row.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# 81 of 221 test-negatives were verified, against 263 of 429 test-positives. The shares differ, so this is not MCAR.
#
# ```python
# answer = (27 + 54) / 221
# ```
#
# </details>

# %% [markdown]
# ### Exercise 2.2: Choose
#
# A protocol sent all test-positives for biopsy, and a random 10% of test-negatives. It was followed exactly. Which analysis fits?
#
# - (a) `cca`, because the choice was random.
# - (b) `bg`, because the test result alone decided.
# - (c) `em`, because it allows for more.

# %%
answer = ...
check("2.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Was the chance of a biopsy the same in both rows? Could it depend on disease within a row?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The chance differs between rows, so CCA is biased. Within a row a lottery decided, so MAR holds by design. An MNAR model would only add doubt that the protocol has removed.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 2.3: Interpret
#
# A colleague finds that BG, MI and IPW all give the same sensitivity, and concludes that verification was MAR. What do you say?
#
# - (a) Right: three independent methods confirm it.
# - (b) It shows that verification was MCAR.
# - (c) It shows nothing about the mechanism.

# %%
answer = ...
check("2.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Remember the MNAR preset in lesson 01. Did BG and EBG disagree with each other, or with the truth?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# All three assume MAR, so under MNAR they are wrong together, by the same amount.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - Without covariates, a study is six counts.
# - Every correction guesses how many of the unverified are diseased.
# - Choose the assumption from how patients were referred. The method follows.
#
# Next: [03 · The SPECT study](03_the_spect_study.ipynb)
