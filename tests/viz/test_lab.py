"""The live lab in Chromium: edit, and compare with a run of the scenario that it hands out."""

import pytest

import dvemu
from tests.lab.serving import serving
from tests.viz.test_replay import ODD, values

SQUARE = {"links": ["A B", "B C", "C D", "D A 5"], "timing": "rounds"}


@pytest.fixture(scope="module")
def square():
    with serving(SQUARE, infinity=16) as port:
        yield f"http://127.0.0.1:{port}/#to=A&router=C"


def edit(page, act):
    """Do something that asks the server, and wait until the answer is on show."""
    with page.expect_response("**/run"):
        act()
    page.wait_for_selector("#app:not([aria-busy])")


def on_link(page, number, button):
    box = page.locator(f"#links [data-link='{number}'] .reach").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    if button:
        edit(page, page.get_by_role("button", name=button, exact=True).click)


def finally_shown(page):
    page.keyboard.press("End")
    return values(page)


def downloaded(page):
    with page.expect_download() as download:
        page.click("#download")
    return dvemu.run(download.value.path(), format="yaml")


def test_cut_restore_change_and_undo(visit, square):
    page = visit(square)
    assert finally_shown(page) == "1 2 3"
    on_link(page, 0, "Cut")
    assert finally_shown(page) == "7 6 5"
    on_link(page, 3, None)
    page.fill("#link-menu input", "2")
    edit(page, lambda: page.keyboard.press("Enter"))
    assert finally_shown(page) == "4 3 2"
    result = downloaded(page)
    assert [result.tables[router]["A"].value for router in "BCD"] == [4, 3, 2]
    on_link(page, 0, "Restore")
    assert finally_shown(page) == "1 2 2"
    for expected in ("4 3 2", "7 6 5", "1 2 3"):
        edit(page, lambda: page.click("#undo"))
        assert finally_shown(page) == expected
    assert page.is_disabled("#undo")


def test_crash_and_restart(visit, square):
    page = visit(square + "&at=99")
    edit(page, page.get_by_role("button", name="Crash", exact=True).click)
    assert finally_shown(page) == "1 down 5"
    edit(page, page.get_by_role("button", name="Restart").click)
    assert finally_shown(page) == "1 2 3"


def test_switching_the_horizon_and_the_protocol_keeps_the_edits(visit, square):
    page = visit(square + "&at=99")
    on_link(page, 0, "Cut")
    assert page.locator("#chart-legend .loop").count() == 1
    edit(page, lambda: page.select_option("#horizon", "poison"))
    assert "horizon poison" in page.text_content("#settings")
    edit(page, lambda: page.select_option("#protocol", "babel"))
    assert page.locator("#chart-legend .loop").count() == 0
    assert page.is_hidden("#horizon")
    assert finally_shown(page) == "7 6 5"
    edit(page, lambda: page.click("#clear"))
    assert finally_shown(page) == "1 2 3"


@pytest.mark.parametrize("timing", ["rounds", "async"])
def test_an_edit_happens_at_the_moment_on_show_and_leaves_the_past_alone(visit, timing):
    before = dvemu.run("count-to-infinity", timing=timing)
    with serving("count-to-infinity", timing=timing) as port:
        page = visit(f"http://127.0.0.1:{port}/")
        for _ in range(3):
            page.keyboard.press("ArrowRight")
        on_link(page, 0, "Restore")
        after = downloaded(page)
    times = sorted(set(before.history("A").time[before.history("A").episode(1).rows]))
    assert after.phases[1].start == before.phases[1].start
    assert times[2] < after.phases[2].start <= times[3]
    assert after.tables["E"]["A"].value == 4


def test_a_refusal_is_shown_and_changes_nothing(visit, square, complaints):
    page = visit(square + "&at=99")
    on_link(page, 0, None)
    page.fill("#link-menu input", "<b>lots")
    edit(page, lambda: page.keyboard.press("Enter"))
    assert "'<b>lots' is not a finite number" in page.text_content("#lab-status")
    assert finally_shown(page) == "1 2 3"
    assert "422" in complaints.pop()


def test_links_with_odd_names_can_be_cut_from_the_keyboard(visit):
    with serving({"links": [{"from": ODD[0], "to": ODD[1]}]}) as port:
        page = visit(f"http://127.0.0.1:{port}/#at=99")
        page.focus("#links [data-link]")
        page.keyboard.press("Enter")
        edit(page, lambda: page.keyboard.press("Enter"))
        assert downloaded(page).scenario.events[0].routers == tuple(ODD[:2])
