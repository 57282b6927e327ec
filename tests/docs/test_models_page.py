from docs.make_models import PAGE, page
from fsdstudio.registry import built_in


def test_the_model_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(), "run python docs/make_models.py"


def test_no_model_is_left_out():
    headings = {line.removeprefix("### ") for line in page().splitlines() if line.startswith("### ")}
    assert headings == {offer.name for offer in built_in()} - {"highs"}
