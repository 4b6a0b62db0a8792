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
# About 25 minutes. Section 2 of the paper. This lesson is a map: later ones explain how each method works.

# %%
import warnings

import pandas as pd

import pvbtutor as pvb
from pvbtutor.course import check, diagrams, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes

# %% [markdown]
# ## Six counts
#
# In a study of 650 liver scans, pathology settled the diagnosis for 344 patients. For the other 306 we know the scan result and nothing more. How good is the scan?
#
# Each patient has a test result $T$, a mark $V$ for whether they were verified, and a disease status $D$ that is known only if $V = 1$. There may also be covariates $X$, which can be categories or measurements. Leave those aside, and every such study fits one table, the paper's Table 1. The subscript is the test result: 1 for positive and 0 for negative.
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
# All three agree perfectly with the data, and Se runs from 0.704 to 0.895 among them. Other guesses reach further still (lesson 10). The middle one is what MAR implies, if the test result alone decided. A correction method is a disciplined way of making the guess, and of saying how uncertain the result is.
#
# The methods fall into two families. One assumes MAR, and the other allows MNAR.

# %% [markdown]
# **Predict first.** After a tour of both families, we shall run them on the heart scan study of lesson 00. Within which family will the answers agree more closely? Click your answer.
#
# <details><summary>(a) Among the methods that assume MAR.</summary>
#
# ✓ They all make nearly the same guess about the unverified, and differ only in how they compute it. Look for their cluster in the picture after the tour.
#
# </details>
#
# <details><summary>(b) Among the methods that allow MNAR.</summary>
#
# ✗ Once MAR is given up, something else must say how many of the unverified are diseased. Will every method say the same?
#
# </details>
#
# <details><summary>(c) Both will agree closely, since the data are the same.</summary>
#
# ✗ The three guesses above had the same data too.
#
# </details>

# %% [markdown]
# ## Methods that assume MAR
#
# These take the unverified to be like verified patients with the same test result and covariates. They differ in what they model. A *model* here is a formula, fitted to the data, that gives each patient a chance of disease or of verification. It is usually a logistic regression (lesson 03).
#
# | Method | The idea | Source | Call | Lesson |
# |---|---|---|---|---|
# | Begg and Greenes (BG) | Scale the verified up within each test result, by Bayes' theorem | Begg and Greenes 1983 | `bg` | 05 |
# | Extended BG (EBG) | Predict everyone's chance of disease | Alonzo and Pepe 2005 | `ebg` | 05 |
# | Multiple imputation (MI) | Fill in the blanks at random, many times | Harel and Zhou 2006 | `mi` | 06 |
# | Mean score imputation (MSI) | Fill in each blank with its chance of disease | Alonzo and Pepe 2005 | `msi` | 09 |
# | Inverse probability weighting (IPW) | Give rarely verified patients more weight | Alonzo and Pepe 2005 | `ipw` | 09 |
# | Semi-parametric efficient (SPE) | Predict and weight, so that one right model is enough | Alonzo and Pepe 2005 | `spe` | 09 |
# | Propensity strata | Group patients by their chance of verification | He and McDermott 2012 | `propensity` | 09 |
#
# BG came first. It takes only covariates that are categories, and only a few, because every combination needs verified patients of its own. The others take any covariates. MI has the further merit that most statistical software offers it, with a choice of ways to fill in.
#
# The library has three more, which are not in the paper. `ipb` and `sipw` are resampling versions of IPW from its authors' R package (lesson 09). `correct` is MSI with a flexible model of disease, and we come to it below.
#
# ## Methods that allow MNAR
#
# These need something that the data do not hold. The third column says what.
#
# | Method | The idea | You must supply | Source | Call | Lesson |
# |---|---|---|---|---|---|
# | Zhou | Extend BG by saying how much disease raises the chance of verification | two ratios, or ranges for them | Zhou 1993 | `zhou` | 10 |
# | Expectation–maximisation (EM) | Model disease, test and verification together | trust in the three models' form | Kosinski and Barnhart 2003 | `em` | 07 |
# | Ignorance region, or global sensitivity analysis | Try every possible guess | nothing, but the answer is wide | Kosinski and Barnhart 2003 | `ignorance_region` | 10 |
# | Neural EM | EM with three small neural networks | trust in the networks and where they start | Ünal and Burgut 2014 | `neural_em` | 11 |
# | Log-linear | Model the six counts under MCAR, MAR or MNAR, without covariates | for our MNAR model, that disease alone decided | Rochani and colleagues 2015 | `loglinear` | 11 |
#
# **Bayesian** methods supply what is missing as a **prior**: what experts or earlier studies say about the unknown numbers. They can therefore give an answer where the data alone single out none, and that answer leans on the prior. Lesson 12 has the paper's four.
#
# | Source | The idea | Call |
# |---|---|---|
# | Martinez and colleagues 2006 | Zhou's method, with priors to help estimate its two ratios | `bayes.martinez` |
# | Buzoianu and Kadane 2008 | EM's three models, with priors | `bayes.buzoianu_kadane` |
# | Pennello 2011 | Three models without covariates: general MNAR, a reduced MNAR, and MAR | `bayes.pennello` |
# | Hajivandi and colleagues 2018 | For studies in which no test-negative was verified | `bayes.hajivandi` |
#
# The paper works through BG with EBG, MI and EM, because they are widely used and are the usual yardsticks for other methods. It describes the rest in a few sentences, and our versions are our reading of those. The [bibliography](appendix_bibliography.ipynb) lists the sources.
#
# ## All of them on one study
#
# The next cell analyses the heart scan study in eighteen ways. Methods that can use a covariate get the patient's age group, `X3`. You need not follow the calls yet. The cell takes a few seconds.

# %%
spect, age = pvb.datasets.spect(), ["X3"]
every_method = {
    "Uncorrected: CCA": pvb.cca(spect),
    "MAR: correct": pvb.correct(spect, covariates=age),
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

# %% jupyter={"source_hidden": true}
# Draws every estimate with its interval. Click to see the code.
show(
    pvb.compare(every_method).plot(measures=["Se", "Sp"]),
    "Eighteen analyses of the SPECT study. The MAR methods cluster near Se 0.83 and Sp 0.59. "
    "The MNAR and Bayesian methods scatter, most with much longer intervals.",
)

# %% [markdown]
# <details><summary>What the picture shows</summary>
#
# The MAR methods agree closely. That is no evidence that MAR is true: they agree because they make the same assumption. The others scatter, and most have far longer intervals. The log-linear model's short interval is a trap, since these data contradict that model (lesson 11). Hajivandi's method is absent because some test-negatives were verified.
#
# Here the choice of assumption matters far more than the choice of method. Lesson 15 shows when the method matters too.
#
# </details>
#
# ## How to choose

# %%
diagrams.choosing_a_method()

# %% [markdown]
# In words:
#
# 1. **Did some kind of patient have no chance of being verified?** Then the data alone give no correction. Report the ignorance region. If no test-negative was verified and the prevalence is known from elsewhere, use `bayes.hajivandi`.
# 2. **Was everyone verified, or a purely random sample of everyone?** Then `cca` is unbiased.
# 3. **Otherwise use `correct`,** and give it every recorded covariate that may have swayed verification.
# 4. **Might something unrecorded have played a part?** Unless a protocol fixed who was verified, it might. Report the MAR estimate, and show how far MNAR could move it with `sensitivity_curve` or `zhou` (lesson 10).
#
# `pvb.correct` is the call that we recommend. Without covariates it is exactly BG. With them it is MSI with a flexible model of disease, which spares you choosing the model's form. The estimator and the kind of model are published, but some steps in the model and in the default interval, printed as "mid-P", are our own. Lessons 13 and 15 explain and test them. Use a named method when you want to reproduce a paper.

# %%
pvb.correct(spect, covariates=["X1", "X2", "X3"])

# %% [markdown]
# ## Exercises

# %% [markdown]
# ### Exercise 2.1: Calculate
#
# In the liver study, what share of the test-negatives were verified?

# %%
answer = ""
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
# answer = "(27 + 54) / 221"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 2.2: Decide
#
# A protocol sent all test-positives for biopsy, and a random 10% of test-negatives. It was followed exactly. Which analysis fits?
#
# - (a) `cca`, because the choice was random.
# - (b) `bg`, because the test result alone decided.
# - (c) `em`, because it allows for more.

# %%
answer = ""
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
# The chance differs between rows, so CCA is biased. Within a row a lottery decided, so MAR holds by design. An MNAR model would only add doubt that the protocol has removed. `correct` without covariates gives the same answer as `bg`.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 2.3: Explain
#
# A colleague finds that BG, MI and IPW all give the same sensitivity, and concludes that verification was MAR. What do you say?
#
# - (a) Right: three independent methods confirm it.
# - (b) It shows that verification was MCAR.
# - (c) It shows nothing about the mechanism.

# %%
answer = ""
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
# All three assume MAR, so under MNAR they are wrong together, by about the same amount.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 2.4: Decide
#
# Doctors chose whom to refer by the scan, the patient's age and a symptom score. All three are recorded for everyone, and some patients of every kind were verified. Age and symptoms both predict disease. Which analysis do you report?
#
# - (a) `correct` with age and the score as covariates, and how far MNAR could move it.
# - (b) `bg` without covariates, because the scan mattered most.
# - (c) The average of all the methods, so that their errors cancel.

# %%
answer = ""
check("2.4", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Follow the chart. What swayed the doctors, and can you be sure that nothing else did?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Verification is MAR given the scan, age and the score, so the correction needs all three. No protocol bound the doctors, so they may also have acted on something unrecorded. Show how much that could matter.
#
# ```python
# answer = "a"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - Without covariates, a study is six counts.
# - Every correction guesses how many of the unverified are diseased.
# - Choose the assumption from how patients were referred. The method follows.
# - Under MAR, start with `pvb.correct` and the covariates that swayed verification.
#
# Next: [03 · The SPECT study](03_the_spect_study.ipynb)
