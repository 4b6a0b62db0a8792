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
# About 35 minutes. This lesson goes beyond the paper.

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
quick = pvb.MidP(draws=399)  # the default interval, with fewer draws to save time
population = Population(prevalence=0.1, se=0.9, sp=0.9)
mechanism = Mechanism(positives=0.8, negatives=0.1)
studies = [simulate(population, mechanism, n=1000, seed=seed).study for seed in range(100)]

intervals = {}
for name, kind in {"Wald": "wald", "mid-P": quick}.items():
    found = pd.DataFrame([pvb.bg(one, interval=kind).to_frame().loc["Se"] for one in studies])
    found["covers"] = (found["lower"] <= 0.9) & (found["upper"] >= 0.9)
    intervals[name] = found.sort_values("estimate", ignore_index=True)
    print(f"{name}: {found['covers'].sum()} of 100 intervals hold the true Se")

# %% jupyter={"source_hidden": true}
# Draws the 100 intervals of each kind. Click to see the code.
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
# `coverage` runs such an experiment and keeps the score. The score is itself an estimate, with a **Monte Carlo error** that comes from simulating only so many studies. For a coverage $p$ from $m$ studies, the 95% margin is
#
# $$
# 1.96 \sqrt{\frac{p (1 - p)}{m}}
# $$
#
# With 300 studies that is about 2.5 points either way for a coverage near 95%, and 5.5 near 60%. It is enough to expose a bad interval, but not to tell 93% from 95%.


# %%
def score(population, mechanism, n, measure, kinds, studies=300):
    rows = {}
    for name, kind in kinds.items():
        run = coverage(population, mechanism, n=n, studies=studies, methods=["bg"], interval=kind)
        rows[name] = run.to_frame().loc[("bg", measure), ["coverage", "width"]]
    table = pd.DataFrame(rows).T
    table.insert(1, "margin", 1.96 * np.sqrt(table["coverage"] * (1 - table["coverage"]) / studies))
    return table.round(2)


everyone = pvb.Bootstrap(replicates=399, kind="percentile")
kinds = {"Wald": "wald", "Bootstrap, all patients": everyone, "mid-P": quick}
score(population, mechanism, 1000, "Se", kinds)

# %% [markdown]
# The bootstrap does no better than Wald, since it cannot draw a false negative from a study that has none. The default errs on the safe side here, and pays with a longer interval.
#
# The paper's scheme of resampling only the verified has a second fault, which lesson 05 mentioned. It shows in Sp, when a good share of the patients are verified.

# %%
verified_only = pvb.Bootstrap(replicates=399, kind="percentile", resample="verified")
score(
    Population(prevalence=0.1, se=0.6, sp=0.6),
    Mechanism(positives=0.8, negatives=0.4),
    200,
    "Sp",
    {**kinds, "Bootstrap, verified only": verified_only},
)

# %% [markdown]
# Always read coverage beside the mean `width`. A short interval is a virtue only if it covers, and the interval from 0 to 1 always does.
#
# The project's measurements, in `docs/performance.md`, repeat these two designs, as E and F, with 2,000 studies each. For Se in the first, Wald covers 63% and the default 98%. For Sp in the second, resampling only the verified covers 58% and the default 95%. (These bootstraps take percentile limits, where the paper takes BCa.)

# %% [markdown]
# ## Try it
#
# The panel repeats a study 200 times, so a sound interval will usually score between 92% and 98%.
#
# **Predict first.** The preset **MNAR** lets disease itself affect who is verified. Which of BG's intervals for Se will then keep their promise? Click your answer.
#
# <details><summary>(a) Both Wald and mid-P.</summary>
#
# ✗ Both are built around BG's estimate. What does that estimate assume?
#
# </details>
#
# <details><summary>(b) Neither.</summary>
#
# ✓ They allow for chance, and not for bias. Go through the presets, ending with **Few false negatives** and **MNAR**.
#
# </details>
#
# <details><summary>(c) Only mid-P.</summary>
#
# ✗ It copes with small counts. It knows no more about the unverified than Wald does.
#
# </details>

# %%
pvb.panels.coverage()

# %% [markdown]
# <details><summary>What the panel shows</summary>
#
# CCA's interval for Se covers only under **MCAR**. Under **MAR** both of BG's intervals do. With **Few false negatives** Wald fails and mid-P holds. Under **MNAR** all of them fail.
#
# </details>

# %% [markdown]
# ## How the default works
#
# The default interval is **our own construction**, and is not in the paper. It changes the bootstrap in two ways.
#
# 1. It gives each patient a random weight instead of drawing patients again, so nobody is ever lost altogether.
# 2. It adds **one extra verified patient** to each row of the table, and tosses a coin for whether that patient is diseased.
#
# The extra patient stands for the case that the study just failed to see. Beside large counts they make almost no difference. Beside a count of zero they make all the difference. Here is the whole recipe, on the study that opened this lesson.

# %%
s1, r1, u1, s0, r0, u0 = study.counts
rng, size = np.random.default_rng(0), 100_000


def diseased_in_row(s, r, u):
    coin = rng.integers(2, size=size)
    # The random weights of k patients add up to one draw from a Gamma distribution.
    s, r, u = rng.gamma(s + coin), rng.gamma(r + 1 - coin), rng.gamma(u, size=size)
    return (s + r + u) * s / (s + r)


tp, fn = diseased_in_row(s1, r1, u1), diseased_in_row(s0, r0, u0)
lower, upper = np.quantile(tp / (tp + fn), [0.025, 0.975])
print(f"Se from {lower:.2f} to {upper:.2f}")

# %% [markdown]
# That is the opening result, but for the luck of the draws: we took 100,000 and the library takes 4,000. For a single proportion the recipe gives the textbook interval called mid-P, hence the name. Carrying it over to corrections is our step. The evidence for it is simulation, and not a proof, so say what it is when you report it.
#
# That evidence includes 75 MAR designs with covariates or a score, drawn at random. The manual's page `docs/performance.md` gives the coverage of `pvb.correct` with this interval, both over all the designs and in the worst one. Read both figures, because a good average can hide a design with poor coverage.
#
# ## What no interval can do
#
# An interval allows for chance, and takes the method's assumption on trust. Here is BG with the default interval under MNAR, in larger and larger studies.

# %%
tilted = Mechanism(positives=0.7, negatives=0.3, disease=1)
pd.concat(
    score(Population(), tilted, n, "Se", {f"{n:,} patients": quick}) for n in [100, 1000, 10_000]
)

# %% [markdown]
# Coverage falls towards zero, as the interval tightens around the wrong value. (At zero the formula for the margin collapses, just as Wald's did. No hit in 300 means a coverage below about 1%.)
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
    run = coverage(expected, plan, n=n, studies=100, methods=["bg"], interval=quick)
    widths[verified] = run.to_frame().loc["bg", "width"]
widths = pd.DataFrame(widths).T

# %% jupyter={"source_hidden": true}
# Draws the width against the number verified. Click to see the code.
fig, ax = figure()
ax.plot(widths["Se"], label="Se", **look("bg"))
ax.plot(widths["Sp"], ":", label="Sp", **look("bg"))
ax.axhline(0.15, color="black", linestyle="--", label="wanted for Se")
ax.set(xlabel="Test-negatives verified", ylabel="Mean width of the interval", ylim=(0, None))
ax.legend()
show(
    fig,
    "The width for Se falls steeply over the first few hundred verified, then slowly. Sp's is "
    "small throughout.",
)

# %%
negatives_to_verify(expected, n=n, positives=1, width=0.15, measure="Se", studies=200)

# %% [markdown]
# Verify about that many, and the interval for Se will be about 0.15 wide on average. The number comes from simulation too, so another seed moves it a little: round it up. The first hundred buy much more than the last hundred, and Sp needs hardly any. The answer is only as good as your guesses, so try gloomier ones too.
#
# ## Exercises

# %% [markdown]
# ### Exercise 13.1: Calculate
#
# In this lesson's first simulation, 1 in 82 test-negatives is diseased. If 82 of them are verified, what is the chance of finding no false negative?

# %%
answer = ""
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
# About 37%. Wald misses in all of those studies and in few others, which is why it covers only about 63%.
#
# ```python
# answer = "(81 / 82) ^ 82"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 13.2: Decide
#
# Verification is MAR and depends strongly on the test. What happens to the coverage of CCA's interval for Se as studies get larger?
#
# - (a) It rises to 100%.
# - (b) It settles at 95%.
# - (c) It falls to 0%.

# %%
answer = ""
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
# ### Exercise 13.3: Decide
#
# You can afford to verify 200 test-negatives. Which should they be?
#
# - (a) 200 chosen by lottery.
# - (b) The 200 whom the doctors are most worried about.
# - (c) The first 200 who volunteer.

# %%
answer = ""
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
# ### Exercise 13.4: Write it
#
# Write the function that keeps the score. `lower` and `upper` are NumPy arrays with the limits from many simulated studies, and `truth` is one number.


# %%
def share_covering(lower, upper, truth):
    """Return the share of the intervals that hold the truth."""
    return ...


check("13.4", share_covering)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Comparing an array with a number gives an array of True and False. Join two such arrays with `&`, each in its own brackets. The mean of the result is the share that are True.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# An interval can miss on either side, so both comparisons are needed.
#
# ```python
# def share_covering(lower, upper, truth):
#     return ((lower <= truth) & (truth <= upper)).mean()
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - "95%" is a claim, and simulation can check it, to within its Monte Carlo error.
# - With few verified false negatives, Wald and bootstrap intervals for Se are far too sure. The default, which is our own construction, holds up.
# - No interval makes up for a wrong assumption.
# - Plan to verify a random sample of test-negatives, large enough to find several false negatives.
#
# Next: [14 · Your own study](14_your_own_study.ipynb)
