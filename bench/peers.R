# Times the peers for Sdgm.Bench, and prints one JSON object. All times are CPU seconds on one thread.
#   peers.R stan MODEL DATA OUT_PREFIX STEP...   steps: gradient point nuts advi ess chains
#   peers.R glmm TABLE FORMULA FAMILY
#   peers.R insteval CSV FORMULA
suppressMessages({ library(jsonlite); library(posterior) })
arguments <- commandArgs(TRUE)
cpu <- function(work) sum(system.time(work)[c("user.self", "sys.self", "user.child", "sys.child")])
quietly <- function(work) { capture.output(result <- suppressMessages(suppressWarnings(work))); result }

# Debian's rstan predates the `array` keyword, several names in one declaration and `ones_row_vector`. It has `abs` only
# for integers.
older <- function(code) {
  if (packageVersion("rstan") >= "2.26") return(code)
  several <- "^(.*?)(vector\\[\\w+\\]) (\\w+), "
  while (any(grepl(several, code, perl = TRUE))) code <- sub(several, "\\1\\2 \\3; \\2 ", code, perl = TRUE)
  code <- gsub("ones_row_vector(", "rep_row_vector(1, ", code, fixed = TRUE)
  code <- gsub("array\\[\\] (int|real)", "\\1[]", code)
  code <- gsub("array\\[(\\w+)\\] ([a-z_]+(<[^>]+>)?(\\[\\w+\\])?) (\\w+);", "\\2 \\5[\\1];", code)
  gsub("\\babs\\(", "fabs(", code, perl = TRUE)
}

# An array of one element must not become a scalar.
read_data <- function(path) {
  is_array <- vapply(read_json(path), is.list, NA)
  data <- fromJSON(path)
  data[is_array] <- lapply(data[is_array], as.array)
  data
}

write_moments <- function(fit, path) {
  draws <- as.matrix(fit)
  write.csv(data.frame(variable = colnames(draws), mean = colMeans(draws), sd = apply(draws, 2, sd)), path, row.names = FALSE)
}

time_stan <- function(model_file, data_file, prefix, steps) {
  suppressMessages(library(rstan))
  flags <- tempfile()
  writeLines(paste0(c("CXX14FLAGS", "CXX17FLAGS"), "=-O3 -g0 -w"), flags)
  Sys.setenv(R_MAKEVARS_USER = flags)
  data <- read_data(data_file)
  result <- list(compile = cpu(model <- quietly(stan_model(model_code = paste(c(older(readLines(model_file)), ""), collapse = "\n"), boost_lib = "/usr/include"))))
  nuts <- function(...) quietly(sampling(model, data, seed = 1, refresh = 0, ...))
  seconds <- function(fit) sum(get_elapsed_time(fit))
  smallest_ess <- function(fit) {
    draws <- as.array(fit)
    draws <- draws[, , dimnames(draws)[[3]] != "lp__", drop = FALSE]
    suppressWarnings(min(apply(draws, 3, function(x) min(ess_bulk(x), ess_tail(x))), na.rm = TRUE))
  }

  # A solver's cost depends on the point, so this times the gradient near the origin, as Sdgm.Bench does.
  if ("point" %in% steps) {
    fit <- nuts(chains = 0)
    set.seed(1)
    points <- replicate(8, rnorm(get_num_upars(fit), sd = 0.3), simplify = FALSE)
    result$gradient <- cpu(for (i in 1:200) for (point in points) grad_log_prob(fit, point)) / 1600
    return(result)
  }

  # The default four chains, but no further one is begun after half a minute.
  if ("chains" %in% steps) {
    fits <- list()
    while (length(fits) < 4 && sum(vapply(fits, seconds, 0)) < 30) {
      fits <- c(fits, nuts(chains = 1, chain_id = length(fits) + 1))
    }
    fit <- sflist2stanfit(fits)
    return(list(nuts = seconds(fit) * 4 / length(fits), ess = smallest_ess(fit), ess_seconds = seconds(fit)))
  }

  fit <- if ("nuts" %in% steps) nuts() else nuts(chains = 1, iter = 400)
  if ("nuts" %in% steps) {
    result$nuts <- seconds(fit)
    write_moments(fit, paste0(prefix, "nuts.csv"))
  }

  # A call from R has overhead, and so has a leapfrog step. Stan is given the smaller figure.
  point <- rep(0.1, get_num_upars(fit))
  by_call <- cpu(for (i in 1:3000) grad_log_prob(fit, point)) / 3000
  result$gradient <- min(by_call, sum(get_elapsed_time(fit)[, "sample"]) / sum(get_num_leapfrog_per_iteration(fit)))

  if ("advi" %in% steps) try({
    result$advi <- cpu(approximation <- quietly(vb(model, data, seed = 1, refresh = 0)))
    write_moments(approximation, paste0(prefix, "advi.csv"))
  }, silent = TRUE)

  # Lengthen the run towards a smallest ESS of 1,000, but past twelve times the default report what it reached.
  if ("ess" %in% steps) {
    kept <- 1000
    while ((ess <- smallest_ess(fit)) < 1000 && kept < 12000) {
      kept <- min(12000, ceiling(kept * 1150 / ess))
      fit <- nuts(warmup = 1000, iter = 1000 + kept)
    }
    result$ess <- ess
    result$ess_seconds <- seconds(fit)
  }
  result
}

time_glmm <- function(table_file, formula, family) {
  suppressMessages(library(glmmTMB))
  table <- read.csv(table_file)
  seconds <- cpu(fit <- quietly(glmmTMB(as.formula(formula), table, family = family)))
  list(seconds = seconds, fixed = unname(fixef(fit)$cond))
}

time_insteval <- function(csv, formula) {
  suppressMessages(library(lme4))
  write.csv(InstEval[c("s", "d", "service", "y")], csv, row.names = FALSE)
  seconds <- cpu(fit <- lmer(as.formula(formula), InstEval))
  list(seconds = seconds, fixed = unname(fixef(fit)))
}

result <- switch(arguments[1],
  stan = time_stan(arguments[2], arguments[3], arguments[4], arguments[-(1:4)]),
  glmm = time_glmm(arguments[2], arguments[3], arguments[4]),
  insteval = time_insteval(arguments[2], arguments[3]))
cat("\n", toJSON(result, auto_unbox = TRUE, digits = NA), "\n", sep = "")
