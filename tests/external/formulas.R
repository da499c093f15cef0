# Checks formulas against R: design matrices against model.matrix, estimates against lme4, and loo against loo.
#   formulas.R SDGMC     The package in r/sdgm must be installed.
suppressMessages(library(lme4))
tool <- normalizePath(commandArgs(TRUE)[1])
options(sdgm.path = tool)
invisible(Sys.setlocale("LC_COLLATE", "C"))
work <- tempfile()
dir.create(work)

call_tool <- function(...) {
  printed <- system2(tool, shQuote(c(...)), stdout = TRUE, stderr = FALSE)
  stopifnot(is.null(attr(printed, "status")))
  printed
}

random_side <- function(depth) {
  atoms <- c("x", "z", "f", "g", "ok", "factor(k)", "log(z)", "scale(x)", "I(x^2)", "sqrt(z)", "exp(x)", "`my var`",
             "I(x * z - 1)", "I(x > 0)")
  if (depth == 0 || runif(1) < 0.2) return(sample(atoms, 1))
  operator <- sample(c("+", "+", "+", ":", "*", "/", "-", "^"), 1)
  left <- random_side(depth - 1)
  if (operator == "^") return(sprintf("(%s + %s)^2", left, random_side(0)))
  sprintf(if (runif(1) < 0.5) "(%s %s %s)" else "%s %s %s", left, operator, random_side(depth - 1))
}

# One program copies many matrices to its outputs, whose summary then has their labels and their entries.
check_matrices <- function(count) {
  set.seed(1)
  rows <- 24
  data <- data.frame(x = round(rnorm(rows), 2), z = round(runif(rows, 1, 3), 2), f = rep(c("b", "a", "c"), 8),
                     g = rep(c("u", "v"), each = 12), ok = rep(c(TRUE, FALSE), each = 3), k = rep(c(10, 2), each = 6),
                     `my var` = round(rnorm(rows), 2), check.names = FALSE)
  table <- file.path(work, "design.csv")
  write.csv(data, table, row.names = FALSE)

  candidates <- replicate(2 * count, sprintf(sample(c("~ %s", "~ %s", "~ 0 + %s", "~ %s - 1"), 1), random_side(3)))
  expected <- lapply(candidates, function(text) model.matrix(as.formula(text), data))
  chosen <- head(which(vapply(expected, ncol, 0) %in% 1:60), count)
  numbers <- seq_along(chosen)
  program <- file.path(work, "design.sdgm")
  writeLines(c("data { int N;", sprintf("int K%d; matrix[N, K%1$d] X%1$d;", numbers), "}",
               "parameters { real p; } model { p ~ std_normal(); } generated quantities {",
               sprintf("matrix[N, K%d] out%1$d = X%1$d;", numbers), "}"), program)
  call_tool("run", program, "--data", table, rbind("--matrix", sprintf("X%d=%s", numbers, candidates[chosen])),
            "--draws", "8", "--no-draws-file", "--out", file.path(work, "design"))

  summary <- read.csv(file.path(work, "design", "summary.csv"))
  for (number in numbers) {
    found <- summary[startsWith(summary$variable, sprintf("out%d[", number)), ]
    wanted <- expected[[chosen[number]]]
    labels <- sub("^1, ", "", found$label[startsWith(found$label, "1, ")])
    if (!identical(labels, colnames(wanted)) || !isTRUE(all.equal(found$q50, as.vector(wanted)))) {
      stop(candidates[chosen[number]], " gives ", toString(labels), ", and R gives ", toString(colnames(wanted)))
    }
  }
  cat(length(chosen), "design matrices equal model.matrix\n")
}

plain <- function(data) {
  data <- as.data.frame(data)
  data[] <- lapply(data, function(column) if (is.ordered(column)) factor(column, ordered = FALSE) else column)
  data
}

check_estimates <- function(formula, data, likelihood = "gaussian", family = NULL) {
  name <- deparse(substitute(data))
  data <- plain(data)
  fit <- sdgm::sdgm(formula, data, likelihood)
  reference <- suppressMessages(if (is.null(family)) lmer(formula, data) else glmer(formula, data, family))
  beta <- fit$summary[startsWith(fit$summary$variable, "beta["), ]
  gap <- max(abs(beta$mean - fixef(reference)) / beta$sd)
  cat(sprintf("%-20s %-11s %-14s largest gap %.2f sd\n", name, fit$verdict, fit$draws_from, gap))
  stopifnot(identical(beta$label, names(fixef(reference))), gap < 0.2, fit$verdict == "good")
  invisible(fit)
}

check_loo <- function(fit) {
  draws <- posterior::as_draws_matrix(posterior::subset_draws(fit$draws, "log_lik"))
  expected <- suppressWarnings(loo::loo(unclass(draws), r_eff = rep(1, ncol(draws))))
  found <- jsonlite::fromJSON(call_tool("loo", fit$folder, "--format", "json"))
  stopifnot(all.equal(c(found$elpd_loo, found$se, found$p_loo), unname(expected$estimates[c(1, 4, 2)]), tolerance = 1e-6),
            found$high_k == sum(loo::pareto_k_values(expected) > 0.7))
  cat("loo agrees\n")
}

check_matrices(120)
check_loo(check_estimates(Reaction ~ Days + (Days | Subject), sleepstudy))
check_estimates(Yield ~ 1 + (1 | Batch), Dyestuff)
check_estimates(diameter ~ (1 | plate) + (1 | sample), Penicillin)
check_estimates(strength ~ (1 | batch / cask), Pastes)
check_estimates(angle ~ recipe * temp + (1 | recipe:replicate), cake)
check_estimates(distance ~ age * Sex + (age || Subject), nlme::Orthodont)
check_estimates(score ~ 0 + Machine + (1 | Worker) + (1 | Worker:Machine), nlme::Machines)
check_estimates(yield ~ nitro + Variety + (1 | Block / Variety), nlme::Oats)
check_estimates(log(weight) ~ Time * Diet + (1 + Time | Chick), ChickWeight)
check_loo(check_estimates(cbind(incidence, size - incidence) ~ period + (1 | herd), cbpp, "binomial", binomial))
check_estimates(y ~ lbase * trt + V4 + (1 | subject), MASS::epil, "poisson", poisson)
check_estimates(r2 ~ Anger + Gender + btype + (1 | id) + (1 | item), VerbAgg, "bernoulli", binomial)
