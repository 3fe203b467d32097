"""Run the benchmarks. The exit status is 1 if two programs disagree on a count."""

import argparse
import sys

from benchmarks import counts, formulas, matrices, methods, multiplicities
from benchmarks.report import Report

SUITES = {
    "counts": counts.run,
    "formulas": formulas.run,
    "matrices": matrices.run,
    "methods": methods.run,
    "multiplicities": multiplicities.run,
}

parser = argparse.ArgumentParser(prog='make bench ARGS="..."', description=__doc__)
parser.add_argument("--only", choices=SUITES, help="run one suite")
parser.add_argument("--cap", type=float, default=12, help="seconds for each run of a peer")
arguments = parser.parse_args()

report = Report(arguments.cap)
for name, suite in SUITES.items():
    if arguments.only in (None, name):
        suite(report)
sys.exit(report.finish())
