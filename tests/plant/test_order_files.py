"""Exports of ERP systems, and planners' own layouts. tests/order-files/expected.json has the right outcome of each."""

import json

import pytest
from plants import ROOT

FILES = ROOT / "tests" / "order-files"
EXPECTED = json.loads((FILES / "expected.json").read_text("utf-8"))
# These cannot be read without the user's word. All others give the right figures.
ASKED_ABOUT = {
    *("available-hours-capacity.xlsx", "d365-delivery", "date-day-dot-month", "date-midnight-us", "date-week.xlsx"),
    *("pivot-by-date.xlsx", "rate-line-names-become-stages.xlsx", "rate-no-lines-table-no-x.xlsx", "sap-german"),
}
# These give them with a doubt, of a column of start dates for instance.
DOUBTED = ("shared-setup-crew", "status-strikethrough.xlsx", "kingdee-mo.xlsx", "odoo-mo.xlsx", "sap-coois.xlsx")


@pytest.mark.xdist_group("books")
@pytest.mark.parametrize("name", EXPECTED)
def test_the_right_outcome(cli, name):
    want = EXPECTED[name]
    status, output, errors = cli("solve", FILES / want.get("file", name), "--json", *want.get("args", []))
    if name in ASKED_ABOUT:
        told = [errors] if status == 2 else json.loads(output)["doubts"]
        assert any(all(word in text for word in want["or_told"]) for text in told)
        return
    answer = json.loads(output)
    assert {key: answer[key] for key in want.get("equals", {})} == pytest.approx(want.get("equals", {}), abs=0.011)
    assert want.get("warns", "") in " ".join(answer["warnings"])
    assert bool(answer["doubts"]) == (name in DOUBTED)
