import subprocess
import sys

import pyomo.core as pyo
import pytest

from fsdstudio.solvers.declaration import SolverError
from fsdstudio.solvers.highs import Options, solve
from tests.reference_data import REPOSITORY


def example(domain=pyo.NonNegativeReals):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=domain), pyo.Var(domain=domain)
    model.cost = pyo.Objective(expr=2 * model.x + 3 * model.y)
    model.demand = pyo.Constraint(expr=model.x + model.y >= 3.5)
    model.capacity = pyo.Constraint(expr=model.x <= 2.5)
    return model


def test_a_linear_program_has_its_solution():
    model = example()
    assert solve(model, Options(), 5)
    assert (model.x.value, model.y.value) == pytest.approx((2.5, 1))


def test_integers_stay_whole():
    model = example(pyo.NonNegativeIntegers)
    assert solve(model, Options(), 5)
    assert (model.x.value, model.y.value) == pytest.approx((2, 2))


def test_an_infeasible_model_is_told_from_a_failure():
    model = example()
    model.y.setub(0.5)
    assert not solve(model, Options(), 5)
    with pytest.raises(SolverError, match="Time limit"):
        solve(example(pyo.NonNegativeIntegers), Options(), 0)


def test_solves_go_on_in_threads_beside_one_that_logs_and_with_no_console():
    script = """
import logging, os, sys, threading
from concurrent.futures import ThreadPoolExecutor
from tests.solvers.test_highs import Options, example, pyo, solve
stop = threading.Event()
def chatter():
    while not stop.wait(0.001):
        logging.warning("still here")
threading.Thread(target=chatter, daemon=True).start()
with ThreadPoolExecutor(2) as pool:
    solved = sum(pool.map(lambda _: solve(example(pyo.NonNegativeIntegers), Options(), 5), range(200)))
stop.set()
sys.stdout = sys.stderr = None
os.closerange(0, 3)
os._exit(0 if solved == 200 and solve(example(), Options(), 5) else 1)
"""
    run = subprocess.run([sys.executable, "-c", script], cwd=REPOSITORY, capture_output=True, timeout=120)
    assert (run.returncode, run.stdout) == (0, b"")
    assert b"still here" in run.stderr
