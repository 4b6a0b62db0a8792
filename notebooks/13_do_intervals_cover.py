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
# # 13 · Do intervals cover?
#
# **You will be able to** test a confidence interval by simulation, recognise the studies in which the usual ones fail, and plan how many test-negatives to verify.
#
# About 30 minutes. This lesson goes beyond the paper.

# %%
import warnings

import numpy as np
import pandas as pd

import pvbtutor as pvb
from pvbtutor.course import check, figure, look, show
from pvbtutor.simulation import Mechanism, Population, coverage, negatives_to_verify, simulate

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes

# %% [markdown]
# ## A perfect test?
#
# A study verifies 82 of its test-negatives, and none has the disease. BG gives a sensitivity of 100%. How sure should we be?

# %%
study = pvb.Study.from_counts(s1=72, r1=72, u1=36, s0=0, r0=82, u0=738)
pvb.compare(
    {
        "Wald": pvb.bg(study, interval="wald"),
        "Bootstrap": pvb.bg(study, interval=pvb.Bootstrap()),
        "mid-P (the default)": pvb.bg(study),
    }
).summary()[["Se"]]

# %% [markdown]
# Two of the three claim certainty. Yet had just one of the 82 been diseased, that patient would stand for ten, and Se would be 90%.
#
# A 95% interval makes a promise: over many studies, 95 intervals in 100 will hold the truth. The share that really do is its **coverage**. With real data we never learn whether the promise was kept. In a simulation we can count.
#
# ## By hand
#
# Take a disease with a prevalence of 10%, and a test whose Se and Sp are both 0.9. Test 1,000 patients, and verify 80% of the test-positives and 10% of the test-negatives. Now do that 100 times.

# %%
population = Population(prevalence=0.1, se=0.9, sp=0.9)
mechanism = Mechanism(positives=0.8, negatives=0.1)
studies = [simulate(population, mechanism, n=1000, seed=seed).study for seed in range(100)]

intervals = {}
for name, kind in {"Wald": "wald", "mid-P": "midp"}.items():
    found = pd.DataFrame([pvb.bg(one, interval=kind).to_frame().loc["Se"] for one in studies])
    found["covers"] = (found["lower"] <= 0.9) & (found["upper"] >= 0.9)
    intervals[name] = found.sort_values("estimate", ignore_index=True)
    print(f"{name}: {found['covers'].sum()} of 100 intervals hold the true Se")

# %%
fig, panes = figure(panes=2, width=9, height=4.5)
for ax, (name, found) in zip(panes, intervals.items(), strict=True):
    hit, miss = found[found["covers"]], found[~found["covers"]]
    ax.hlines(
        hit.index, hit["lower"], hit["upper"], color=look("bg")["color"], label="holds the truth"
    )
    ax.hlines(miss.index, miss["lower"], miss["upper"], color="black")
    ax.plot(miss["estimate"], miss.index, "x", color="black", label="misses")
    ax.axvline(0.9, color="black", linestyle="--")
    ax.set(
        title=name,
        xlabel="Se (dashed: the truth)",
        ylabel="Study, sorted by estimate",
        xlim=(0.35, 1.15),
    )
panes[0].legend(loc="upper left")
show(
    fig,
    "Many Wald intervals shrink to the point 1 and miss. The mid-P intervals nearly all hold 0.9.",
)

# %% [markdown]
# Nearly all the Wald misses are of one kind: the study found no false negative, and its interval collapsed to a point. Many of its other intervals run past 1.
#
# ## In one call
#
# `coverage` runs such an experiment and keeps the score. A thousand studies measure a coverage near 95% to within about 1.4 points either way.


# %%
def score(population, mechanism, n, measure):
    kinds = {
        "Wald": "wald",
        "Bootstrap, verified only": pvb.Bootstrap(kind="percentile", resample="verified"),
        "Bootstrap, all patients": pvb.Bootstrap(kind="percentile"),
        "mid-P": "midp",
    }
    rows = {}
    for name, interval in kinds.items():
        run = coverage(population, mechanism, n=n, studies=1000, methods=["bg"], interval=interval)
        rows[name] = run.to_frame().loc[("bg", measure), ["coverage", "width"]]
    return pd.DataFrame(rows).T.round(2)


score(population, mechanism, 1000, "Se")

# %% [markdown]
# The bootstrap does no better than Wald, since it cannot draw a false negative from a study that has none.
#
# The paper's scheme of resampling only the verified has a second fault, which lesson 05 mentioned. It shows in Sp, when a good share of the patients are verified.

# %%
score(
    Population(prevalence=0.1, se=0.6, sp=0.6), Mechanism(positives=0.8, negatives=0.4), 200, "Sp"
)

# %% [markdown]
# Always read coverage beside the mean `width`. A short interval is a virtue only if it covers, and the interval from 0 to 1 always does.
#
# ## How the default works
#
# The mid-P interval changes the bootstrap in two ways.
#
# 1. It gives each patient a random weight instead of drawing patients again, so nobody is ever lost altogether.
# 2. It adds **one extra verified patient** to each row of the table, and tosses a coin for whether that patient is diseased.
#
# The extra patient stands for the case that the study just failed to see. Among hundreds they make no difference. Beside a count of zero they make all the difference. Here is the whole recipe, on the study that opened this lesson.

# %%
s1, r1, u1, s0, r0, u0 = study.counts
rng, size = np.random.default_rng(0), 100_000


def diseased_in_row(s, r, u):
    coin = rng.integers(2, size=size)
    # The random weights of k patients add up to one draw from a Gamma distribution.
    s, r, u = rng.gamma(s + coin), rng.gamma(r + 1 - coin), rng.gamma(u, size=size)
    return (s + r + u) * s / (s + r)


tp, fn = diseased_in_row(s1, r1, u1), diseased_in_row(s0, r0, u0)
np.quantile(tp / (tp + fn), [0.025, 0.975]).round(2)

# %% [markdown]
# That is the opening result, but for the luck of the draws: we took 100,000 and the library takes 4,000. For a single proportion this gives the textbook interval called mid-P, hence the name. The same recipe serves all the MAR methods, with or without covariates.
#
# ## Try it
#
# **Predict first.** Under MNAR, what will happen to BG's coverage as the study gets *larger*?
#
# Go through the presets, ending with **Few false negatives** and **MNAR**. Then raise the number of patients.

# %%
pvb.panels.coverage()

# %%
tilted = Mechanism(positives=0.7, negatives=0.3, disease=1)
covered = {}
for n in [100, 1000, 10_000]:
    run = coverage(Population(), tilted, n=n, studies=300, methods=["bg"])
    covered[f"{n:,} patients"] = run.to_frame().loc[("bg", "Se"), "coverage"]
pd.Series(covered).round(2).to_frame("coverage of Se under MNAR")

# %% [markdown]
# It falls towards zero. The interval tightens around the wrong value. No way of making intervals can rescue a wrong assumption.
#
# ## Planning a study
#
# The best cure for verification bias is a protocol: verify a *random* sample of the test-negatives. MAR then holds by design, and the only question is how many.
#
# Suppose that you will test 2,000 patients and verify every test-positive. You expect a prevalence of 20%, with Se and Sp near 0.85.

# %%
expected, n = Population(prevalence=0.2, se=0.85, sp=0.85), 2000
negatives = n * (0.2 * 0.15 + 0.8 * 0.85)

widths = {}
for verified in [25, 50, 100, 200, 400, 800, 1400]:
    plan = Mechanism(positives=1, negatives=verified / negatives)
    run = coverage(expected, plan, n=n, studies=200, methods=["bg"])
    widths[verified] = run.to_frame().loc["bg", "width"]
widths = pd.DataFrame(widths).T

fig, ax = figure()
ax.plot(widths["Se"], label="Se", **look("bg"))
ax.plot(widths["Sp"], ":", label="Sp", **look("bg"))
ax.axhline(0.15, color="black", linestyle="--", label="wanted for Se")
ax.set(xlabel="Test-negatives verified", ylabel="Mean width of the interval", ylim=(0, None))
ax.legend()
show(
    fig,
    "The width for Se falls steeply over the first few hundred verified, then slowly. Sp's is small throughout.",
)

# %%
negatives_to_verify(expected, n=n, positives=1, width=0.15, measure="Se")

# %% [markdown]
# Verify about that many, and the interval for Se will be 0.15 wide on average. The first hundred buy much more than the last hundred, and Sp needs hardly any. The answer is only as good as your guesses, so try gloomier ones too.
#
# ## Exercises

# %% [markdown]
# ### Exercise 13.1: Calculate
#
# In this lesson's first simulation, 1 in 82 test-negatives is diseased. If 82 of them are verified, what is the chance of finding no false negative?

# %%
answer = ...
check("13.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Each of the 82 is non-diseased with chance 81/82, independently of the others.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# About 37%. Those are the studies in which Wald misses, which is why it covers only about 63%.
#
# ```python
# answer = (81 / 82) ** 82
# ```
#
# </details>

# %% [markdown]
# ### Exercise 13.2: Predict
#
# Verification is MAR and depends strongly on the test. What happens to the coverage of CCA's interval for Se as studies get larger?
#
# - (a) It rises to 100%.
# - (b) It settles at 95%.
# - (c) It falls to 0%.

# %%
answer = ...
check("13.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# The panel's **MAR** preset shows CCA too.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# CCA under MAR is in the same position as BG under MNAR. The bias stays while the interval shrinks.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 13.3: Choose
#
# You can afford to verify 200 test-negatives. Which should they be?
#
# - (a) 200 chosen by lottery.
# - (b) The 200 whom the doctors are most worried about.
# - (c) The first 200 who volunteer.

# %%
answer = ...
check("13.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Which choice lets you *know* the mechanism?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# A lottery. Patients who need the reference standard for their care must have it, of course. Then record that reason as a covariate, and hold the lottery among the rest.
#
# ```python
# answer = "a"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - "95%" is a claim, and simulation can check it.
# - With few verified false negatives, Wald and bootstrap intervals for Se are far too sure. Use the default.
# - Plan to verify a random sample of test-negatives, large enough to find several false negatives.
#
# Next: [14 · Your own study](14_your_own_study.ipynb)
