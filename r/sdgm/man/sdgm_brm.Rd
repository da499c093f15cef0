\name{sdgm_brm}
\alias{sdgm_brm}
\title{Fit a brms model}
\description{Takes the arguments of \code{brms::brm}, and fits its program with \code{sdgmc}. Nothing is compiled by Stan.}
\usage{
sdgm_brm(formula, data, ..., method = c("run", "sample"), draws = NULL, seed = 1)
}
\arguments{
\item{formula, data, ...}{As for \code{brms::brm}. Those that control Stan's sampler are not used, and give a warning.}
\item{method, draws, seed}{As for \code{\link{sdgm}}.}
}
\value{A \code{brmsfit}, whose element \code{sdgm} holds the verdict.}
\examples{
\dontrun{
summary(sdgm_brm(count ~ zAge + Trt + (1 | patient), brms::epilepsy, family = poisson()))
}
}
