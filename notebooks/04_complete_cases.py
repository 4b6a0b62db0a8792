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
# # 04 · Complete cases
#
# **You will be able to** carry out a complete case analysis with its confidence intervals, and explain why its 97.5% sensitivity and 14% specificity are both wrong.
#
# About 25 minutes. Section 3.4.1 of the paper.

# %%
import warnings

import numpy as np
import pandas as pd
from scipy.stats import norm

import pvbtutor as pvb
from pvbtutor.course import check, figure, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
study = pvb.datasets.spect()

# %% [markdown]
# ## A scan too good, and too bad, to be true
#
# Hand the SPECT data to most statistical software, and it quietly drops the 2,217 patients with an empty $D$. The 471 who remain are the **complete cases**.

# %%
study.table().iloc[:2, :2]

# %% [markdown]
# The scan seems to catch 195 of 200 diseased patients. It also seems to raise a false alarm in 232 of 271 others. Would cardiologists keep using a scan that frightens six in seven patients who do not have the disease?
#
# ## By hand
#
# **Complete case analysis** (CCA) takes the table at face value. That is sound under MCAR. Here it is the uncorrected baseline, against which we shall set each correction.
#
# As in lesson 02, $s$ counts the verified diseased and $r$ the verified non-diseased, and the subscript is the test result. The paper's equations 1 to 4 are the four measures of lesson 01, among the verified.
#
# | Equation | Measure | Estimates | By |
# |---|---|---|---|
# | 1 | Se | $P(T=1 \mid D=1)$ | $s_1 / (s_1 + s_0)$ |
# | 2 | Sp | $P(T=0 \mid D=0)$ | $r_0 / (r_1 + r_0)$ |
# | 3 | PPV | $P(D=1 \mid T=1)$ | $s_1 / (s_1 + r_1)$ |
# | 4 | NPV | $P(D=0 \mid T=0)$ | $r_0 / (s_0 + r_0)$ |
#
# Each sets the patients whom the test got right against those whom it got wrong, in one column or one row.

# %%
s1, r1, u1, s0, r0, u0 = study.counts
right = pd.Series({"Se": s1, "Sp": r0, "PPV": s1, "NPV": r0})
wrong = pd.Series({"Se": s0, "Sp": r1, "PPV": r1, "NPV": s0})

N = right + wrong
p = right / N  # equations 1 to 4
pd.DataFrame({"right": right, "wrong": wrong, "N": N, "estimate": p.round(3)})

# %% [markdown]
# So each is a proportion $p$ of some number $N$ of patients. Its **standard error** says how much it would vary from one study to the next. The **Wald interval** reaches $z$ standard errors to either side.
#
# $$
# p \pm z \sqrt{\frac{p (1 - p)}{N}}
# $$
#
# $z$ comes from the normal distribution. It is 1.96 for an interval that is meant to hold the truth in 95% of studies. Put each measure's counts in place of $p$ and $N$, and you have equations 5 to 8.
#
# | Equation | Interval |
# |---|---|
# | 5 | $\mathrm{Se} \pm z \sqrt{s_1 s_0 / (s_1 + s_0)^3}$ |
# | 6 | $\mathrm{Sp} \pm z \sqrt{r_1 r_0 / (r_1 + r_0)^3}$ |
# | 7 | $\mathrm{PPV} \pm z \sqrt{s_1 r_1 / (s_1 + r_1)^3}$ |
# | 8 | $\mathrm{NPV} \pm z \sqrt{s_0 r_0 / (s_0 + r_0)^3}$ |

# %%
z = norm.ppf(0.975)  # leaves 2.5% in each tail
error = np.sqrt(right * wrong / N**3)  # equations 5 to 8
by_hand = pd.DataFrame({"estimate": p, "se": error, "lower": p - z * error, "upper": p + z * error})
by_hand.round(3)

# %% [markdown]
# Mind the capitals in tables of results: the row Se is sensitivity, and the column `se` is the standard error.
#
# ## In one call
#
# The paper's `acc_cca(..., ci = TRUE)` is our `cca`. It gives the same numbers, which are the first column of the paper's Table 2.

# %%
wald = pvb.cca(study, interval="wald")
wald

# %%
print("All sixteen numbers match ours by hand:", np.allclose(by_hand, wald.to_frame()))

# %% [markdown]
# We asked for `interval="wald"` to match the paper. Leave it out and you get the library's default. For a plain proportion, as here, that works out as the **mid-P interval**, and results print that name. Carrying it over to corrected estimates is our own construction, and not a standard method.
#
# Unlike Wald's, it need not be symmetric, and it never passes 0 or 1. That matters when counts are small. Lesson 13 puts both to the test.

# %%
pvb.compare({"Wald": wald, "Default": pvb.cca(study)}).summary().T

# %% [markdown]
# ## Why both numbers are wrong
#
# No choice of interval mends the real fault. An interval measures chance, and this error is not chance. Look at whom the analysis kept.

# %% jupyter={"source_hidden": true}
# Draws the two rows as bars. Click to see the code.
table = study.table().iloc[:2]

fig, ax = figure(width=8, height=2.4)
left = np.zeros(2)
for column, colour in [
    ("Diseased", "black"),
    ("Non-diseased", "grey"),
    ("Unverified", "gainsboro"),
]:
    ax.barh(table.index, table[column], left=left, color=colour, label=column)
    left += table[column].to_numpy()
ax.set(xlabel="Patients")
ax.invert_yaxis()
fig.legend(loc="outside upper center", ncols=3, frameon=False)
show(
    fig, "The two test groups are of similar size, but the verified are nearly all test-positives."
)

# %% [markdown]
# Nearly half of the patients had a negative scan, but they make up less than a tenth of the complete cases. Se and Sp compare the two rows with each other, and one row has been all but erased.
#
# - **Se is too high** because the 5 false negatives were found among only 44 test-negatives. If the other 1,221 are at all like them, there are many more.
# - **Sp is too low** because the 39 true negatives then stand for about a thousand.
# - **PPV and NPV are sound,** provided that the test result alone decided verification. Each stays within one row. Lesson 03 found that age played a small part too, so here they are a little off.
#
# ## Try it
#
# The panel lets you edit the six counts. Beside CCA it shows BG, the correction of the next lesson, which scales each row up to its full size.

# %% [markdown]
# **Predict first.** Suppose that only 100 test-negatives had gone unverified, in place of 1,221. The verified patients stay as they are. Which of CCA's estimates change? Click your answer.
#
# <details><summary>(a) None of them.</summary>
#
# ✓ CCA never looks at the unverified. Lower **Unverified, u0**, or choose **Nobody unverified**, and see which method moves.
#
# </details>
#
# <details><summary>(b) Se and Sp.</summary>
#
# ✗ Those are the two that are biased. But which counts go into them?
#
# </details>
#
# <details><summary>(c) NPV alone.</summary>
#
# ✗ NPV does belong to that row. But which of the row's counts does CCA use?
#
# </details>

# %% [markdown]
# **Predict first.** Suppose that the study had found five more false negatives, making 10. How far would BG's Se fall from its 82%? Click your answer.
#
# <details><summary>(a) By under one point, since five patients are few among 2,688.</summary>
#
# ✗ They are few among 2,688. Among how many were they found?
#
# </details>
#
# <details><summary>(b) By about ten points.</summary>
#
# ✓ Each stands for more than twenty patients. Choose **Twice the false negatives**.
#
# </details>
#
# <details><summary>(c) By half, to about 41%.</summary>
#
# ✗ The false negatives are only one part of Se's denominator. The true positives stay.
#
# </details>

# %%
pvb.panels.editable_table(study)

# %% [markdown]
# <details><summary>What the panel shows</summary>
#
# CCA's estimates do not react to the unverified at all, because they are not in its formulas. It gives the same answer whether a hundred patients went unverified or a million. BG does react.
#
# Five more false negatives take BG's Se from 82% to 71%, and even one more costs over two points. CCA's short interval hides how much rests on those few patients.
#
# </details>
#
# ## A tempting mistake
#
# Why not count the unverified as non-diseased? Spreadsheets invite this, since a blank easily becomes a zero.

# %%
blanks_as_no = pvb.Study.from_counts(s1=s1, r1=r1 + u1, u1=0, s0=s0, r0=r0 + u0, u0=0)
pvb.cca(blanks_as_no, interval=None)

# %% [markdown]
# Se is still 0.975, since no missed case has been added. And PPV has dropped to 0.137, because 996 test-positives have been declared well without a look. That is not a correction but an extreme guess.
#
# ## Exercises

# %% [markdown]
# ### Exercise 4.1: Calculate
#
# In a study of diaphanography, which shines light through the breast to find cancer, the counts are $s_1 = 26$, $r_1 = 11$, $u_1 = 30$, $s_0 = 7$, $r_0 = 44$ and $u_0 = 782$. What is the complete-case sensitivity?

# %%
answer = ""
check("4.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Only the verified diseased patients matter: the first column.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# 26 of the 33 verified cancers were test-positive. Keep this number in mind for the next lesson.
#
# ```python
# answer = "26 / (26 + 7)"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 4.2: Calculate
#
# Suppose that the unverified test-negatives of the SPECT study are like the verified ones. How many false negatives are there among *all* 1,265 test-negatives?

# %%
answer = ""
check("4.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# What share of the verified test-negatives were diseased?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# 5 of 44 were diseased. The same share of 1,265 is about 144 patients, of whom CCA saw 5.
#
# ```python
# answer = "1265 * 5 / 44"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 4.3: Decide
#
# The study is repeated with a hundred times as many patients, referred in the same way. What does CCA give for Se?
#
# - (a) About 0.975, with a much shorter interval.
# - (b) The true value, because errors average out.
# - (c) About 0.975, with a much longer interval.

# %%
answer = ""
check("4.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Multiply all six counts by 100 and look at the formulas.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The ratios do not change, and the standard error falls to a tenth. More data make a biased answer more precise and no less wrong.
#
# ```python
# answer = "a"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 4.4: Decide
#
# A paper reports complete-case results. Its protocol verified every test-positive and a random tenth of the test-negatives. Which of its estimates are free of verification bias?
#
# - (a) Se and Sp.
# - (b) Se and PPV.
# - (c) PPV and NPV.

# %%
answer = ""
check("4.4", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# The second row was thinned by lot. Which measures use one row only?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Thinning a row at random leaves the shares within it as they were, apart from chance. Se and Sp each mix the two rows. PPV and NPV still depend on the prevalence, so they hold only for patients like the study's.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 4.5: Write it
#
# Write equations 1 and 5 as a function of any study's six counts. It should return three numbers: the complete-case Se, and the lower and upper limits of its 95% Wald interval. `check` will try it on three real studies.


# %%
def cca_sensitivity(s1, r1, u1, s0, r0, u0):
    """Return the complete-case Se, and its lower and upper 95% Wald limits."""
    return ...


check("4.5", cca_sensitivity)

# %% [markdown]
# <details><summary>Hint</summary>
#
# How many patients does Se rest on? That is $N$. A square root is `** 0.5`, and `return x, y, w` gives back three numbers.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# $N$ is the number of verified diseased patients. Four of the six counts go unused, the unverified among them.
#
# ```python
# def cca_sensitivity(s1, r1, u1, s0, r0, u0):
#     diseased = s1 + s0
#     sensitivity = s1 / diseased
#     margin = 1.96 * (sensitivity * (1 - sensitivity) / diseased) ** 0.5
#     return sensitivity, sensitivity - margin, sensitivity + margin
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - CCA's Se and Sp go wrong whenever the test result affects who is verified. Its PPV and NPV survive if nothing else does.
# - A short interval is no defence against bias.
# - A blank is not a "no".
#
# Next: [05 · Begg and Greenes](05_begg_and_greenes.ipynb)
