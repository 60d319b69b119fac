# Known answers for test_curves.py, on the simulated samples: Rscript tests/fatigue/r_curves.R
library(survival)
sample <- function(name) {
  tests <- read.csv(sprintf("data_samples/simulated/simulated_%s.csv", name))
  data.frame(load = tests[[2]], ratio = tests[[3]], life = log10(tests$cycles), failed = tests$runout == "no")
}
normal <- function(formula, tests) {
  survreg(formula, tests, dist = "gaussian", control = survreg.control(rel.tolerance = 1e-13, maxiter = 200))
}

tests <- sample("fatigue_limit")
probit <- coef(glm(failed ~ log10(load), binomial("probit"), tests, control = list(epsilon = 1e-14)))
line <- lm(life ~ log10(load), tests[tests$load > max(tests$load[!tests$failed]), ])
limit <- 10^(-probit[[1]] / probit[[2]])
answers <- list(knee = c(limit, 1 / probit[[2]], coef(line)[[2]], 10^predict(line, data.frame(load = limit))))

curve <- function(limit) normal(Surv(life, failed) ~ log10(load - limit), tests[tests$load > limit, ])
limit <- optimize(function(limit) curve(limit)$loglik[2], c(3, 5.7), maximum = TRUE, tol = 1e-9)$maximum
answers$stromeyer <- c(limit, coef(curve(limit)), curve(limit)$scale)

tests <- sample("load_ratios")
tests$maximum <- tests$load / (1 - tests$ratio)
walker <- normal(Surv(life, failed) ~ log10(maximum) + log10((1 - ratio) / 2), tests)
at <- data.frame(maximum = 150 / 0.7, ratio = 0.3)
answers$walker <- c(coef(walker)[[3]] / coef(walker)[[2]], coef(walker)[[2]], walker$scale, 10^predict(walker, at))

# Fieller's interval ends where F rejects the exponent.
broken <- tests[tests$failed, ]
free <- lm(life ~ log10(maximum) + log10((1 - ratio) / 2), broken)
p <- function(exponent) anova(lm(life ~ log10(maximum * ((1 - ratio) / 2)^exponent), broken), free)[2, "Pr(>F)"] - 0.05
best <- coef(free)[[3]] / coef(free)[[2]]
answers$fieller <- c(uniroot(p, c(0, best - 0.01), tol = 1e-12)$root, uniroot(p, c(best + 0.01, 1), tol = 1e-12)$root)

logs <- with(tests[tests$ratio == 0.1, ], life + 3 * log10(load))
n <- length(logs)
factors <- c(0, qt(0.75, n - 1, qnorm(0.95) * sqrt(n)) / sqrt(n), qt(0.95, n - 1) * sqrt(1 + 1 / n))
answers$class <- 10^((mean(logs) - factors * sd(logs) - log10(2e6)) / 3)

lists <- sapply(answers, function(values) paste(sprintf("%.10g", values), collapse = ", "))
writeLines(sprintf("{%s}", paste(sprintf('"%s": [%s]', names(answers), lists), collapse = ", ")), "tests/fatigue/r_curves.json")
