\name{sdgm}
\alias{sdgm}
\title{Fit a Stan program or a formula}
\description{Runs \code{sdgmc}, which is found through \code{options(sdgm.path)}, the variable \code{SDGMC} or the search
path. A verdict short of good gives a warning.}
\usage{
sdgm(model, data = list(), likelihood = "gaussian", method = c("run", "sample"),
     draws = NULL, seed = 1, out = tempfile("sdgm"), arguments = character())
}
\arguments{
\item{model}{A formula in lme4's syntax, the path of a program, or its text.}
\item{data}{A data frame or, for a program, a named list. Factors keep their order of levels. A formula leaves out
incomplete rows.}
\item{likelihood}{For a formula: gaussian, student, bernoulli, binomial, poisson, negbinomial, lognormal, gamma or ordinal.}
\item{method}{\code{"run"} fits, checks, and goes on to MCMC only if it must. \code{"sample"} always does.}
\item{draws}{In all. By default 1,000 for a run and 4,000 for a sample.}
\item{seed}{The same seed gives the same draws.}
\item{out}{The output folder, which also gets \code{report.html}.}
\item{arguments}{More words for the command line, such as \code{c("--matrix", "X=~a*b")}.}
}
\value{A list with \code{draws} (a \code{draws_array}), \code{summary}, \code{verdict}, \code{verdict_text},
\code{warnings}, \code{draws_from}, \code{program} and \code{folder}.}
\examples{
\dontrun{
sdgm(Reaction ~ Days + (Days | Subject), lme4::sleepstudy)
}
}
