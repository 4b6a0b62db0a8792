# Mean score imputation from mgcv's own additive models, with smoothing chosen by REML.
# Run from the root of the repository: Rscript tests/data/mgcv/mgcv.R
library(mgcv)

mean_scores <- function(rows, formula) {
  fit <- gam(formula, binomial, rows[!is.na(rows$D), ], method = "REML")
  list(a = ifelse(is.na(rows$D), predict(fit, rows, type = "response"), rows$D), fit = fit)
}
accuracy <- function(rows, formula) {
  a <- mean_scores(rows, formula)$a
  c(Se = sum(a * rows$T) / sum(a), Sp = sum((1 - a) * (1 - rows$T)) / sum(1 - a))
}
area <- function(rows, score, formula) {
  a <- mean_scores(rows, formula)$a
  wins <- (sign(outer(rows[[score]], rows[[score]], "-")) + 1) / 2
  c(AUC = drop(a %*% wins %*% (1 - a)) / sum(a) / sum(1 - a))
}

set.seed(1)
site <- sample(40, 4000, replace = TRUE)
risk <- rnorm(40, sd = 0.8)[site]
D <- rbinom(4000, 1, plogis(-1.2 + risk))
sites <- data.frame(site = factor(paste0("s", site)), T = rbinom(4000, 1, ifelse(D, 0.8, 0.15)), D)
sites$D[runif(4000) > ifelse(sites$T, 0.9, plogis(-1 + risk))] <- NA
counts <- aggregate(n ~ site + T + D, transform(sites, D = addNA(D), n = 1), sum)
write.csv(counts, "tests/data/mgcv/sites.csv", row.names = FALSE, quote = FALSE)

cohort <- read.csv("pvbtutor/datasets/simulated_cohort.csv", stringsAsFactors = TRUE)
by_site <- D ~ T + s(site, bs = "re")
values <- list(
  spect = accuracy(read.csv("pvbtutor/datasets/spect.csv"), D ~ T + X1 + X2 + X3),
  cohort = accuracy(cohort, D ~ T + sex + s(age) + s(site, bs = "re")),
  sites = c(accuracy(sites, by_site), sd = unname(1 / sqrt(with(
    mean_scores(sites, by_site)$fit, sp / smooth[[1]]$S.scale
  )))),
  marker = area(read.csv("tests/data/beyond/marker.csv"), "marker", D ~ s(marker) + s(age)),
  rating = area(read.csv("tests/data/beyond/rating.csv"), "rating", D ~ s(rating, k = 5))
)
table <- do.call(rbind, lapply(names(values), function(name) {
  data.frame(data = name, quantity = names(values[[name]]), value = round(values[[name]], 6))
}))
write.csv(table, "tests/data/mgcv/results.csv", row.names = FALSE, quote = FALSE)
