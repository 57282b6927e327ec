import os

import pyomo.core as pyo
import pytest

from fsdstudio.plugin import Solver, SolverError, check_conformance
from fsdstudio.solvers.highs import HIGHS, Options


def relaxes(model, options, time_limit_s):
    relaxed = model.clone()
    relaxed.on.domain = pyo.UnitInterval
    solved = HIGHS.solve(relaxed, options, time_limit_s)
    for own, found in zip(*(one.component_data_objects(pyo.Var) for one in (model, relaxed)), strict=True):
        own.set_value(found.value, skip_validation=True)
    return solved


def loads_nothing(model, options, time_limit_s):
    return HIGHS.solve(model.clone(), options, time_limit_s)


def always_succeeds(model, options, time_limit_s):
    return HIGHS.solve(model, options, time_limit_s) or True


def raises_if_infeasible(model, options, time_limit_s):
    if not HIGHS.solve(model, options, time_limit_s):
        raise SolverError("No solution.")
    return True


def ignores_options(model, options, time_limit_s):
    return HIGHS.solve(model, Options(), time_limit_s)


def prints(model, options, time_limit_s):
    print("Presolving")
    return HIGHS.solve(model, options, time_limit_s)


def logs_natively(model, options, time_limit_s):
    os.write(2, b"Banner")
    return HIGHS.solve(model, options, time_limit_s)


def test_highs_conforms():
    check_conformance(HIGHS, relative_gap=0)


def test_options_may_be_read_all_at_once():
    def solve(model, options, time_limit_s):
        return HIGHS.solve(model, Options(**options._asdict()), time_limit_s)

    check_conformance(Solver("other", "", solve, Options))


@pytest.mark.parametrize(
    ("solve", "words"),
    [
        (relaxes, "- mixed-integer problem: It finds a = 4, b = 1, on = 0.4"),
        (loads_nothing, "- linear problem: It loads no value"),
        (always_succeeds, "- infeasible problem: It returns True"),
        (raises_if_infeasible, "- infeasible problem: It raises SolverError"),
        (ignores_options, "- options: It never reads relative_gap"),
        (prints, "- silence: It writes 'Presolving"),
        (logs_natively, "- silence: It writes 'Banner"),
    ],
)
def test_a_faulty_solver_fails(solve, words, capfd):
    with pytest.raises(AssertionError, match=words):
        check_conformance(Solver("faulty", "", solve, Options))
    os.write(1, b"restored")
    assert capfd.readouterr() == ("restored", "")
