"""A report's cells come back as they were given."""

from datetime import date, datetime

import openpyxl
import pytest

from spinplan.export.workbook import write_report

TEXTS = ["=1+1", "{=A1}", "#N/A", "007", " a & <b> ", "<r>1</r>", "_x0041_", "mailto:a", "纱 😀"]


@pytest.mark.parametrize(
    ("value", "kind", "read"),
    [
        *((text, "s", text) for text in TEXTS),
        (0.1 + 0.2, "n", 0.30000000000000004),
        (1e22, "n", 1e22),
        (3, "n", 3),
        (float("inf"), "n", None),
        (date(2027, 3, 16), "d", datetime(2027, 3, 16)),
        (datetime(2027, 3, 16, 6, 30), "d", datetime(2027, 3, 16, 6, 30)),
    ],
)
def test_a_cell_keeps_its_kind_and_value(tmp_path, value, kind, read):
    write_report({"list": [["Item", "Value"], ["one", value]]}, tmp_path / "r.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "r.xlsx")["list"]["B2"]
    assert (cell.data_type, cell.value, cell.hyperlink) == (kind, read, None)
