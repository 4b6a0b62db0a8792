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
# About 20 minutes. Section 3.4.1 of the paper.

# %%
import warnings

import numpy as np
import pandas as pd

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
# **Complete case analysis** (CCA) takes the table at face value.
#
# $$
# \mathrm{Se} = \frac{s_1}{s_1 + s_0} \qquad \mathrm{Sp} = \frac{r_0}{r_1 + r_0} \qquad \mathrm{PPV} = \frac{s_1}{s_1 + r_1} \qquad \mathrm{NPV} = \frac{r_0}{s_0 + r_0}
# $$
#
# Each is a proportion $p$ of some number $N$ of patients. Its **standard error** says how much it would vary from one study to the next. The **Wald interval** reaches 1.96 standard errors to either side, and is meant to hold the truth in 95% of studies.
#
# $$
# p \pm 1.96 \sqrt{\frac{p (1 - p)}{N}}
# $$

# %%
s1, r1, u1, s0, r0, u0 = study.counts
right = pd.Series({"Se": s1, "Sp": r0, "PPV": s1, "NPV": r0})
N = pd.Series({"Se": s1 + s0, "Sp": r1 + r0, "PPV": s1 + r1, "NPV": s0 + r0})

p = right / N
error = np.sqrt(p * (1 - p) / N)
pd.DataFrame(
    {"estimate": p, "se": error, "lower": p - 1.96 * error, "upper": p + 1.96 * error}
).round(3)

# %% [markdown]
# Mind the capitals in tables of results: the row Se is sensitivity, and the column `se` is the standard error.
#
# ## In one call
#
# The paper's `acc_cca(..., ci = TRUE)` is our `cca`. It gives the same numbers, which are the first column of the paper's Table 2.

# %%
pvb.cca(study, interval="wald")

# %% [markdown]
# We asked for `interval="wald"` to match the paper. Leave it out and you get the library's default, the **mid-P interval**. It leans away from 0 and 1, as an interval for a proportion should, and behaves better when counts are small. Lesson 13 puts both to the test.

# %%
pvb.compare({"Wald": pvb.cca(study, interval="wald"), "mid-P": pvb.cca(study)}).summary()

# %% [markdown]
# ## Why both numbers are wrong
#
# No choice of interval mends the real fault. An interval measures chance, and this error is not chance. Look at whom the analysis kept.

# %%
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
# - **Se is too high** because the 5 false negatives were found among only 44 test-negatives. Among all 1,265 there must be many more.
# - **Sp is too low** because the 39 true negatives stand for more than a thousand.
# - **PPV and NPV are sound,** provided that the test result alone decided verification. Each stays within one row.
#
# ## Try it
#
# The panel lets you edit the six counts. Beside CCA it shows BG, the correction of the next lesson, which scales each row up to its full size.
#
# **Predict first.** If you change the number of unverified test-negatives, $u_0$, from 1,221 to 100, which CCA estimates change? And how far will the corrected Se move if you change $s_0$ from 5 to 6?

# %%
pvb.panels.editable_table(study)

# %% [markdown]
# CCA does not react to $u_0$ at all, because the unverified are not in its formulas. It gives the same answer whether a hundred patients went unverified or a million. The corrected Se does react. It also moves by more than two points for one extra false negative, a fragility that CCA's short interval hides.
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
answer = ...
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
# answer = 26 / (26 + 7)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 4.2: Calculate
#
# Suppose that the unverified test-negatives of the SPECT study are like the verified ones. How many false negatives are there among *all* 1,265 test-negatives?

# %%
answer = ...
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
# answer = 1265 * 5 / 44
# ```
#
# </details>

# %% [markdown]
# ### Exercise 4.3: Predict
#
# The study is repeated with a hundred times as many patients, referred in the same way. What does CCA give for Se?
#
# - (a) About 0.975, with a much shorter interval.
# - (b) The true value, because errors average out.
# - (c) About 0.975, with a much longer interval.

# %%
answer = ...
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
# ## What to remember
#
# - CCA's Se and Sp go wrong whenever the test result affects who is verified. Its PPV and NPV survive if nothing else does.
# - A short interval is no defence against bias.
# - A blank is not a "no".
#
# Next: [05 · Begg and Greenes](05_begg_and_greenes.ipynb)
