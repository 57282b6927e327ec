"""GENTPJ against closed forms, GENROU and SciPy, on a 250 MVA base in a 100 MVA system."""

import math
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from fsdstudio_gentpj import Parameters, States, fsdstudio_dynamic_models, initialise, inject
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve

import fsdstudio
from fsdstudio.plugin import Signals, State, check_conformance
from tests.small_studies import event, raw, study, three_buses

# In the order of PSS/E's GENTPJ1 record
ROUND = {"Tpd0": 6.5, "Tppd0": 0.06, "Tpq0": 0.6, "Tppq0": 0.05, "H": 4, "D": 1.5, "Xd": 1.8, "Xq": 1.7, "Xpd": 0.3}
ROUND |= {"Xpq": 0.55, "Xppd": 0.22, "Xppq": 0.32, "Xl": 0.15, "S10": 0.12, "S12": 0.45, "Kis": 0.08}
SALIENT = ROUND | {"Tpq0": 0, "Xd": 1.1, "Xq": 0.7, "Xpq": 0.7}
LINEAR = {"S10": 0, "S12": 0}
BASE_MVA, TERMINAL_PU, RESISTANCE, LINE_X = 250, 1.02, 0.004, 0.3  # the line is two circuits, on the machine's base
VOLTAGE = TERMINAL_PU * np.exp(1j * math.asin(150 / BASE_MVA * LINE_X / TERMINAL_PU**2))
CURRENT = (VOLTAGE - TERMINAL_PU) / (1j * LINE_X)
TRIP = event("trip_branch", bus=1, to_bus=2, id=2)


def against_infinite_bus(folder, values, disturbance=TRIP, model="GENTPJ", **simulation):
    """The machine sends 150 MW over two circuits."""
    lines = [(1, 2, circuit, 2 * LINE_X * 100 / BASE_MVA) for circuit in (1, 2)]
    network = raw([(2, 1, 0, 100, 1e-7), (1, 1, 150, BASE_MVA, 0.22)], [], lines)
    network = network.replace(f",{BASE_MVA},0,0.22,", f",{BASE_MVA},{RESISTANCE},0.22,")
    records = f"1 '{model}' 1 {' '.join(map(str, values.values()))} /\n2 'GENCLS' 1 0 0 /\n"
    return study(folder, network, records, [disturbance], **{"duration_s": 3} | simulation)


def traces_of(loaded):
    traces = fsdstudio.simulate(loaded, "event", channels=["angle_deg", "speed_pu", "ifd_pu", "efd_pu", "voltage_pu"])
    assert traces.attrs["valid"]  # it started flat, and every network solution converged
    return traces.rename(columns=lambda name: name.removesuffix(":1:1"))


def curve(p):
    if not p.S10:
        return lambda _: 0
    knee = brentq(lambda a: p.S10 * (1.2 - a) ** 2 - 1.2 * p.S12 * (1 - a) ** 2, 0, 1)
    return lambda flux: p.S10 * (max(flux - knee, 0) / (1 - knee)) ** 2 / flux


def published_model(values, times):
    """The form in Eq1, Eq2, Ed1 and Ed2, with its steady state and stator solved numerically. Angle, speed and Ifd."""
    p = SimpleNamespace(**values)
    s_of = curve(p)

    def evaluate(x, efd, pm, line_x):
        angle, slip, ep_q, ep_d, psi_d, psi_q = x
        axes = np.exp(1j * (angle - math.pi / 2))

        def stator(i):
            v = TERMINAL_PU / axes + 1j * line_x * complex(*i)
            s = s_of(abs(v + complex(RESISTANCE, p.Xl) * complex(*i)) + p.Kis * math.hypot(*i))
            sat_d, sat_q = 1 + s, 1 + s * p.Xq / p.Xd
            flux_d = psi_d - ((p.Xppd - p.Xl) / sat_d + p.Xl) * i[0]
            flux_q = psi_q - ((p.Xppq - p.Xl) / sat_q + p.Xl) * i[1]
            gap = [v.real + flux_q + RESISTANCE * i[0], v.imag - flux_d + RESISTANCE * i[1]]
            return gap, sat_d, sat_q, flux_d * i[1] - flux_q * i[0]

        i_d, i_q = fsolve(lambda i: stator(i)[0], [0.4, 0.4], xtol=1e-11, full_output=True)[0]
        _, sat_d, sat_q, torque = stator((i_d, i_q))
        ratio_d, ratio_q = (p.Xd - p.Xppd) / (p.Xpd - p.Xppd), (p.Xq - p.Xppq) / (p.Xpq - p.Xppq)
        eq1 = ep_q * ratio_d - psi_d * (p.Xd - p.Xpd) / (p.Xpd - p.Xppd)
        ed1 = ep_d * ratio_q + psi_q * (p.Xq - p.Xpq) / (p.Xpq - p.Xppq)
        eq2 = (psi_d - ep_q) * ratio_d + i_d * (p.Xd - p.Xppd) / sat_d
        ed2 = -(psi_q + ep_d) * ratio_q - i_q * (p.Xq - p.Xppq) / sat_q
        rotor = [(efd - sat_d * eq1) / p.Tpd0, -sat_q * ed1 / p.Tpq0]
        rotor += [-sat_d * eq2 / ratio_d / p.Tppd0, sat_q * ed2 / ratio_q / p.Tppq0]
        swing = ((pm - p.D * slip) / (1 + slip) - torque) / (2 * p.H)
        return [120 * math.pi * slip, swing, *rotor], complex(i_d, i_q) * axes, sat_d * eq1

    def unrest(unknowns):
        rates, current, _ = evaluate(unknowns[:6], *unknowns[6:], LINE_X)
        return [*rates, (current - CURRENT).real, (current - CURRENT).imag]

    *x, efd, pm = fsolve(unrest, [0.7, 0, 1, 0.3, 1, -0.3, 1.7, 0.6], xtol=1e-10)
    run = solve_ivp(
        lambda _, x: evaluate(x, efd, pm, 2 * LINE_X)[0], (0, times[-1]), x, "LSODA", times, rtol=1e-7, atol=1e-9
    )
    return np.degrees(run.y[0]), 1 + run.y[1], np.array([evaluate(x, efd, pm, 2 * LINE_X)[2] for x in run.y.T])


def current_at(values, voltage, resistance=0.0):
    """Id + jIq and the rotor's axes, when the terminal jumps to `voltage` from its steady state."""
    start = initialise(Parameters(**values), Signals(voltage=VOLTAGE, current=CURRENT, source_impedance=resistance))
    x = States(**{name: State(start.states.get(name, 0.0), []) for name in States._fields})
    norton = inject(start.parameters, x, Signals(voltage=voltage, admittance=start.admittance))
    axes = np.exp(1j * (x.angle.value - math.pi / 2))
    return (norton - start.admittance * voltage) / axes, axes, x


@pytest.mark.parametrize(("voltage", "s"), [(0.5, 0), (1.0, 0.12), (1.2, 0.45)])
def test_the_open_circuit_characteristic_passes_through_its_points(voltage, s):
    assert initialise(Parameters(**ROUND), Signals(voltage=voltage)).signals["efd"] == pytest.approx(voltage * (1 + s))


@pytest.mark.parametrize("values", [ROUND, SALIENT])
def test_the_steady_state_is_the_phasor_diagram_of_the_saturated_reactances(tmp_path, values):
    p = SimpleNamespace(**values)
    s = curve(p)(abs(VOLTAGE + complex(RESISTANCE, p.Xl) * CURRENT) + p.Kis * abs(CURRENT))
    x_d, x_q = p.Xl + (p.Xd - p.Xl) / (1 + s), p.Xl + (p.Xq - p.Xl) / (1 + s * p.Xq / p.Xd)
    behind = VOLTAGE + complex(RESISTANCE, x_q) * CURRENT
    efd = (1 + s) * (abs(behind) + (x_d - x_q) * abs(CURRENT) * math.sin(np.angle(behind / CURRENT)))
    before = traces_of(against_infinite_bus(tmp_path, values, TRIP | {"delay_s": 2})).query("time_s < 1.9")
    assert before.angle_deg.to_numpy() == pytest.approx(np.angle(behind, deg=True), abs=1e-4)
    assert before[["efd_pu", "ifd_pu"]].to_numpy() == pytest.approx(efd, abs=1e-5)


def test_each_axis_meets_a_voltage_step_with_its_own_subtransient_reactance():
    current, axes, _ = current_at(ROUND | LINEAR, 0.6 * VOLTAGE)
    fall = 0.4 * VOLTAGE / axes
    assert current - CURRENT / axes == pytest.approx(complex(fall.imag / ROUND["Xppd"], -fall.real / ROUND["Xppq"]))


@pytest.mark.parametrize("kis", [0, 0.08, 0.15])
@pytest.mark.parametrize("share", [0, 0.3, 0.7j, 1, 1.3, -1])
def test_the_current_agrees_with_the_saturation_that_it_causes(kis, share):
    p = SimpleNamespace(**ROUND | {"Kis": kis})
    i, axes, x = current_at(vars(p), share * VOLTAGE, RESISTANCE)
    air_gap = share * VOLTAGE / axes + complex(RESISTANCE, p.Xl) * i
    s = curve(p)(abs(air_gap) + kis * abs(i))
    drop = complex(-(p.Xppq - p.Xl) / (1 + s * p.Xq / p.Xd) * i.imag, (p.Xppd - p.Xl) / (1 + s) * i.real)
    assert air_gap + drop == pytest.approx(complex(x.epp_d.value, x.epp_q.value), abs=1e-6)


@pytest.mark.parametrize(
    ("values", "reference"),
    [
        (ROUND, {}),
        (SALIENT, {"Tpq0": 1}),  # with X′q = Xq, E′d stays at zero whatever its time constant
        (ROUND | {"Tppq0": 0}, {"Tppq0": 1e-5}),
        (ROUND | {"Tppd0": 0}, {"Tppd0": 1e-6}),
        (SALIENT | {"Tppq0": 0}, {"Tpq0": 1, "Tppq0": 1e-5}),
    ],
    ids=["round", "salient", "no q damper", "no d damper", "no q circuit"],
)
def test_a_line_trip_follows_the_published_equations(tmp_path, values, reference):
    traces = traces_of(against_infinite_bus(tmp_path, values, step_s=0.002)).query("time_s > 0")[::10]
    angle, speed, ifd = published_model(values | reference, traces.time_s.to_numpy())
    assert np.ptp(angle) > 10
    assert traces.angle_deg.to_numpy() == pytest.approx(angle, abs=0.01)
    assert traces.speed_pu.to_numpy() == pytest.approx(speed, abs=3e-6)
    assert traces.ifd_pu.to_numpy() == pytest.approx(ifd, abs=5e-4)


def test_with_one_circuit_on_each_axis_and_no_saturation_it_is_genrou(tmp_path):
    """With dampers the two differ, since GENTPJ's E″ is a plain lag of E′ and GENROU's has a direct share."""
    values = ROUND | LINEAR | dict.fromkeys(("Xpq", "Xppd", "Xppq"), ROUND["Xpd"])
    genrou = {name: value for name, value in values.items() if name not in ("Xppq", "Kis")}
    ours = traces_of(against_infinite_bus(tmp_path / "a", values, model="GENTPJ1", step_s=0.004))
    theirs = traces_of(against_infinite_bus(tmp_path / "b", genrou, model="GENROU", step_s=0.004))
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), abs=1e-3)


@pytest.mark.parametrize("values", [ROUND, ROUND | {"Kis": 0.15}, SALIENT | {"Tppq0": 0}])
def test_the_network_solution_converges_through_a_fault_at_the_terminal(tmp_path, values):
    traces = traces_of(against_infinite_bus(tmp_path, values, event("bus_fault", bus=1, duration_s=0.1)))
    assert traces["voltage_pu:1"].min() < 0.01
    assert traces["voltage_pu:1"].iloc[-1] == pytest.approx(TERMINAL_PU, abs=0.05)


@pytest.mark.parametrize(
    ("written", "used"),
    [({"Xpq": 0}, {"Xpq": 1.7}), ({"Tpq0": 0}, {"Xpq": 1.7}), ({"Xppq": 0}, {"Xppq": 0.22})],
)
def test_a_reactance_that_a_file_leaves_out_is_filled_in(written, used):
    p = initialise(Parameters(**ROUND | written), Signals(voltage=1)).parameters
    assert {name: getattr(p, name) for name in ROUND} == ROUND | written | used


@pytest.mark.parametrize("values", [ROUND, SALIENT])
def test_it_conforms(values):
    check_conformance(fsdstudio_dynamic_models()[0], **values)


def test_reactances_out_of_order_are_refused(tmp_path):
    with pytest.raises(fsdstudio.InputError, match="X′d ≥ X″d"):
        traces_of(against_infinite_bus(tmp_path, ROUND | {"Xppd": 0.4}))


def test_grid118_rides_through_a_fault_with_every_machine_salient_and_saturating(tmp_path):
    def rewritten(record):
        *first, xppd, xl, _, _ = record[1].split()
        return f"'GENTPJ' {' '.join(first)} {xppd} {1.2 * float(xppd):.4f} {xl} 0.05 0.3 0.03 /"

    folder = shutil.copytree(Path(fsdstudio.load("grid118").case.dynamics).parent, tmp_path / "study")
    records, count = re.subn(r"'GENROU'([^/]*)/", rewritten, (folder / "dynamics.dyr").read_text())
    (folder / "dynamics.dyr").write_text(records)
    (folder / "contingencies.csv").write_text("name,kind,bus,delay_s,duration_s\nevent,bus_fault,80,0.1,0.08\n")
    voltage = traces_of(fsdstudio.load(folder))["voltage_pu:80"]
    assert count == 54
    assert voltage.min() < 0.01
    assert voltage.iloc[-1] == pytest.approx(voltage.iloc[0], abs=0.01)


def test_a_study_is_solved_with_it_and_the_result_names_the_plugin(tmp_path):
    machines = [f"{bus} 'GENTPJ' 1 {' '.join(map(str, one.values()))} /" for bus, one in ((1, SALIENT), (2, ROUND))]
    controls = ["'TGOV1' 1 0.05 0.3 1 0 2 6 0 /", "'SEXS' 1 0.1 10 100 0.1 -5 5 /"]
    records = "\n".join(machines + [f"{bus} {control}" for bus in (1, 2) for control in controls])
    step, devices = event("load_step", bus=3, mw=60), ["battery,3,60,-60,0,1,80,10"]
    loaded = study(tmp_path, three_buses(), records, [step], devices, limits="rocof_max_hz_per_s = 0.4")
    result = fsdstudio.solve(loaded)
    assert (fsdstudio.assess(loaded).status, result.status) == ("insecure", "secure")
    assert result.rocof_hz_per_s == pytest.approx(0.4, abs=0.005)
    assert list(result.plugins) == ["gentpj"]
