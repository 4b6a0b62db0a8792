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
# # 08 · Table 2
#
# **You will be able to** recompute the paper's main table from the patients' records, check it cell by cell, export it, and say what it does and does not show.
#
# About 25 minutes. Sections 3.5 and 4 of the paper.

# %%
import warnings

import pvbtutor as pvb
from pvbtutor.course import check, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
study = pvb.datasets.spect()

# %% [markdown]
# ## So how sensitive is the scan?
#
# The paper gives seven answers. One is uncorrected, four assume MAR, and two allow MNAR.

# %% [markdown]
# **Predict first.** Among the six corrected answers, what moves Se most? Click your answer.
#
# <details><summary>(a) The method: EBG or MI.</summary>
#
# ✗ Both learn from the verified in much the same way.
#
# </details>
#
# <details><summary>(b) The assumption: MAR or MNAR.</summary>
#
# ✓ The assumption says what the unverified are like, and they are most of the study. Compare the columns under "Read it".
#
# </details>
#
# <details><summary>(c) The covariate: with age or without.</summary>
#
# ✗ Age matters, but it moves Se by only about two points.
#
# </details>

# %% [markdown]
# Before we weigh the answers, let us see whether we can get them ourselves.
#
# | Column | Method | Covariate | Assumes | Lesson |
# |---|---|---|---|---|
# | CCA | complete cases | | MCAR | [04](04_complete_cases.ipynb) |
# | EBG, EBGX | extended Begg and Greenes | none, or age | MAR | [05](05_begg_and_greenes.ipynb) |
# | MI, MIX | multiple imputation | none, or age | MAR | [06](06_multiple_imputation.ipynb) |
# | EM, EMX | selection model, fitted by EM | none, or age | MNAR | [07](07_em.ipynb) |
#
# Each column has four measures, and each measure an estimate, a standard error and two limits. That makes 112 cells.
#
# ## Compute it
#
# Six of the columns depend on random numbers. `RSeed(12345)` gives the same ones as R's `set.seed(12345)`, so we draw the same bootstrap samples and the same imputations as the authors did. It also makes `mi` use R's imputer.
#
# The cell below starts from the 2,688 patients, and nothing is stored. The authors report 15 hours for the last column. Expect well under a minute.

# %%
seed, age = pvb.RSeed(12345), ["X3"]
bca = pvb.Bootstrap(replicates=999, kind="bca", resample="verified", acceleration="regression")

table = pvb.compare(
    {
        "CCA": pvb.cca(study, interval="wald"),
        "EBG": pvb.ebg(study, interval=bca, seed=seed),
        "EBGX": pvb.ebg(study, covariates=age, saturated=True, interval=bca, seed=seed),
        "MI": pvb.mi(study, imputations=85, interval="wald", seed=seed),
        "MIX": pvb.mi(study, covariates=age, imputations=85, interval="wald", seed=seed),
        "EM": pvb.em(study, cutoff=0.0002, max_iter=5000, interval=bca, seed=seed),
        "EMX": pvb.em(
            study, covariates=age, cutoff=0.0002, max_iter=50_000, interval=bca, seed=seed
        ),
    }
)
table

# %% [markdown]
# `pvb.table2()` makes the same seven calls, and so does `pvbtutor table2` in a terminal.
#
# Why so much quicker? Patients with the same scan, age group and disease status are interchangeable. The 2,688 rows shrink to a dozen counts, and all 999 replicates are fitted side by side.

# %%
len(study.to_frame()[["T", "X3", "D"]].drop_duplicates())

# %% [markdown]
# ## Check it
#
# `check_table2` sets each computed cell beside the number that the paper prints. It also has the longer number from the authors' R output.

# %%
cells = pvb.check_table2(table)
print(f"{cells['match'].sum()} of {len(cells)} cells match the paper at three decimals.")

# %%
side_by_side = cells["computed"].map("{:.3f}".format) + cells["match"].map(
    {True: " ✓", False: " ✗"}
)
side_by_side.unstack("column").reindex_like(table.to_frame())

# %% [markdown]
# Could this check fail? Give one column another seed, and see.

# %%
another_seed = pvb.mi(study, imputations=85, interval="wald", seed=pvb.RSeed(2))
changed = pvb.check_table2(pvb.compare({**table, "MI": another_seed}))
changed.loc["MI"].loc["Se"].round(3)

# %% [markdown]
# It can. That MI column is as valid as the printed one, and it shows how much of the third decimal is luck.
#
# ## Read it

# %%
show(
    table.plot(),
    "Table 2 as a forest plot. CCA stands apart on Se and Sp. The four MAR columns agree. "
    "EM and EMX give a lower Se and quite different predictive values.",
)

# %% [markdown]
# - **CCA stands alone.** Its Se of 0.975 and Sp of 0.144 are far from every corrected value.
# - **The four MAR columns agree,** with Se from 0.803 to 0.840 and Sp near 0.59. The method and the covariate matter little beside the length of the intervals.
# - **EMX's intervals are more candid than EM's.** Its NPV lies between 0.089 and 0.935, which says that we do not know.
# - **EM and EMX agree with each other,** at 0.712 and 0.713, but that is no confirmation. Both began by taking half of the unverified to be diseased. EM's answer is set by that start. EMX stopped on a nearly level slope, short of its maximum, and the place where it stops depends on the start too:

# %%
for start in [0.2, 0.5, 0.8]:
    stopped = pvb.em(study, covariates=age, cutoff=0.0002, start=start, interval=None)
    print(f"EMX from a start of {start:.0%} stops at Se {stopped['Se']:.3f}")

# %% [markdown]
# The paper reads its table in the same way for CCA and the MAR columns. It adds that EM, told to assume MAR, should give much the same as BG. That holds. It is allowing MNAR that leaves Se undecided, and the start then picks the EM column's value: from another start, the same MNAR model lands beside BG.

# %%
under_mar = pvb.em(study, mnar=False, interval=None)
print(f"EM under MAR: Se {under_mar['Se']:.3f}, Sp {under_mar['Sp']:.3f}")
restarted = pvb.em(study, cutoff=0.0002, start=0.27, interval=None)
print(f"EM under MNAR, from a start of 27%: Se {restarted['Se']:.3f}")

# %% [markdown]
# ## What to conclude
#
# The paper closes, in its section 4, with the hope that a survey and working software will put these corrections within researchers' reach. It does not name a best method, so the advice here is ours.
#
# Reproducing a number shows that it was computed as described. It does not show that it is the best answer. Here are the library's defaults, which run EM to its maximum and use an interval of our own construction. The last row is `pvb.correct`, which is where we would start with new data. [Lesson 15](15_does_the_model_fit.ipynb) says why.

# %%
pvb.compare(
    {
        "EBGX": pvb.ebg(study, covariates=age, saturated=True),
        "EMX": pvb.em(study, covariates=age),
        "correct": pvb.correct(study, covariates=age),
    }
).summary()

# %% [markdown]
# A fair summary might read: *If the scan result and age explain who had angiography, sensitivity is about 0.84 and specificity about 0.59. The data cannot confirm that assumption, and without it the range is much wider.* Lesson 10 shows how to say how much wider.
#
# ## Export it
#
# `export` writes `"text"`, `"csv"`, `"markdown"`, `"html"`, `"latex"` or `"rst"`, as the paper does with R's `kable`.

# %%
print(table.export("markdown"))

# %% [markdown]
# To keep a copy, write that text to a file:
#
# ```python
# with open("table2.csv", "w", encoding="utf-8") as file:
#     file.write(table.export("csv"))
# ```
#
# ## Exercises

# %% [markdown]
# ### Exercise 8.1: Calculate
#
# By how much does CCA overstate Se, if EBGX is right? Give the difference as a proportion, to three decimals.

# %%
answer = ""
check("8.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Both numbers are in the table's first row. In code, `table["CCA"]["Se"]` is one of them.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# About 13 or 14 more diseased patients in every hundred are missed than the uncorrected figure suggests.
#
# ```python
# answer = "0.975 - 0.840"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 8.2: Explain
#
# PPV is 0.457 in both the CCA and the EBG column. Why?
#
# - (a) It is a coincidence of these data.
# - (b) Scaling up a row does not change the shares within it.
# - (c) PPV cannot be biased by verification.

# %%
answer = ""
check("8.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Look at PPV in the EBGX and EM columns too.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Without covariates the two are equal in every study. PPV does move once age or disease is allowed to affect verification.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 8.3: Explain
#
# For Se, the EM column has a smaller standard error than EBG. What does that show?
#
# - (a) EM uses the data more efficiently.
# - (b) MNAR fits the data better than MAR.
# - (c) Every replicate began from the same start, which hides most of the doubt.

# %%
answer = ""
check("8.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Read the notes under the table.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The model is not identified. Its bootstrap measures how the answer varies with the data *for one start*, and leaves out how it varies with the start.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 8.4: Decide
#
# A colleague recomputes Table 2 with another seed. In which columns can the *estimates* change, as opposed to their standard errors and limits?
#
# - (a) MI and MIX only.
# - (b) EM and EMX only.
# - (c) All but CCA.

# %%
answer = ""
check("8.4", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Six columns use random numbers. Ask of each what it uses them for.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# MI's estimate is an average of random imputations. EBG and EM compute theirs from the data, with no dice, and use random numbers only for the bootstrap. EM depends on its start, but the start is fixed.
#
# ```python
# answer = "a"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - All 112 cells can be reproduced from the data.
# - Here, whether you correct and what you assume both matter far more than which method you use.
# - Agreement between two analyses is worth little when they share the doubtful step.
#
# That completes the paper's worked example. Lessons 09 to 12 take up the methods that it only surveys.
#
# Next: [09 · Weighting](09_weighting.ipynb)
