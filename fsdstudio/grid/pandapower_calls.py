"""Every call into pandapower's internals: its branch models and its Newton solver."""

import copy
import logging
import pickle
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fsdstudio.grid.network_data import JUMPER_REACTANCE_PU, Net
from fsdstudio.problems import InputError, Place, error

Complexes: TypeAlias = NDArray[np.complex128]
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = Any

_MODEL_OPTIONS = (
    "consider_line_temperature",
    "neglect_open_switch_branches",
    "switch_rx_ratio",
    "trafo3w_losses",
    "trafo_model",
)
_ACTIVE_TABLES = ("ext_grid", "gen", "sgen", "load", "motor", "storage", "dcline", "asymmetric_load", "asymmetric_sgen")


@contextmanager
def quietly() -> Iterator[None]:
    """Keep pandapower's log and warnings off the terminal: what matters in them is reported as a Problem."""
    logger = logging.getLogger("pandapower")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    finally:
        logger.setLevel(level)


@contextmanager
def refusing(message: str, remedy: str, file: str | None) -> Iterator[None]:
    """Run a library on the user's data, quietly. On bad data it may raise anything, which becomes an InputError."""
    try:
        with quietly():
            yield
    except (InputError, MemoryError):
        raise
    except Exception as cause:
        reason = " ".join(str(cause).split())[:200]
        raise error(f"{message} ({type(cause).__name__}: {reason}).", remedy, Place(file)) from cause


def empty_net() -> Net:
    """A copy of one that is made once, since making it takes longer than reading a small case."""
    return pickle.loads(_empty_net())


@cache
def _empty_net() -> bytes:
    """Kept as bytes, because a live table would gather a weak reference to each of its copies."""
    from pandapower import create_empty_network

    return pickle.dumps(create_empty_network(add_stdtypes=False))


@dataclass(frozen=True, eq=False)
class PassiveModel:
    """A net's branches as two-ports between points. Closed switches merge buses, and open ones add points."""

    point_of_bus: dict[int, int]
    point_of_xward: dict[int, int]
    """Where its inner source stands."""
    shunts: Complexes
    """For each point."""
    rows: dict[str, range]
    """The two-ports of each table, in its order; trafo3w has all high windings, then all medium, then all low."""
    ends: Indices
    """For each two-port, its two points."""
    closed: Mask
    admittances: Complexes
    """For each two-port, a 2 × 2 matrix."""
    impedances: Complexes
    ratios: Complexes
    had_no_impedance: Mask
    switch_has_impedance: Mask
    """For each switch, whether it is among the two-ports."""


def passive_model(net: Net) -> PassiveModel:
    """Have pandapower work out the per-unit model of lines, transformers, switches and shunts."""
    from pandapower import create_ext_grid
    from pandapower.auxiliary import _init_runpp_options
    from pandapower.pd2ppc import _pd2ppc
    from pandapower.pypower import idx_brch, idx_bus
    from pandapower.pypower.makeYbus import branch_vectors

    net = copy.deepcopy(net)
    net.user_pf_options = {name: value for name, value in net.user_pf_options.items() if name in _MODEL_OPTIONS}
    for table in _ACTIVE_TABLES:
        net[table] = net[table].iloc[:0].copy()
    create_ext_grid(net, net.bus.index[net.bus.in_service][0])  # the conversion insists on one
    _init_runpp_options(
        net,
        algorithm="nr",
        calculate_voltage_angles=True,
        init="flat",
        max_iteration=1,
        tolerance_mva=1.0,
        trafo_model="t",
        trafo_loading="current",
        enforce_p_lims=False,
        enforce_q_lims=False,
        check_connectivity=False,
        voltage_depend_loads=False,
        passed_parameters={},
        numba=False,
        lightsim2grid=False,
    )
    case, _ = _pd2ppc(net)

    bus, branch, lookups = case["bus"], case["branch"].real, net._pd2ppc_lookups
    had_no_impedance = (branch[:, idx_brch.BR_R] == 0) & (branch[:, idx_brch.BR_X] == 0)
    branch[had_no_impedance, idx_brch.BR_X] = JUMPER_REACTANCE_PU
    to_to, from_from, from_to, to_from = branch_vectors(branch, len(branch))
    inner_buses = lookups["aux"].get("xward", [])
    return PassiveModel(
        point_of_bus={int(index): int(lookups["bus"][index]) for index in net.bus.index},
        point_of_xward={int(i): int(lookups["bus"][b]) for i, b in zip(net.xward.index, inner_buses, strict=True)},
        shunts=(bus[:, idx_bus.GS] + 1j * bus[:, idx_bus.BS]) / net.sn_mva,
        rows={table: range(*span) for table, span in lookups["branch"].items()},
        ends=branch[:, [idx_brch.F_BUS, idx_brch.T_BUS]].astype(np.int64),
        closed=branch[:, idx_brch.BR_STATUS] > 0,
        admittances=np.stack([from_from, from_to, to_from, to_to], axis=1).reshape(-1, 2, 2),
        impedances=branch[:, idx_brch.BR_R] + 1j * branch[:, idx_brch.BR_X],
        ratios=branch[:, idx_brch.TAP] * np.exp(1j * np.radians(branch[:, idx_brch.SHIFT])),
        had_no_impedance=had_no_impedance,
        switch_has_impedance=np.asarray(net.get("_impedance_bb_switches", []), dtype=bool),
    )


def newton(
    admittance: Sparse, power_pu: Complexes, start: Complexes, slack: Mask, held: Mask, tolerance_pu: float
) -> Complexes | None:
    """The voltages at which the nodes inject `power_pu`, or None where none are found.

    `held` nodes keep the magnitude that they start with, and `slack` nodes the angle too.
    """
    from pandapower.pypower.newtonpf import newtonpf

    if slack.all():
        return start
    # The solver takes the network from `admittance`; its tables only describe devices that are not in use here.
    tables: dict[str, Any] = dict.fromkeys(
        ("bus_dc", "gen", "branch", "branch_dc", "svc", "tcsc", "ssc", "vsc", "source_dc"), np.zeros((0, 40))
    )
    tables |= {"baseMVA": 1.0, "bus": np.zeros((len(start), 40)), "internal": {}}
    options = {"algorithm": "nr", "tolerance_mva": tolerance_pu, "max_iteration": 25, "permc_spec": None}
    options |= dict.fromkeys(("numba", "voltage_depend_loads", "distributed_slack", "v_debug", "use_umfpack"), False)
    kinds = np.flatnonzero(slack), np.flatnonzero(held & ~slack), np.flatnonzero(~held & ~slack)
    voltages, converged, *_ = newtonpf(admittance, power_pu, start.copy(), *kinds, tables, options)
    return np.asarray(voltages, dtype=np.complex128) if converged else None
