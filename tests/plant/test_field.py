"""Files in the forms that planners use. tests/field/expected.json has the right outcome of each."""

import json

import pytest
from plants import ROOT

FIELD = ROOT / "tests" / "field"
EXPECTED = json.loads((FIELD / "expected.json").read_text("utf-8"))


@pytest.mark.parametrize("name", EXPECTED)
def test_the_right_outcome(cli, name):
    want = EXPECTED[name]  # its time limits of 10 s are cut to 2
    status, output, errors = cli(
        want.get("command", "solve"),
        FIELD / name,
        "--json",
        *["2" if word == "10" else word for word in want.get("args", [])],
    )
    if status == 2 or "refused" in want:
        assert status == 2
        assert (want.get("refused") or want.get("or_refused") or "\0").lower() in errors.replace(name, "").lower(), (
            errors
        )
        return
    answer = json.loads(output)
    assert answer["status"] in ("optimal", "feasible")
    assert {key: answer[key] for key in want.get("equals", {})} == pytest.approx(want.get("equals", {}), abs=0.011)
    assert want.get("warns", "").lower() in " ".join(answer["warnings"]).lower()
    assert all(f"warning: {warning}" in errors for warning in answer["warnings"])
    assert answer["bound"] >= want.get("bound_at_least", answer["profit"])
    assert answer["stopped_by"] in ("proof", "time limit") or "proven_or_seconds" not in want


@pytest.mark.parametrize("name", ["plain", "semicolon", "pair-list", "chinese-gbk", "t.xlsx", "t"])
def test_clean_inputs_and_the_template_pass_strict_reading(cli, name):
    path = ROOT / "tests" / "inputs" / name
    assert path.exists() or cli("template", path := name)[0] == 0
    assert cli("check", path, "--strict")[::2] == (0, "")


def test_strict_reading_refuses_what_would_be_a_warning(cli):
    status, output, errors = cli("solve", FIELD / "downtime-table", "--strict")
    assert (status, output, "does not model downtime" in errors) == (2, "", True)
