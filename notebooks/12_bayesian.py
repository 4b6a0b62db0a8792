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
# # 12 · Bayesian methods
#
# **You will be able to** express outside knowledge as a prior, run four Bayesian corrections, check that they have converged, and see how much of the answer the prior supplied.
#
# About 40 minutes. Section 2.3 of the paper. It describes these methods briefly, and the priors and samplers here are our reading of those descriptions. All four sources are cited through it.

# %%
import textwrap
import warnings

import numpy as np
from scipy import stats

import pvbtutor as pvb
from pvbtutor.course import check, figure, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
study = pvb.datasets.spect()

# %% [markdown]
# ## We do not start from nothing
#
# The SPECT data alone allow a sensitivity from 14% to nearly 100%. No cardiologist believes the low end: other studies exist, and so does experience. Lesson 10 used such knowledge as hard limits. A **Bayesian** analysis uses it as degrees of belief.
#
# Belief before the study is the **prior**. Multiply it by the likelihood and you get belief after the study, the **posterior**.
#
# For a proportion, the handy prior is the **Beta distribution**. Read Beta($a$, $b$) as "like having seen $a$ patients with the trait and $b$ without". Its mean is $a / (a + b)$, and Beta(1, 1) is flat. To get the posterior, add the counts that you observe.
#
# Take the share of test-negatives who are diseased. Say that earlier work suggests about 1 in 10, with the weight of 20 patients. We then see 5 diseased and 39 not.

# %% jupyter={"source_hidden": true}
# Draws the prior and the posterior. Click to see the code.
share = np.linspace(0, 0.4, 200)

fig, ax = figure()
ax.plot(share, stats.beta.pdf(share, 2, 18), "--", color="grey", label="prior, Beta(2, 18)")
ax.plot(share, stats.beta.pdf(share, 2 + 5, 18 + 39), color="black", label="posterior, Beta(7, 57)")
ax.set(xlabel="Share of test-negatives who are diseased", ylabel="Density of belief")
ax.legend()
show(fig, "A wide prior and a narrower posterior for the share diseased, both centred near 0.1.")

# %% [markdown]
# ## By hand, under MAR
#
# Under MAR, three proportions describe the study: the share who test positive, and the share diseased in each row. With flat priors each has a Beta posterior. Take many random **draws** from the three, and put each set through BG's formula.

# %%
s1, r1, u1, s0, r0, u0 = study.counts
rng, size = np.random.default_rng(0), 100_000

positive = rng.beta(1 + s1 + r1 + u1, 1 + s0 + r0 + u0, size)
rho1 = rng.beta(1 + s1, 1 + r1, size)
rho0 = rng.beta(1 + s0, 1 + r0, size)
Se = positive * rho1 / (positive * rho1 + (1 - positive) * rho0)

lower, upper = np.quantile(Se, [0.025, 0.975])
print(f"Se = {Se.mean():.2f} ({lower:.2f} to {upper:.2f})")

# %% [markdown]
# The middle 95% of the draws is a **credible interval**: given the model and the prior, Se lies in it with probability 0.95. This is Pennello's (2011) MAR model.

# %%
pvb.bayes.pennello(study, model="mar")

# %% [markdown]
# Harder models need **Markov chain Monte Carlo** (MCMC), in which each draw is a step from the last one. The paper names three kinds: Gibbs sampling, data augmentation and adaptive Metropolis. The library has samplers of its own. A sampler affects how fast you reach the posterior, and not what the posterior is.
#
# Several such chains are run, and two numbers say whether to trust them. **R-hat** compares the chains, and should be at most 1.01. The **effective sample size** is the number of independent draws that they are worth, and should be at least 400. The library adds a note if either fails.
#
# ## Without MAR
#
# Pennello's **general** model gives true and false positives, and false and true negatives (`tp`, `fp`, `fn` and `tn`), each their own chance of verification. The paper calls it non-ignorable (NI), another name for MNAR. It is not identified. A Bayesian fit runs all the same, because the prior fills the gap. (His third model, `"reduced"`, is the MNAR log-linear model of lesson 11.)

# %%
general = pvb.bayes.pennello(study, model="general")
general

# %%
show(
    pvb.bayes.plot_prior_posterior(general, quantities=["Se", "Sp", "prevalence"]),
    "With flat priors, the posteriors of Se, Sp and prevalence spread over most of the range 0 to "
    "1.",
)

# %% [markdown]
# With flat priors the posterior covers nearly the whole ignorance region. Its spikes are not findings about the unverified, whom nobody examined. They come from the priors and the shape of the model. That is also why the result claims no coverage: nothing promises that such an interval holds the truth in 95% of studies.

# %% [markdown]
# ## Try it
#
# **Predict first.** With flat priors, the interval for Sp runs from about 0.1 to 0.8. An optimist is sure that Se is near 0.9, and leaves her prior for Sp flat. What happens to her interval for *Sp*? Click your answer.
#
# <details><summary>(a) It loses its low values.</summary>
#
# ✓ In the ignorance region, a high Se cannot go with a low Sp. Choose **Flat priors** and then **Optimist**, and watch the middle plot.
#
# </details>
#
# <details><summary>(b) Nothing, since its prior is the same.</summary>
#
# ✗ That would hold if any Se could go with any Sp. Was lesson 10's region a rectangle?
#
# </details>
#
# <details><summary>(c) It shrinks to a point.</summary>
#
# ✗ The diseased are unknown in two rows. Knowing Se settles only how the two numbers are related.
#
# </details>

# %%
pvb.panels.priors(study)

# %% [markdown]
# <details><summary>What the panel shows</summary>
#
# A belief about Se moves Sp and the prevalence too, because all three follow from the same two unknown counts. Now compare **Optimist** with **Sceptic**: each posterior for Se lies almost on its prior.
#
# </details>

# %% [markdown]
# ## Do more patients settle it?
#
# In most of statistics, enough data bring an optimist and a sceptic to agree. Here are the panel's two, on the real study and on one a hundred times as large.

# %%
hundredfold = pvb.Study.from_counts(**{name: 100 * n for name, n in study.counts._asdict().items()})
opinions = {
    f"{who}, {size}": pvb.bayes.pennello(data, se=prior, draws=12_000)
    for size, data in {"real study": study, "100 times larger": hundredfold}.items()
    for who, prior in {"Optimist": (91, 11), "Sceptic": (61, 41)}.items()
}
print("All converged:", all(result.details["converged"] for result in opinions.values()))
show(
    pvb.compare(opinions).plot(measures=["Se", "Sp"]),
    "The optimist's Se stays near 0.9 and the sceptic's near 0.6, whatever the size of the study.",
)

# %% [markdown]
# They never agree. More patients sharpen the edges of the ignorance region, but inside it the data are silent, and each gets much their own prior back.
#
# The paper counts it a strength of Bayesian methods that they cope with a model which is not identified. They do, but the missing information comes from the prior. So a Bayesian MNAR result is only as good as the source of its prior. Always name that source.
#
# ## Two more ways to state a prior
#
# **Martinez and colleagues (2006)** estimate Zhou's $k_1$ and $k_0$ along with Se and Sp, and take their priors from BG. Our version is the general model above, with the priors centred on BG's estimates. `weight` says how many patients that opinion is worth. In effect it says "MAR is probably not far wrong", and it uses the data twice.
#
# **Buzoianu and Kadane (2008)** put priors on the coefficients of lesson 07's selection model, so covariates are welcome. The prior that matters is the one on the disease coefficient. A cardiologist might say that disease raises the odds of angiography, probably by a factor between 1 and 7. On the log scale that is a normal prior with mean 1 and standard deviation 0.5.

# %%
cardiologist = {"verification: D": (1, 0.5)}
fits = {
    "Martinez, weight 10": pvb.bayes.martinez(study, weight=10),
    "Martinez, weight 200": pvb.bayes.martinez(study, weight=200),
    "Buzoianu–Kadane, wide prior": pvb.bayes.buzoianu_kadane(study, covariates=["X3"]),
    "Buzoianu–Kadane, cardiologist": pvb.bayes.buzoianu_kadane(
        study, covariates=["X3"], priors=cardiologist
    ),
}
print("All converged:", all(result.details["converged"] for result in fits.values()))
pvb.compare(fits).summary()[["Se", "Sp"]]

# %% [markdown]
# A firmer opinion buys a shorter interval. The cardiologist's view raises Se, as lesson 10 led us to expect.
#
# ## When no test-negative is verified
#
# In screening, it may be unthinkable to biopsy someone with a normal result. Suppose that 50 of 500 people screen positive, 30 of those have the disease, and nobody else is checked. BG and its relatives must refuse.

# %%
screening = pvb.Study.from_counts(s1=30, r1=20, u1=0, s0=0, r0=0, u0=450)
try:
    pvb.bg(screening)
except pvb.StudyError as refusal:
    print(textwrap.fill(str(refusal), 80))

# %% [markdown]
# The study does show that 6% of those screened are true positives. If a registry tells us the prevalence $p$, sensitivity follows:
#
# $$
# \mathrm{Se} = \frac{P(T=1) \times \mathrm{PPV}}{p}
# $$
#
# **Hajivandi and colleagues (2018)** put a Beta prior on $p$. Compare a registry that says 10% with one that says 20%.

# %%
pvb.compare(
    {
        "Prevalence about 10%": pvb.bayes.hajivandi(screening, prevalence=(20, 180)),
        "Prevalence about 20%": pvb.bayes.hajivandi(screening, prevalence=(40, 160)),
    }
).summary()[["Se", "Sp"]]

# %% [markdown]
# Doubling the prevalence halves Se. Sp hardly moves, so a study of an uncommon disease can measure specificity well, and sensitivity only by borrowing.
#
# ## Exercises

# %% [markdown]
# ### Exercise 12.1: Calculate
#
# What is the mean of the posterior in this lesson's first figure, to three decimals?

# %%
answer = ""
check("12.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# The mean of Beta($x$, $y$) is $x / (x + y)$.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The prior's 20 imagined patients and the 44 real ones are simply pooled.
#
# ```python
# answer = "(2 + 5) / (2 + 18 + 5 + 39)"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 12.2: Decide
#
# You fit the general model with flat priors to a study of ten million patients, referred as in the SPECT study. What is the credible interval for Se like?
#
# - (a) Very short, around the truth.
# - (b) About as long as it is now.
# - (c) Very short, around BG's estimate.

# %%
answer = ""
check("12.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Try **Flat priors** in the panel, with a larger study.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The ignorance region does not shrink with size, and flat priors spread belief across it.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 12.3: Calculate
#
# In the screening study, 10% test positive and the PPV is 0.6. If the prevalence is exactly 15%, what is Se?

# %%
answer = ""
check("12.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# What share of everyone are true positives? What share are diseased?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Six in a hundred are true positives, out of fifteen in a hundred who are diseased.
#
# ```python
# answer = "0.1 * 0.6 / 0.15"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 12.4: Write it
#
# A proportion has the prior Beta(`prior_a`, `prior_b`). You then see `s` patients with the trait and `r` without. Return three numbers: the posterior's mean, and the lower and upper limits of its 95% credible interval. Use `stats.beta` and not random draws, so that they are exact.


# %%
def posterior(prior_a, prior_b, s, r):
    """Return the posterior mean, and the two limits of the 95% credible interval."""
    return ...


check("12.4", posterior)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Add the counts to the prior. `stats.beta.ppf(0.025, x, y)` gives the value that has 2.5% of Beta(x, y) below it.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# With `(2, 18, 5, 39)` it describes this lesson's first figure. One proportion needs no draws. Se needed them because it combines three.
#
# ```python
# def posterior(prior_a, prior_b, s, r):
#     belief = stats.beta(prior_a + s, prior_b + r)
#     return belief.mean(), belief.ppf(0.025), belief.ppf(0.975)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 12.5: Explain
#
# A Bayesian MNAR analysis reports an R-hat of 1.00 and 5,000 effective draws. What does that show?
#
# - (a) The sampler seems to have found the posterior of this model and prior.
# - (b) The data were enough to outweigh the prior.
# - (c) The model's account of who was verified is right.

# %%
answer = ""
check("12.5", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# The optimist's chains converged, and so did the sceptic's.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Both numbers judge the computation alone. Two analyses can converge perfectly and contradict each other.
#
# ```python
# answer = "a"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - A prior is outside knowledge, written as numbers.
# - Where a model is not identified, the prior never stops mattering. Plot it against the posterior, and try others.
# - Good R-hat values show that the computation worked. They say nothing of whether the prior is wise.
#
# Next: [13 · Do intervals cover?](13_do_intervals_cover.ipynb)
