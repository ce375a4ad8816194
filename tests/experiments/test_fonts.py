"""Fonts and legends in saved figures."""

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from matplotlib import rcParams
from matplotlib.figure import Figure

from spinplan.experiments.report.figures import fonts
from spinplan.experiments.report.figures.style import legend, panels, save, styles


def write_cff_font(path):
    """It draws one Chinese character, as a curved blot."""
    pen = T2CharStringPen(1000, None)
    pen.moveTo((100, 100))
    pen.curveTo((100, 900), (900, 900), (900, 100))
    pen.closePath()
    builder, names = FontBuilder(1000, isTTF=False), [".notdef", "blot"]
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({ord("锦"): "blot"})
    builder.setupCFF("Blot", {}, dict.fromkeys(names, pen.getCharString()), {})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 100)))
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "Blot", "styleName": "Regular", "psName": "Blot"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


def test_a_pdf_embeds_a_cff_font_as_true_truetype(tmp_path, monkeypatch):
    write_cff_font(tmp_path / "blot.otf")
    monkeypatch.setattr(fonts, "_system_fonts", lambda: [str(tmp_path / "blot.otf")])
    monkeypatch.setitem(rcParams, "pdf.compression", 0)
    figure = Figure()
    figure.suptitle("锦 nylon")
    save(figure, tmp_path / "figure.pdf")
    content = (tmp_path / "figure.pdf").read_bytes()
    assert (b"+Blot" in content, content.count(b"glyf")) == (True, 2)
    assert b"OTTO" not in content and b"/Type3" not in content


@pytest.mark.parametrize("name", ["ts", "ignoring the crew"])
def test_a_legend_fits_the_width_of_its_figure(name):
    looks = styles({f"{name} {number}": "own" for number in range(5)})
    figure, _ = panels(1, 1)
    legend(figure, looks, looks)
    (box,) = figure.legends
    assert len(box.get_texts()) == 5
    assert box.get_window_extent().width <= figure.bbox.width
