import itertools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyomo.core as pyo
import pytest
from fsdstudio_scip import Options, fsdstudio_solvers, solve

import fsdstudio
from fsdstudio.plugin import SolverError, check_conformance


def example(domain=pyo.NonNegativeReals):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=domain), pyo.Var(domain=domain)
    model.cost = pyo.Objective(expr=2 * model.x + 3 * model.y)
    model.demand = pyo.Constraint(expr=model.x + model.y >= 3.5)
    model.capacity = pyo.Constraint(expr=model.x <= 2.5)
    return model


def python(script):
    command = [sys.executable, "-c", script]
    return subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, timeout=120)


@pytest.mark.parametrize(("domain", "best"), [(pyo.NonNegativeReals, (2.5, 1)), (pyo.NonNegativeIntegers, (2, 2))])
def test_a_small_program_has_its_known_answer(domain, best):
    model = example(domain)
    assert solve(model, Options(), float("inf"))
    assert (model.x.value, model.y.value) == pytest.approx(best)


def test_equalities_ranges_and_free_and_fixed_variables_keep_their_meaning():
    model = pyo.ConcreteModel()
    model.x, model.y, model.z = pyo.Var(), pyo.Var(), pyo.Var()
    model.z.fix(2)
    model.cost = pyo.Objective(expr=model.x + 7)
    model.tie = pyo.Constraint(expr=model.x + model.y == model.z)
    model.band = pyo.Constraint(expr=(-1, model.y, 5))
    for sense, best in ((pyo.minimize, (-3, 5)), (pyo.maximize, (3, -1))):
        model.cost.sense = sense
        assert solve(model, Options(), 5)
        assert (model.x.value, model.y.value) == pytest.approx(best)


@pytest.mark.parametrize("presolve", [0, 1])
def test_a_knapsack_matches_an_exhaustive_search(presolve):
    values, weights = np.random.default_rng(1).uniform(1, 9, (2, 12))
    choices = np.array(list(itertools.product((0, 1), repeat=12)))
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(12), domain=pyo.Binary)
    model.value = pyo.Objective(expr=sum(values[k] * model.take[k] for k in range(12)), sense=pyo.maximize)
    model.room = pyo.Constraint(expr=sum(weights[k] * model.take[k] for k in range(12)) <= 25)
    assert solve(model, Options(relative_gap=0, presolve=presolve), 30)
    assert model.value() == pytest.approx((choices @ values)[choices @ weights <= 25].max())


def test_an_infeasible_model_is_told_from_an_unbounded_one():
    infeasible, unbounded = example(), example()
    infeasible.y.setub(0.5)
    assert not solve(infeasible, Options(), 5)
    unbounded.cost.sense = pyo.maximize
    with pytest.raises(SolverError, match="unb"):
        solve(unbounded, Options(), 5)


def test_it_conforms():
    check_conformance(*fsdstudio_solvers())


def test_no_time_is_a_failure():
    with pytest.raises(SolverError, match="timelimit"):
        solve(example(pyo.NonNegativeIntegers), Options(), 0)


def test_the_time_limit_leaves_the_best_solution_so_far():
    """A market split problem: any choice is a solution, and a proof of the best is out of reach."""
    shares = np.random.default_rng(1).integers(0, 100, (7, 60)).tolist()
    model = pyo.ConcreteModel()
    model.take, model.short = pyo.Var(range(60), domain=pyo.Binary), pyo.Var(range(7), domain=pyo.NonNegativeReals)
    model.cost = pyo.Objective(expr=sum(model.short.values()))
    taken = [sum(share * model.take[k] for k, share in enumerate(row)) for row in shares]
    model.halves = pyo.Constraint(range(7), rule=lambda _, n: taken[n] + model.short[n] == sum(shares[n]) // 2)
    assert solve(model, Options(), 1)
    assert [row.body() for row in model.halves.values()] == pytest.approx([sum(row) // 2 for row in shares])


def test_solves_go_on_in_silence_beside_a_thread_that_logs_and_with_no_console():
    run = python("""
import logging, os, sys, threading
from concurrent.futures import ThreadPoolExecutor
from test_scip import Options, example, pyo, solve
stop = threading.Event()
def chatter():
    while not stop.wait(0.001):
        logging.warning("still here")
logger = threading.Thread(target=chatter, daemon=True)
logger.start()
with ThreadPoolExecutor(1) as pool:
    solved = sum(pool.map(lambda _: solve(example(pyo.NonNegativeIntegers), Options(), 5), range(30)))
stop.set()
logger.join()
sys.stdout = sys.stderr = None
os.closerange(0, 3)
os._exit(0 if solved == 30 and solve(example(), Options(), 5) else 1)
""")
    assert (run.returncode, run.stdout) == (0, b"")
    assert set(run.stderr.splitlines()) == {b"WARNING:root:still here"}


def test_loading_the_plugin_does_not_load_scip():
    run = python("import sys, fsdstudio_scip; fsdstudio_scip.fsdstudio_solvers(); print('pyscipopt' in sys.modules)")
    assert run.stdout.strip() == b"False"


def test_scip_and_highs_agree_on_the_cost_of_grid118():
    study = fsdstudio.load("grid118")
    scip, highs = (fsdstudio.solve(study, solver=name) for name in ("scip", "highs"))
    assert (scip.status, highs.status) == ("secure", "secure")
    assert scip.cost == pytest.approx(highs.cost, rel=0.005)
    assert (scip.solver, list(scip.plugins), highs.plugins) == ("scip", ["scip"], {})
