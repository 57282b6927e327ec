"""A MILP solver for FSD Studio. It hands the matrices to SciPy: put your own solver's call in place of that."""

from typing import Annotated, Any, NamedTuple

from fsdstudio.plugin import Quantity, Solver, SolverError, hookimpl

FSDSTUDIO_API = 1

_INFEASIBLE = 2


class Options(NamedTuple):
    """Each needs a default. A study sets them in `solver_options`, under [commitment]."""

    relative_gap: Annotated[float, Quantity("Share of the cost by which a solution may miss", signed=False)] = 1e-4


def solve(model: Any, options: Options, time_limit_s: float) -> bool:
    """Loads the best solution into the Pyomo model and returns True, or returns False if it is infeasible."""
    # Imported here, because every run of FSD Studio loads this file, whichever solver it uses.
    import numpy as np
    from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
    from scipy.optimize import Bounds, LinearConstraint, milp

    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    sides = np.array([row.bound_type for row in form.rows])  # 1 is <=, 0 is ==, -1 is >=
    rows = LinearConstraint(form.A, np.where(sides > 0, -np.inf, form.rhs), np.where(sides < 0, np.inf, form.rhs))
    lowest = [-np.inf if one.lb is None else one.lb for one in form.columns]
    highest = [np.inf if one.ub is None else one.ub for one in form.columns]
    result = milp(
        form.c.toarray()[0],
        constraints=rows,
        bounds=Bounds(lowest, highest),
        integrality=[one.is_integer() for one in form.columns],
        options={"time_limit": time_limit_s, "mip_rel_gap": options.relative_gap},
    )
    if result.status == _INFEASIBLE:
        return False
    if result.x is None:
        raise SolverError(result.message)
    for variable, value in zip(form.columns, result.x.tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    return True


SOLVER = Solver(name="$offer", title="SciPy's MILP solver", solve=solve, options=Options)


@hookimpl
def fsdstudio_solvers() -> list[Solver]:
    return [SOLVER]
