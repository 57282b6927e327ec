"""The SCIP solver, given Pyomo's model as matrices.

Pyomo's own interfaces redirect the process's output streams during a solve, which can hang a program that has other
threads or no console. This way touches no stream.
"""

from typing import Annotated, Any, NamedTuple

from fsdstudio.plugin import Quantity, Solver, SolverError, flag, hookimpl

FSDSTUDIO_API = 1
__version__ = "0.1.0"

_GAP = Quantity("Share of the cost within which a solution is accepted", signed=False)


class Options(NamedTuple):
    relative_gap: Annotated[float, _GAP] = 1e-4
    presolve: Annotated[int, flag("1 simplifies the problem before the search, and 0 does not", 0, 1)] = 1


def solve(model: Any, options: Options, time_limit_s: float) -> bool:
    import pyscipopt  # here, so that only a study that uses SCIP waits for it to load
    from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    scip: Any = pyscipopt.Model()
    scip.hideOutput()
    scip.setParam("misc/catchctrlc", False)
    scip.setParam("limits/time", min(time_limit_s, scip.infinity()))
    scip.setParam("limits/gap", options.relative_gap)
    if not options.presolve:
        scip.setPresolve(pyscipopt.scip.PY_SCIP_PARAMSETTING.OFF)
    columns = _hand_over(form, scip)
    scip.optimizeNogil()
    status = scip.getStatus()
    if status == "infeasible":
        return False
    if status in ("unbounded", "inforunbd") or not scip.getNSols():
        raise SolverError(f"SCIP ended with no solution: its status is '{status}'.")
    for variable, column in zip(form.columns, columns, strict=True):
        variable.set_value(scip.getVal(column), skip_validation=True)
    return True


def _hand_over(form: Any, scip: Any) -> list[Any]:
    """Returns SCIP's variables, in the order of the form's columns. The form always minimises."""
    from pyscipopt import ExprCons, quicksum

    columns = [
        scip.addVar(vtype="C" if one.is_continuous() else "I", lb=one.lb, ub=one.ub, obj=cost)
        for one, cost in zip(form.columns, form.c.toarray()[0].tolist(), strict=True)
    ]
    scip.addObjoffset(float(form.c_offset[0]))  # the gap is a share of the whole cost
    matrix = form.A.tocsr()
    for row, bound, first, last in zip(form.rows, map(float, form.rhs), matrix.indptr, matrix.indptr[1:], strict=False):
        terms = zip(matrix.data[first:last].tolist(), matrix.indices[first:last].tolist(), strict=True)
        total = quicksum(factor * columns[k] for factor, k in terms)
        scip.addCons(ExprCons(total, None if row.bound_type > 0 else bound, None if row.bound_type < 0 else bound))
    return columns


@hookimpl
def fsdstudio_solvers() -> list[Solver]:
    return [Solver("scip", "SCIP", solve, Options)]
