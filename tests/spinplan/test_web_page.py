"""plan.html in a real browser, with the network off."""

import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import expect, sync_playwright

import spinplan
from spinplan.experiments import generate

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = [pytest.mark.slow, pytest.mark.skipif(BROWSER is None, reason="needs Chromium")]
MARKUP = '</script><img src=x onerror="window.ran=1"><b>$x$ &amp; %{y}'


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)


@pytest.fixture
def show(browser, cli, tmp_path):
    """Gives the page of a plant's greedy schedule. It must raise no error, and ask for nothing but itself."""
    faults, requests = [], []
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: requests.append(request.url))

        def opened(plant, *options):
            if isinstance(plant, spinplan.Plant):
                spinplan.write(plant, plant := tmp_path / "p.json")
            assert cli("solve", plant, "--algorithm", "greedy", "--out", "plan.html", *options)[0] == 0
            page.goto((tmp_path / "plan.html").as_uri())
            page.wait_for_selector("body[data-ready]")
            return page

        yield opened
    assert (faults, requests) == ([], [(tmp_path / "plan.html").as_uri()])


def runs_drawn(page):
    return page.locator("#chart .trace.bars").first.locator(".point")


def test_filters_zoom_and_paging_at_2000_orders(show):
    plant = generate("orders", 2000, lines=4)
    result, page = spinplan.solve(plant, "greedy"), show(plant, "--start-date", "2027-01-04")
    expect(runs_drawn(page)).to_have_count(2000)
    page.click("#more")
    expect(page.locator("#timetable tr")).to_have_count(801)
    page.select_option("#lateness", "late")
    expect(runs_drawn(page)).to_have_count(len(result.late_orders))
    page.select_option("#lateness", "")
    page.select_option("#line", "line 2")
    expect(runs_drawn(page)).to_have_count(len(result.lines["line 2"]))
    expect(page.locator("#chart .bartext")).to_have_count(0)
    page.locator("#headline").scroll_into_view_if_needed()
    box = page.locator("#chart .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 330, box["y"] + 50, steps=3)
    page.mouse.up()
    expect(page.locator("#chart .bartext").first).to_be_attached()
    page.select_option("#product", "P1")
    count = sum(run.product == "P1" and run.line == "line 2" for run in result.runs)
    expect(page.locator("#count")).to_have_text(f"{count} of 2,000 runs")


def test_an_order_is_found_by_its_name_or_its_customer(show, tmp_path):
    (folder := tmp_path / "book").mkdir()
    (folder / "orders.csv").write_text("Order,Customer,Product,Qty (t),Due (h)\n71,Acme,Red,5,9\n72,Zed,Red,5,99")
    (folder / "products.csv").write_text("Product,Rate (t/h)\nRed,1")
    page = show(folder)
    assert page.evaluate("chart.layout.xaxis.range[1]") == pytest.approx(10, rel=0.01)
    expect(page.locator("#chart .bartext")).to_have_text(["71", "72", "Red"])
    for sought, found in (("acme", "71"), ("72", "Zed")):
        page.fill("#find", sought)
        expect(page.locator("#count")).to_have_text("1 of 2 runs")
        expect(page.locator("#timetable")).to_contain_text(found)


def test_names_stay_text(show):
    order = spinplan.Order(MARKUP, MARKUP, 10, late_cost_per_h=1)
    book = spinplan.Plant(
        name=MARKUP,
        currency=MARKUP,
        shipping="to-order",
        stages=[MARKUP],
        products=[MARKUP],
        max_rate_t_h=[[1]],
        orders=[order, replace(order, name="2", quantity_t=1)],
    )
    page = show(book)
    box = runs_drawn(page).first.locator("path").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    for place in ("#headline", "#timetable", "#product", "#warnings", "#chart .ytick", "#chart .hoverlayer"):
        expect(page.locator(place)).to_contain_text(MARKUP)
    assert (page.evaluate("window.ran"), page.locator("img, b").count()) == (None, 0)


def test_a_run_that_pauses_is_drawn_in_pieces_and_rejected_orders_are_listed(show):
    book = generate("orders", 2, lines=1, calendar="two-shifts")
    orders = [
        spinplan.Order("long", "P1", 1, run_h=[40], release_h=12),
        spinplan.Order(MARKUP, "P1", 1, -1, reject_cost=0),
    ]
    page = show(book.replace(orders=orders, lines=[spinplan.Line("line")]))
    expect(runs_drawn(page)).to_have_count(3)
    expect(page.locator("#chart .bartext")).to_have_text(["long", "P1"])
    expect(page.locator("#timetable tr.pause")).to_have_count(3)
    expect(page.locator("#timetable tr.waiting")).to_contain_text("for its release")
    expect(page.locator("#rejected")).to_contain_text(MARKUP)


def test_each_kind_of_change_is_one_bullet_however_long(show, tmp_path):
    plant = generate("orders", 40, lines=2)
    first = plant.replace(orders=plant.orders[:5])
    spinplan.save(spinplan.solve(first, "greedy"), tmp_path / "old.json")
    bullets = show(plant, "--previous", "old.json").locator("#changes li").all_inner_texts()
    assert [bullet.partition(":")[0] for bullet in bullets[1:2]] == ["new"]
    assert all(":" in bullet for bullet in bullets[1:])
