"""Run the benchmarks. The exit status is 1 if two programs disagree on a count."""

import argparse
import sys

from benchmarks import (
    branching,
    counts,
    formulas,
    growth,
    logic,
    loops,
    matrices,
    methods,
    multiplicities,
    parameters,
    polytopes,
    powers,
    random_modules,
    scale,
    series,
    small_entries,
    sweeps,
    symbols,
)
from benchmarks.report import Report

SUITES = {
    "branching": branching.run,
    "counts": counts.run,
    "formulas": formulas.run,
    "growth": growth.run,
    "logic": logic.run,
    "loops": loops.run,
    "matrices": matrices.run,
    "methods": methods.run,
    "multiplicities": multiplicities.run,
    "parameters": parameters.run,
    "polytopes": polytopes.run,
    "powers": powers.run,
    "random_modules": random_modules.run,
    "scale": scale.run,
    "series": series.run,
    "small_entries": small_entries.run,
    "sweeps": sweeps.run,
    "symbols": symbols.run,
}

parser = argparse.ArgumentParser(prog='make bench ARGS="..."', description=__doc__)
parser.add_argument("--only", choices=SUITES, help="run one suite")
parser.add_argument("--cap", type=float, default=12, help="seconds for each run of a peer")
parser.add_argument("--long", action="store_true", help="add the cases that take a minute")
arguments = parser.parse_args()

report = Report(arguments.cap, long=arguments.long)
for name, suite in SUITES.items():
    if arguments.only in (None, name):
        suite(report)
sys.exit(report.finish())
