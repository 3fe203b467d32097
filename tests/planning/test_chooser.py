"""The search for the cheapest plan."""

import math

import pytest

from sage_kpf import ResourceLimitError, VectorPartitionFunction
from sage_kpf.algorithms import nested_sets
from sage_kpf.algorithms.protocol import Plan, Route
from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.planning.chooser import Slower, cheapest, search_route


def search_of(steps, budgets):
    def plan(budget):
        budgets.append(budget)
        if budget < steps:
            raise OutOfSteps
        return Plan(0, lambda: ["search"])

    return plan


def known(seconds):
    return Route(0, lambda: Plan(seconds, lambda: ["known"]))


def refusing():
    raise ResourceLimitError("too large")


@pytest.mark.parametrize("seconds", [0.1, 100, 10**4])
def test_a_hopeless_search_costs_less_than_the_plan_at_hand(seconds):
    budgets = []
    routes = [search_route(search_of(10**30, budgets), 1, 10**30), known(seconds)]
    assert cheapest(routes).run() == ["known"] and 0 < sum(budgets) < seconds / 2


def test_a_search_ends_without_a_budget_once_that_reaches_its_bound():
    budgets = []
    assert cheapest([search_route(search_of(1000, budgets), 1e-3, 100)]).run() == ["search"]
    assert budgets == pytest.approx([2, 10, 50, math.inf])


def test_a_time_limit_hides_no_refusal():
    with pytest.raises(ResourceLimitError):
        cheapest([Route(0, refusing)], within=1)
    for other in known(2), Route(1, refusing):
        with pytest.raises(Slower):
            cheapest([Route(0, refusing), other], within=1)


def test_the_estimate_of_a_search_outgrows_no_float():
    rank = 16
    rows = [[2 + (i * j) % 5 + (i == j) for j in range(rank + 1)] for i in range(rank)]
    configuration = VectorPartitionFunction(rows)._coordinates.configuration
    configuration.columns, configuration.rank = configuration.columns * 400, 160
    assert 0 < nested_sets.search_seconds(configuration) < math.inf
