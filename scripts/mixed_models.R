# Mixed models on the tables of pyf0 summarize, as a start for your own:
#     Rscript mixed_models.R FOLDER CONDITION
# It needs lme4 and mgcv, several speakers, and a condition that varies within them.

arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments) != 2) stop("Give the output folder of pyf0 summarize, and a condition such as focus.")

read_study <- function(name) {
  table <- read.delim(file.path(arguments[1], name), stringsAsFactors = TRUE, check.names = FALSE, encoding = "UTF-8")
  if (!arguments[2] %in% names(table)) stop(name, " has no column ", arguments[2], ". Give a name from --by.")
  table$condition <- factor(table[[arguments[2]]])
  table$speaker <- factor(table$speaker)
  table
}

# One number a token: the highest F0 of each interval. Add (1 | item) if you have many items.
measures <- read_study("measures.tsv")
for (rows in split(measures, measures$interval)) {
  peaks <- lme4::lmer(max_st ~ condition + (1 + condition | speaker), rows)
  cat("\nHighest F0 in interval", rows$interval[1], "(semitones)\n")
  print(round(coef(summary(peaks)), 2))
}

# The whole contour: a curve for the first level, and for each other level its difference from that.
# Each speaker has both of their own too, at which mgcv warns of "repeated 1-d smooths".
contours <- subset(read_study("contours.tsv"), measured == 1)
contours$contrast <- as.ordered(contours$condition)
contrasts(contours$contrast) <- "contr.treatment"
contours$is_first <- !duplicated(contours$token) | c(TRUE, diff(contours$point) > 1)
knots <- min(20, length(unique(contours$position)))
formula <- st ~ contrast + s(position, k = knots) + s(position, by = contrast, k = knots) +
  s(position, speaker, bs = "fs", m = 1, k = knots) +
  s(position, speaker, by = contrast, bs = "fs", m = 1, k = knots)

# Neighbouring points are not independent: their correlation is taken from a first fit.
errors <- resid(mgcv::bam(formula, data = contours, discrete = TRUE))
later <- which(!contours$is_first)
rho <- cor(errors[later], errors[later - 1])
curves <- mgcv::bam(formula, data = contours, discrete = TRUE, rho = rho, AR.start = contours$is_first)
print(summary(curves))
