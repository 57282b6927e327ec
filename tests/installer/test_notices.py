import importlib
from pathlib import Path

import pytest


@pytest.fixture
def notices_with(tmp_path, monkeypatch):
    """Gathers the notices of an application that holds one wheel."""
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "installer")
    notices = importlib.import_module("notices")
    for name in notices.GNU_TEXTS:
        (tmp_path / name).write_text(f"The text of {name}")

    def gather(name, field, text="Its terms"):
        info = notices.site_packages(tmp_path / "runtime") / f"{name}-1.0.dist-info"
        info.mkdir(parents=True)
        (info / "METADATA").write_text(f"Name: {name}\nVersion: 1.0\n{field}\n")
        if text:
            (info / "COPYING").write_text(text)
            (info / "RECORD").write_text(f"{info.name}/COPYING,,\n")
        notices.gather(tmp_path, [], tmp_path)
        return {file.name: file.read_text() for file in (tmp_path / "licences" / f"{name}-1.0").iterdir()}

    return gather


@pytest.mark.parametrize("field", ["License-Expression: MIT", "License: LGPL-2.1"])
def test_a_wheel_is_listed_with_its_licence_text(notices_with, tmp_path, field):
    assert notices_with("peer", field) == {"COPYING": "Its terms"}
    assert (tmp_path / "NOTICES.txt").read_text().split()[-3:] == ["peer", "1.0", field.split()[-1]]


@pytest.mark.parametrize(
    "field",
    [
        "License-Expression: MIT AND GPL-3.0-or-later",
        "License: AGPLv3",
        "Classifier: License :: OSI Approved :: GNU General Public License v2 (GPLv2)",
        "Summary: It states none",
    ],
)
def test_the_gpl_or_no_licence_stops_the_build(notices_with, field):
    with pytest.raises(SystemExit, match="peer"):
        notices_with("peer", field)


def test_a_licence_without_its_text_stops_the_build(notices_with):
    with pytest.raises(SystemExit, match="without the text"):
        notices_with("peer", "License-Expression: MIT", text=None)


def test_qt_is_taken_under_the_lgpl_with_the_texts_that_its_wheel_lacks(notices_with):
    texts = notices_with("PySide6_Essentials", "License-Expression: LGPL-3.0-only OR GPL-3.0-only", text=None)
    assert texts == {"LGPL-3": "The text of LGPL-3", "GPL-3": "The text of GPL-3"}
