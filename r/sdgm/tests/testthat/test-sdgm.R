normal_model <- "data { int N; vector[N] y; } parameters { real mu; } model { y ~ normal(mu, 1); }"

test_that("a program fits a list, and gives the known posterior", {
  fit <- sdgm(normal_model, list(N = 4, y = c(1, 2, 3, 6)), draws = 4000)
  expect_equal(fit$verdict, "good")
  expect_equal(posterior::ndraws(posterior::as_draws(fit)), 4000)
  expect_equal(mean(fit$draws), 3, tolerance = 0.02)
  expect_equal(sd(fit$draws), 0.5, tolerance = 0.05)
})

test_that("a sample has eight chains", {
  expect_equal(posterior::nchains(sdgm(normal_model, data.frame(y = 1:3), method = "sample")$draws), 8)
})

test_that("factors keep R's order, whatever their labels hold", {
  odd <- c("low", "a`b, \"c\"", "10", "high")
  set.seed(1)
  data <- data.frame(dose = factor(rep(odd, 20), levels = odd), y = rep(c(0, 5, 10, 15), 20) + rnorm(80))
  found <- summary(sdgm(y ~ dose, data))[1:4, ]
  expected <- coef(lm(y ~ dose, data))
  expect_equal(found$label, names(expected))
  expect_equal(found$mean, unname(expected), tolerance = 0.01)
})

test_that("a fault is an error with the tool's message, and a doubtful verdict is a warning", {
  expect_error(sdgm(normal_model, list(N = 2)), "'y' is not in")
  expect_warning(sdgm("parameters { real x; } model { }"), "improper")
})

test_that("a brms model is a real brmsfit", {
  skip_if_not_installed("brms")
  fit <- sdgm_brm(count ~ zBase + Trt + (1 | patient), brms::epilepsy, family = poisson())
  expect_s3_class(fit, "brmsfit")
  expect_equal(fit$sdgm$verdict, "good")

  reference <- lme4::glmer(count ~ zBase + Trt + (1 | patient), brms::epilepsy, family = poisson())
  fixed <- summary(fit)$fixed
  expect_lt(max(abs(fixed$Estimate - lme4::fixef(reference)) / fixed$Est.Error), 0.5)
  expect_gt(cor(brms::ranef(fit)$patient[, "Estimate", 1], lme4::ranef(reference)$patient[[1]]), 0.99)
  expect_s3_class(brms::pp_check(fit, ndraws = 5), "ggplot")
  expect_equal(nrow(brms::conditional_effects(fit, "Trt")$Trt), 2)
  expect_equal(nrow(suppressWarnings(brms::loo(fit))$pointwise), 236)
})
