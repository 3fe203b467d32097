"""The search for the cheapest plan."""

import math

import pytest

from sage_kpf import ResourceLimitError, VectorPartitionFunction, using
from sage_kpf.algorithms import nested_sets
from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Plan, Route, Slower, direct, search, untimed
from sage_kpf.runtime.checkpoints import Entry, checkpoint_file


def search_of(steps, budgets):
    def plan(budget):
        budgets.append(budget)
        if budget < steps:
            raise OutOfSteps
        return Plan(0, lambda: ["search"])

    return plan


def known(seconds):
    return Route("table.box", 0, lambda: Plan(seconds, lambda: ["known"]))


def cheapest(routes, within=math.inf):
    return choose(Question.COUNT, routes, within=within)


def refusing():
    raise ResourceLimitError("too large")


@pytest.mark.parametrize("seconds", [0.1, 100, 10**4])
def test_a_hopeless_search_costs_less_than_the_plan_at_hand(seconds):
    budgets = []
    routes = [search("nested_sets", search_of(10**30, budgets), 1, 10**30), known(seconds)]
    assert cheapest(routes) == ["known"] and 0 < sum(budgets) < seconds / 2


def test_a_search_ends_without_a_budget_once_that_reaches_its_bound():
    budgets = []
    assert cheapest([search("nested_sets", search_of(1000, budgets), 1e-3, 100)]) == ["search"]
    assert budgets == pytest.approx([2, 10, 50, math.inf])


def test_a_time_limit_hides_no_refusal():
    with pytest.raises(ResourceLimitError):
        cheapest([Route("pieri", 0, refusing)], within=1)
    for other in known(2), Route("frontier", 1, refusing):
        with pytest.raises(Slower):
            cheapest([Route("pieri", 0, refusing), other], within=1)


def test_the_estimate_of_a_search_outgrows_no_float():
    rank = 16
    rows = [[2 + (i * j) % 5 + (i == j) for j in range(rank + 1)] for i in range(rank)]
    configuration = VectorPartitionFunction(rows)._coordinates.configuration
    configuration.columns, configuration.rank = configuration.columns * 400, 160
    assert 0 < nested_sets.search_seconds(configuration) < math.inf


def declining():
    raise NotApplicable("it declines")


def test_a_route_that_declines_on_the_way_leaves_the_work_to_the_next():
    assert cheapest([direct("pieri", declining), known(5)]) == ["known"]


def test_a_lack_of_memory_on_the_way_is_final_without_a_substitute():
    with pytest.raises(ResourceLimitError):
        cheapest([direct("pieri", refusing), known(5)])
    assert cheapest([direct("pieri", refusing).or_else(known(5), ResourceLimitError)]) == ["known"]


def test_a_route_on_request_takes_part_only_by_name():
    routes = [direct("pieri", lambda: ["asked"])._replace(on_request=True), known(5)]
    assert cheapest(routes) == ["known"]
    with using("pieri"):
        assert cheapest(routes) == ["asked"]


def test_a_checkpoint_resumes_by_its_route_whatever_the_costs(tmp_path):
    def interrupted():
        Entry("work").save(lambda: [1])
        raise KeyboardInterrupt

    def resume(run, seconds):
        with checkpoint_file(tmp_path / "job", "a test", list):
            return cheapest([known(5), Route("pieri", seconds, lambda: Plan(seconds, run))])

    with pytest.raises(KeyboardInterrupt):
        resume(interrupted, 1)
    assert resume(lambda: ["resumed"], 1000) == ["resumed"]


def test_a_last_resort_waits_also_for_a_plan_without_an_estimate():
    routes = [untimed("normaliz", lambda: ["untimed"]), direct("pieri", refusing, math.inf)]
    assert cheapest(routes) == ["untimed"]
