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
# # 09 · Weighting
#
# **You will be able to** correct a study by weighting the verified, say which model each MAR method depends on, and find out what a wrong model does to it.
#
# About 40 minutes. Section 2.2 of the paper. It describes these methods in words, so the formulas here are our reading of it, and their sources are cited through it.

# %%
import warnings

import pandas as pd
import statsmodels.formula.api as smf

import pvbtutor as pvb
from pvbtutor.course import check, diagrams, figure, look, show
from pvbtutor.simulation import Mechanism, Population, simulate

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
study = pvb.datasets.simulated_cohort()
covariates = ["age", "sex", "site"]

# %% [markdown]
# ## Two things that you could model
#
# Three hospital sites tested 1,500 patients. Who went on to the reference standard depended on the test, and also on age, sex and site. The cohort is simulated, so we can look up what verifying everyone would have shown: Se = 0.843 and Sp = 0.803.

# %%
patients = study.to_frame()
patients["V"] = patients["D"].notna().astype(int)
patients.head()

# %%
pvb.compare({"CCA": pvb.cca(study), "BG": pvb.bg(study)}).summary()[["Se", "Sp"]]

# %% [markdown]
# CCA overshoots Se, and BG without the covariates undershoots it. Before we bring them in, look again at what BG does.

# %%
diagrams.scaling_up(study)

# %% [markdown]
# You can read that picture in two ways. Either we *fill in* the unverified, with the share diseased that we saw in their row. Or we *stretch* the verified, until each stands for several patients. The number that one stands for is their **weight**.
#
# Without covariates the two readings give one answer. With covariates each needs its own model.
#
# - To fill in, the **disease model** gives $\rho = P(D=1 \mid T, X)$. It is fitted on the verified, as in lesson 05.
# - To stretch, the **verification model** gives $\pi = P(V=1 \mid T, X)$. It is fitted on everyone. ($\pi$ is just a letter here.)
#
# You may understand your hospital's referral habits better than you understand the disease. Then the second model is the safer one.

# %%
disease_model = smf.logit("D ~ T + age + sex + site", patients.dropna()).fit(disp=False)
verification_model = smf.logit("V ~ T + age + sex + site", patients).fit(disp=False)
rho, pi = disease_model.predict(patients), verification_model.predict(patients)

# %% [markdown]
# ## By hand
#
# Each method counts every patient as partly diseased and partly not. Add those two weights up by test result, and you have a corrected two-by-two table. Alonzo and Pepe (2005) give three recipes, each adapted from older work on samples with missing values.
#
# **Mean score imputation** (MSI; Clayton and colleagues, 1998) keeps $D$ where it is known, and uses $\rho$ where it is not. The diseased weight is
#
# $$
# V D + (1 - V) \rho
# $$
#
# **Inverse probability weighting** (IPW; Horvitz and Thompson, 1952) drops the unverified and lets each verified patient stand for $1/\pi$ patients. Someone who had a one-in-ten chance of verification counts ten times. The diseased and non-diseased weights are
#
# $$
# \frac{V D}{\pi} \qquad \text{and} \qquad \frac{V (1 - D)}{\pi}
# $$
#
# The **semi-parametric efficient** estimator (SPE; Gao and colleagues, 2000; Alonzo and colleagues, 2003) starts from the prediction $\rho$. It then adds the prediction's errors, seen among the verified and weighted up by $1/\pi$:
#
# $$
# \rho + \frac{V (D - \rho)}{\pi}
# $$
#
# For MSI and SPE, the non-diseased weight is 1 minus the diseased weight.

# %%
V, D, positive = patients["V"], patients["D"].fillna(0), patients["T"] == 1


def accuracy(diseased, non_diseased):
    return {
        "Se": diseased[positive].sum() / diseased.sum(),
        "Sp": non_diseased[~positive].sum() / non_diseased.sum(),
    }


msi_weight = V * D + (1 - V) * rho
spe_weight = rho + V * (D - rho) / pi
by_hand = {
    "MSI": accuracy(msi_weight, 1 - msi_weight),
    "IPW": accuracy(V * D / pi, V * (1 - D) / pi),
    "SPE": accuracy(spe_weight, 1 - spe_weight),
}
pd.DataFrame(by_hand).T.round(3)

# %% [markdown]
# ## In one call
#
# The library gives the same numbers, and has three more methods that rest on the verification model.
#
# - **Propensity strata** (He and McDermott, 2012). $\pi$ is also called the propensity score. Estimate it within each test result, sort the patients by it, cut them into five groups or **strata** of about equal size, and apply BG within those. Many covariates become one. (The paper adds that discriminant analysis can supply the score. We use logistic regression.)
# - The **inverse probability bootstrap** (IPB) draws verified patients with chances proportional to $1/\pi$, so that the sample resembles everyone. It averages the complete-case results of many such samples.
# - **Scaled inverse probability weighting** (SIPW) does the same with samples as large as the whole study.
#
# The last two are Arifin and Yusof's later work, in their R package. Both come to IPW's answer, apart from the luck of the draw.
#
# For comparison we add `pvb.correct`, the call that we recommend. It is MSI with a flexible model of disease, which allows for curves and interactions ([lesson 15](15_does_the_model_fit.ipynb)).

# %%
methods = {
    "MSI": pvb.msi,
    "IPW": pvb.ipw,
    "SPE": pvb.spe,
    "Propensity strata": pvb.propensity,
    "IPB": pvb.ipb,
    "SIPW": pvb.sipw,
    "Flexible (pvb.correct)": pvb.correct,
}
quick = pvb.MidP(draws=999)  # the default interval, with fewer draws to save time
results = pvb.compare(
    {name: method(study, covariates=covariates, interval=quick) for name, method in methods.items()}
)
results.summary()[["Se", "Sp"]]

# %% [markdown]
# Every interval holds the answer of full verification. A summary leaves out any notes, though, so look at IPW's own result, and then at its weights.

# %%
results["IPW"]

# %% jupyter={"source_hidden": true}
# Draws each verified patient's weight against their age. Click to see the code.
fig, ax = figure()
for result, marker, colour in [(0, "o", look("ipw")["color"]), (1, "x", "black")]:
    chosen = (V == 1) & (patients["T"] == result)
    label = "Verified test-positives" if result else "Verified test-negatives"
    ax.scatter(patients.loc[chosen, "age"], 1 / pi[chosen], 18, colour, marker=marker, label=label)
ax.set(xlabel="Age (years)", ylabel="Weight, 1/π")
ax.legend()
show(
    fig,
    "Weights against age. Most test-positives weigh between 1 and 2. "
    "Young test-negatives weigh by far the most.",
)

# %% [markdown]
# Young test-negatives were seldom verified, so the few who were count for up to about 14 patients each. One more diseased patient among them would make IPW's answer jump. Nobody under 35 appears in the plot, and where nobody is verified no weight can help. The result has no note here, because only a few patients had almost no probability of being verified. Look at the weights even when there is no note.

# %% [markdown]
# ## Try it
#
# A model is never exactly right. In the panel, age drives both disease and verification, and you can spoil either model by leaving age out.
#
# **Predict first.** You leave age out of the disease model, and keep it in the verification model. What happens to SPE, which uses both? Click your answer.
#
# <details><summary>(a) It is as biased as MSI.</summary>
#
# ✗ MSI has nothing but the disease model. SPE has a second term.
#
# </details>
#
# <details><summary>(b) It stays on the truth.</summary>
#
# ✓ The weighted errors make up for the poor predictions. Choose **Disease model wrong**, and then try the other presets.
#
# </details>
#
# <details><summary>(c) It lands halfway between MSI and the truth.</summary>
#
# ✗ SPE is not an average of MSI and IPW. Look at what its second term adds to the first.
#
# </details>

# %%
pvb.panels.wrong_model()

# %% [markdown]
# <details><summary>What the panel shows</summary>
#
# MSI is biased when the disease model is wrong, and IPW when the verification model is. SPE is biased only when both are. Flexible is `pvb.correct`, which the panel always gives age.
#
# Under **Spectrum effect** the test works better in the young. Age is in the disease model, yet the model is wrong, because it gives age the same effect after either test result. MSI is biased, and the panel quotes a check that fails. Flexible holds.
#
# </details>

# %% [markdown]
# ## Check the models
#
# With real data no dashed line marks the truth. But a model can be tested against the patients that it was fitted to. Each result does so in `checks`. A row asks whether one more term, such as a curve in age, would fit clearly better.

# %%
checks = results["SPE"].checks
checks[["model", "check", "p", "failed"]].round(2)

# %% [markdown]
# None fails. One p is below 0.05, but among 14 tests that often happens by chance, so a check fails only on stronger evidence. A failure would bring a note, with `pvb.correct`'s estimate to compare.
#
# No check can notice a covariate that you left out, and none can show that MAR holds. [Lesson 15](15_does_the_model_fit.ipynb) has more.
#
# ## Two chances to be right
#
# Here are the spoiled models side by side, in a study so large that chance plays little part.

# %%
population = Population(covariate="binary", effect_on_disease=2.5)
large = simulate(population, Mechanism(positives=0.6, negatives=0.3, covariate=3), n=100_000).study
right, wrong = ["older"], []
spoiled = {
    "Disease model wrong: MSI": pvb.msi(large, covariates=wrong),
    "Disease model wrong: SPE": pvb.spe(
        large, disease_covariates=wrong, verification_covariates=right
    ),
    "Verification model wrong: IPW": pvb.ipw(large, covariates=wrong),
    "Verification model wrong: SPE": pvb.spe(
        large, disease_covariates=right, verification_covariates=wrong
    ),
    "Both wrong: SPE": pvb.spe(large, covariates=wrong),
}
print(f"The truth: Se {population.truth['Se']:.3f}, NPV {population.truth['NPV']:.3f}")
pvb.compare(spoiled).summary()[["Se", "NPV"]]

# %% [markdown]
# SPE holds as long as *either* model is right, which is called being **doubly robust**. Its formula shows why. If $\rho$ is right, the errors $D - \rho$ average to nothing however they are weighted. If $\pi$ is right, the weighted errors put back, on average, what $\rho$ got wrong.
#
# (If you have the paper open: its section 2.2 has SPE working when either model is "incorrectly" specified. That holds only while the other one is correct.)
#
# This protects against a wrong *model*. It does not protect against a wrong *assumption*. Under MNAR the verified differ from others with the same test result and covariates, and neither model can see how.
#
# ## Exercises

# %% [markdown]
# ### Exercise 9.1: Calculate
#
# Lesson 01's clinic verified every test-positive and one test-negative in ten. It found 240 true positives and 6 false negatives. What is IPW's sensitivity?

# %%
answer = ""
check("9.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# $\pi$ is 1 for test-positives and 0.1 for test-negatives.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Each false negative counts ten times, which restores the 60. Without covariates, IPW is BG by another route, and so are MSI and SPE.
#
# ```python
# answer = "(240 / 1) / (240 / 1 + 6 / 0.1)"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 9.2: Decide
#
# A protocol fixed each patient's chance of verification from their age, and your verification model matches it. Your disease model leaves age out by mistake. Which methods are unbiased?
#
# - (a) MSI and SPE
# - (b) IPW only
# - (c) IPW and SPE

# %%
answer = ""
check("9.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Which formulas hold $\pi$?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# IPW uses only the verification model, which is right. SPE needs one right model, and has it.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 9.3: Calculate
#
# Run SPE on this lesson's cohort with no covariates in the disease model, and all three in the verification model. What is Se, to three decimals?
#
# Use Python for this exercise. You can replace the quotation marks with a Python expression.

# %%
answer = ""
check("9.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Use `disease_covariates=[]` and `verification_covariates=covariates`.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# It is 0.824, not far from the 0.832 that SPE gives with both models complete. MSI with that disease model would give BG's 0.777.
#
# ```python
# result = pvb.spe(study, disease_covariates=[], verification_covariates=covariates)
# answer = result["Se"]
# ```
#
# </details>

# %% [markdown]
# ### Exercise 9.4: Write it
#
# Write IPW's sensitivity for any study. Your function gets three NumPy arrays, with one entry for each *verified* patient: the test result `T`, the disease status `D`, and the chance of verification `pi`.


# %%
def ipw_se(T, D, pi):
    """Return the sensitivity, with each verified patient weighted."""
    return ...


check("9.4", ipw_se)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Each patient weighs `1 / pi`. Add up the weights of the diseased, and of those among them who tested positive. Multiplying by an array of ones and zeros picks patients out.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The weights go into both sums. The unverified appear in neither: they have done their work in the model that gave `pi`.
#
# ```python
# def ipw_se(T, D, pi):
#     diseased = D / pi
#     return (T * diseased).sum() / diseased.sum()
# ```
#
# </details>

# %% [markdown]
# ### Exercise 9.5: Explain
#
# Nobody under 35 in this lesson's cohort was verified. How does IPW count the diseased among them?
#
# - (a) It cannot see them, because it can only weight patients who were verified.
# - (b) It gives each of them a very large weight.
# - (c) It predicts their disease status from their age.

# %%
answer = ""
check("9.5", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# What is $V / \pi$ for a patient with $V = 0$?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Their weight is zero, however small their $\pi$. MSI and SPE do fill them in, but only by carrying the disease model to ages that it never saw. No method is safe for a kind of patient who had no real chance of verification.
#
# ```python
# answer = "a"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - EBG, MI and MSI model disease. IPW and its relatives model verification. SPE does both, and needs one to be right.
# - Large weights mean that a few patients decide the answer.
# - Read `checks`, and compare with `pvb.correct`.
# - All of them assume MAR.
#
# Next: [10 · Bounds](10_bounds.ipynb)
