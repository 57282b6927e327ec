import numpy as np
import pytest
from fsdstudio_vsm import VSM

import fsdstudio
from fsdstudio.plugin import check_conformance

NETWORK = """0,100,33,0,0,60


1,'A',230,3,1,1,1,1.0,0
2,'B',230,1,1,1,1,1.0,0
0
2,'1',1,1,1,1,0,0,0,0,0
0
0
1,'1',1,0,999,-999,1.0,0,1000,0,0.2,0,0,1,1,100,1000,0
0
1,2,'1',0,0.03,0
0
Q
"""


def island(folder, event, rating_mw=200, initial_mw=0, simulation=""):
    """One machine of 5,000 MW·s with no governor, 0.05 pu from the device and a constant-power load."""
    files = {
        "network.raw": NETWORK,
        "dynamics.dyr": "1 'GENCLS' 1 5 0 /\n",
        "events.csv": f"name,kind,bus,mw,duration_s\nevent,{event}\n",
        "devices.csv": "name,bus,p_max_mw,p_min_mw,p_initial_mw,setting_max,price,control,resistance_pu\n"
        f"d,2,{rating_mw},{-rating_mw},{initial_mw},20,1,vsm,0\n",
        "study.toml": 'format = 1\n[case]\nnetwork = "network.raw"\ndynamics = "dynamics.dyr"\n'
        '[limits]\nf_min_hz = 55\n[tables]\ndevices = "devices.csv"\ncontingencies = "events.csv"\n'
        f'[simulation]\nload_model = "constant_power"\nduration_s = 8\n{simulation}',
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    return fsdstudio.load(folder)


def traces(study, setting):
    channels = ["power_mw", "reactive_mvar", "frequency_hz:2", "voltage_pu:2"]
    return fsdstudio.simulate(study, "event", {"d": setting}, channels=channels).set_index("time_s")


def with_control(study, control, **limits):
    devices = tuple(device.model_copy(update={"control": control}) for device in study.devices)
    return study.model_copy(update={"devices": devices, "limits": study.limits.model_copy(update=limits)})


def test_it_conforms():
    check_conformance(VSM)


@pytest.mark.parametrize("setting", [4, 20])
def test_it_takes_its_share_at_once_by_reactance_and_then_by_inertia(tmp_path, setting):
    found = traces(island(tmp_path, "load_step,2,10,"), setting)
    own_x, grid_x = 0.3 * 8 / setting, 0.02 + 0.03
    assert found["power_mw:d"].iloc[0] == pytest.approx(10 * grid_x / (grid_x + own_x), rel=0.01)
    own_mws = 100 * setting
    assert found["power_mw:d"].iloc[-1] == pytest.approx(10 * own_mws / (5000 + own_mws), rel=0.01)
    slope = np.polyfit(found.loc[5:].index, found.loc[5:, "frequency_hz:2"], 1)[0]
    assert slope == pytest.approx(-10 * 60 / (2 * (5000 + own_mws)), rel=0.01)


def test_at_a_setting_of_zero_it_holds_its_initial_output(tmp_path):
    found = traces(island(tmp_path, "load_step,2,50,", initial_mw=-30), 0)
    assert found["power_mw:d"].to_numpy() == pytest.approx(-30, abs=0.02)
    assert abs(found["reactive_mvar:d"]).max() < 0.02


def test_it_stays_in_step_at_its_power_limit(tmp_path):
    found = traces(island(tmp_path, "load_step,2,50,", rating_mw=5), 20)
    assert found.loc[6:, "power_mw:d"].to_numpy() == pytest.approx(5, abs=0.1)
    assert found["power_mw:d"].max() < 5.02


def test_it_feeds_a_fault_at_its_current_limit(tmp_path):
    study = island(tmp_path, "bus_fault,1,,0.1", rating_mw=20)
    found = traces(study, 20).loc[0.02:0.09]
    current_pu = np.hypot(found["power_mw:d"], found["reactive_mvar:d"]) / found["voltage_pu:2"] / 20
    assert current_pu.to_numpy() == pytest.approx(1.2, rel=0.01)


def test_the_uniform_model_refuses_it(tmp_path):
    with pytest.raises(fsdstudio.InputError, match="needs voltages"):
        island(tmp_path, "load_step,2,10,", simulation='model = "uniform"')


def test_an_energy_limit_that_it_would_pass_over_is_refused(tmp_path):
    study = island(tmp_path, "load_step,2,10,")
    limited = study.model_copy(update={"devices": (study.devices[0].model_copy(update={"energy_mwh": 0.1}),)})
    with pytest.raises(fsdstudio.InputError, match="cannot apply energy_mwh"):
        fsdstudio.assess(limited)


@pytest.mark.parametrize("method", ["response", "iterative", "sensitivity"])
def test_every_method_comes_near_the_exhaustive_search(method):
    study = with_control(fsdstudio.load("three-bus"), "vsm")
    found, grid = fsdstudio.solve(study, method=method), fsdstudio.solve(study, method="exhaustive")
    assert (found.status, grid.status) == ("secure", "secure")
    assert 0 < found.cost <= 1.01 * grid.cost
    assert found.plugins == {"vsm": "0.1.0"}


def test_on_grid118_it_meets_a_rocof_limit_that_measuring_frequency_cannot():
    grid118 = fsdstudio.load("grid118")
    measuring, forming = (
        with_control(grid118, control, rocof_window_s=0.1, rocof_max_hz_per_s=0.95)
        for control in ("virtual_inertia", "vsm")
    )
    assert fsdstudio.solve(measuring).status == "infeasible"
    assert fsdstudio.solve(forming).status == "secure"
