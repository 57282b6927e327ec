from fsdstudio.problems import Problem, affected_mw


def test_a_unit_counts_once_at_its_largest_figure_however_many_of_its_models_are_affected():
    found = {"GENROU of unit 7:1": 300, "ESDC2A of unit 7:1": 300, "unit 7:1": 5, "unit 7:2": -40, "bus 3": None}
    assert affected_mw(Problem("adjusted", "", element=element, mw=mw) for element, mw in found.items()) == 340
