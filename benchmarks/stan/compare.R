#!/usr/bin/env Rscript
# Times mcl and Stan on the models beside this file, and checks that their posteriors agree.
#   compare.R MCL [MODEL ...]
# It needs the R packages rstan, posterior and jsonlite. docs/performance.md gives the method.
suppressMessages(library(posterior))

here <- dirname(normalizePath(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))))
source(file.path(here, "simulate.R"))

chains <- 4
cores <- min(chains, parallel::detectCores())
seeds <- 1:3
largest_gap <- 5 # in Monte Carlo errors; chance gives up to about 4 among a thousand comparisons

# name: string -> stanmodel, compiled once for each text of the program.
stan_program <- function(name) {
  source <- file.path(here, paste0(name, ".stan"))
  cache <- tools::R_user_dir("mcl-benchmarks", "cache")
  saved <- file.path(cache, paste0(name, "-", tools::md5sum(source), ".rds"))
  if (file.exists(saved)) return(readRDS(saved))
  message("compiling ", basename(source))
  makevars <- tempfile()
  # Eigen must align as it did when rstan was built, whatever -march allows.
  writeLines("CXX14FLAGS = -O3 -march=native -w -DEIGEN_MAX_ALIGN_BYTES=16 -DEIGEN_MALLOC_ALREADY_ALIGNED=1", makevars)
  Sys.setenv(R_MAKEVARS_USER = makevars)
  # Debian's BH package has no headers of its own.
  boost <- if (!nzchar(system.file("include", "boost", package = "BH"))) "/usr/include"
  program <- rstan::stan_model(source, boost_lib = boost)
  dir.create(cache, recursive = TRUE, showWarnings = FALSE)
  saveRDS(program, saved)
  program
}

# A run is a list of seconds (number), draws (draws_array) and ess (the least bulk ESS of any variable).
new_run <- function(seconds, draws, cap = Inf) {
  list(seconds = seconds, draws = draws, ess = min(apply(unclass(draws), 3, ess_bulk), cap))
}

rate <- function(run) run$ess / run$seconds

# script, data_file: paths; seed: integer -> run. The whole process is timed; a second one writes the draws.
run_mcl <- function(mcl, script, data_file, seed) {
  arguments <- c("run", "--strict", shQuote(script), "--data", shQuote(data_file), "--seed", seed)
  call <- function(...) if (system2(mcl, c(arguments, ...), stdout = FALSE) != 0) stop("mcl failed or warned on ", script)
  began <- Sys.time()
  call()
  seconds <- as.numeric(Sys.time() - began, units = "secs")
  output <- tempfile(fileext = ".csv")
  call("--output", output)
  table <- read.csv(output, check.names = FALSE, comment.char = "#")
  # Resampled draws repeat, which ess_bulk cannot see, so Kish's formula caps their worth.
  repeats <- as.numeric(table(do.call(paste, table[!startsWith(names(table), ".")])))
  new_run(seconds, as_draws_array(as_draws_df(table)), cap = sum(repeats)^2 / sum(repeats^2))
}

# program: stanmodel; data: list; names: the variables to keep -> run. Only warm-up and sampling are timed.
run_stan <- function(program, data, names, seed) {
  fit <- suppressWarnings(rstan::sampling(program, data, chains = chains, cores = cores, seed = seed, refresh = 0))
  new_run(sum(rstan::get_elapsed_time(fit)) / cores, as_draws_array(as.array(fit)[, , names]))
}

median_run <- function(runs) runs[[order(sapply(runs, rate))[(length(runs) + 1) / 2]]]

# a, b: runs -> the largest difference between their means or sds, in Monte Carlo errors.
gap <- function(a, b) {
  summarise <- function(run) {
    moments <- apply(unclass(run$draws), 3, function(x) c(mean(x), sd(x), mcse_mean(x), mcse_sd(x), ess_mean(x)))
    # No variable is credited with more draws than the repeats allow.
    distinct <- nrow(unique(unclass(as_draws_matrix(run$draws))))
    widening <- if (distinct < 0.8 * ndraws(run$draws)) sqrt(pmax(1, moments[5, ] / run$ess)) else 1
    list(value = moments[1:2, ], error = sweep(moments[3:4, ], 2, widening, "*"))
  }
  a <- summarise(a)
  b <- summarise(b)
  max(abs(a$value - b$value) / sqrt(a$error^2 + b$error^2))
}

# Prints one model's row, and returns whether the posteriors agree.
compare <- function(mcl, name) {
  set.seed(1)
  data <- simulators[[name]]()
  data_file <- tempfile(fileext = ".json")
  jsonlite::write_json(data, data_file, auto_unbox = TRUE, digits = NA)
  program <- stan_program(name)
  ours <- median_run(lapply(seeds, function(seed) run_mcl(mcl, file.path(here, paste0(name, ".mcl")), data_file, seed)))
  stan <- median_run(lapply(seeds, function(seed) run_stan(program, data, variables(ours$draws), seed)))
  difference <- gap(ours, stan)
  cat(sprintf("%-14s %8.3f %6.0f %8.3f %6.0f %7.1f %5.1f\n",
              name, ours$seconds, ours$ess, stan$seconds, stan$ess, rate(ours) / rate(stan), difference))
  difference < largest_gap
}

arguments <- commandArgs(trailingOnly = TRUE)
models <- if (length(arguments) > 1) arguments[-1] else names(simulators)
if (length(arguments) == 0 || !all(models %in% names(simulators))) {
  stop("usage: compare.R MCL [MODEL ...], where the models are ", toString(names(simulators)), call. = FALSE)
}
cat(sprintf("%-14s %8s %6s %8s %6s %7s %5s\n", "model", "mcl_s", "ess", "stan_s", "ess", "ratio", "gap"))
for (name in models) {
  # R unloads a program's code when it collects the program, so each model gets a process of its own.
  agree <- parallel::mccollect(parallel::mcparallel(compare(arguments[1], name)))[[1]]
  if (!isTRUE(agree)) stop(name, ": ", if (is.logical(agree)) "the posteriors differ" else agree, call. = FALSE)
}
