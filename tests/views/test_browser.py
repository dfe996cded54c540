"""The report and the signal box in headless Chromium. Any error in its console fails the test."""

import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

from helpers import STATIONS

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
MARKUP = "</script><img src=x onerror=alert()>'&"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser(program):
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=[*OFFLINE, "--disable-gpu", "--no-first-run"])


@pytest.fixture
def page(browser):
    page, errors = browser.new_page(viewport={"width": 1400, "height": 900}), []
    page.set_default_timeout(60_000)
    page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("request", lambda r: r.url.startswith(("http://127.0.0.1:", "file:", "data:")) or errors.append(r.url))
    yield page
    page.close()
    assert errors == []


@pytest.fixture
def serve(page):
    servers = []

    def serve(file, *options):
        command = [sys.executable, "-m", "stellwerk", "serve", STATIONS / file, "--port", "0", *options]
        servers.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        page.goto(re.search(r"http://127\.0\.0\.1:\d+/", servers[-1].stdout.readline())[0])
        expect(page.get_by_role("status")).to_contain_text("Ready")

    yield serve
    page.goto("about:blank")
    for server in servers:
        server.kill()
        server.communicate()


@pytest.fixture
def report(page, cli, tmp_path):
    def report(file, *options):
        cli("report", STATIONS / file, "-o", "report.html", *options)
        page.goto((tmp_path / "report.html").as_uri())

    return report


def drawn(page, key):
    return page.locator(f'.canvas [data-of="{key}"]').first


def lever(page, name):
    return page.locator(f'.lever[data-of="lever:{name}"]')


def press(page, words):
    page.get_by_role("button", name=words).first.click()


def put_the_signal_back_behind_a_train(page):
    press(page, "office releases route lever a1")
    lever(page, "a1").click()
    lever(page, "A1").click()
    press(page, "comes from open end west")
    press(page, "passes A/1 and enters points 1")
    lever(page, "A1").click()
    lever(page, "a1").click()


def test_the_accident_at_the_unprotected_station(page, serve):
    serve("leschinsky-unprotected.stw")
    put_the_signal_back_behind_a_train(page)
    lever(page, "1").click()
    expect(page.get_by_role("status")).to_contain_text("violated: points 1 never move under a train")
    expect(drawn(page, "way1:1")).to_have_attribute("data-is", "lies occupied")
    press(page, "Undo")
    expect(lever(page, "1")).to_contain_text("normal")
    with page.expect_download() as download:
        page.get_by_text("Save as script").click()
    assert "advance W\nrestore A1\nrestore a1\n" in download.value.path().read_text()


def test_the_refusal_at_the_protected_station(page, serve):
    serve("leschinsky.stw")
    put_the_signal_back_behind_a_train(page)
    expect(page.get_by_role("status")).to_contain_text("no train has yet cleared pressure rail R1a")
    expect(page.locator("li.blamed")).to_have_text("route lock of a1: holding")
    lever(page, "1").click()
    expect(page.locator("code.blamed")).to_have_text("a1-1-")
    page.get_by_text("Faults").click()
    press(page, "breaks the wire of pressure rail R2b")
    expect(page.locator('.pane[data-of="repeater:R2b"]')).to_have_text("red")


def test_a_train_is_run_by_keyboard_alone(page, serve):
    def tab_to(words):
        for _ in range(80):
            page.keyboard.press("Tab")
            if words in page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent"):
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab never reaches {words}")

    serve("passing-loop.stw")
    tab_to("set A2")
    expect(drawn(page, "signal:A").locator(".go")).to_have_css("visibility", "visible")
    tab_to("comes from open end west")
    expect(drawn(page, "way0:West")).to_have_attribute("data-is", "lies occupied")
    page.get_by_role("button", name="passes A").press("Enter")
    expect(page.locator(":focus")).to_contain_text("enters track Loop")
    page.keyboard.press("Enter")
    expect(drawn(page, "way0:Loop")).to_have_attribute("data-is", "lies occupied locked")
    page.keyboard.press("Control+z")
    expect(drawn(page, "way0:Loop")).to_have_attribute("data-is", "lies locked")


def test_stepping_through_a_trace(page, report):
    report("leschinsky-unprotected.stw")
    page.locator("#trace").select_option(label="violated: points 1 never move under a train")
    seen = []
    for _ in range(int(re.match(r"0 of (\d+)", page.locator("#caption").inner_text())[1])):
        press(page, "Next")
        seen.append([drawn(page, key).get_attribute("data-is") for key in ("signal:A/1", "way0:1", "way1:1")])
    assert ["clear", "lies occupied locked", ""] in seen
    assert seen[-2:] == [["danger", "lies occupied", ""], ["danger", "", "lies occupied"]]
    expect(page.locator("#caption")).to_contain_text("moves points 1")
    expect(lever(page, "1")).to_contain_text("reversed")
    press(page, "Back")
    expect(lever(page, "1")).to_contain_text("normal")


def test_a_step_stays_in_sight_when_it_is_clicked(page, report):
    report("leschinsky-unprotected.stw")
    (step := page.locator("[data-step]").nth(5)).click()
    expect(step).to_be_in_viewport(ratio=1)
    assert step.bounding_box()["y"] > sum(page.locator("#stage").bounding_box()[part] for part in ("y", "height"))


def test_choosing_a_route_and_moving_the_diagram(page, report):
    report("passing-loop.stw")
    page.get_by_role("button", name="A2", exact=True).click()
    expect(drawn(page, "way0:Loop").locator(".glow")).to_have_css("stroke", "rgb(255, 210, 63)")
    expect(page.locator(".canvas")).to_be_in_viewport()
    before = drawn(page, "track:Loop").bounding_box()
    for _ in range(2):
        page.locator(".canvas").press("+")
    zoomed = drawn(page, "track:Loop").bounding_box()
    page.locator(".canvas").press("ArrowRight")
    assert zoomed["width"] == pytest.approx(1.5**2 * before["width"], rel=0.02)
    assert drawn(page, "track:Loop").bounding_box()["x"] == pytest.approx(zoomed["x"] - 80, abs=1)


def test_markup_in_any_name_stays_text(page, serve, report, write):
    text = (STATIONS / "passing-loop.stw").read_text().replace("Passing loop", MARKUP).replace("A1 B2 W1", "A1 W1")
    text = re.sub(r"\b(Loop|A|A2|west|1)\b", lambda name: f'"{name[0]}{MARKUP}"', text)
    file = write("markup.stw", f'{text}\nlever 9 spare "{MARKUP}"\nassume "{MARKUP}": "{MARKUP}"')
    report(file)
    press(page, f"A2{MARKUP}")
    press(page, "Next")
    expect(page.locator("h1")).to_have_text(MARKUP)
    assert page.locator("img").count() == 0
    serve(file)
    press(page, f"set A2{MARKUP}")
    expect(page.get_by_role("button", name=f"set A2{MARKUP}")).to_contain_text(f"A{MARKUP} → LE")
    expect(lever(page, "9")).to_contain_text(MARKUP)
    press(page, "set A1")
    expect(page.get_by_role("status")).to_contain_text(f"route A2{MARKUP} holds 1{MARKUP}")
    assert page.locator("img").count() == 0


def test_a_block_field_is_blocked_behind_a_train(page, serve):
    serve("boda-junction.stw")
    press(page, "block Din")
    expect(page.locator(".field.blamed")).to_contain_text("DinT")
    lever(page, "Din").click()
    for words in ("comes from open end fromS1", "passes Din", "clear of open end fromS1", "clear of track S1in"):
        press(page, words)
    lever(page, "Din").click()
    expect(page.locator('.pane[data-of="window:Din"]')).to_have_text("white")
    press(page, "block Din")
    expect(page.locator('.pane[data-of="window:Din"]')).to_have_text("red")


def test_a_route_button_shows_its_entry_and_exit_in_the_controller_too(page, serve, tmp_path):
    serve("passing-loop.stw", "--journal", tmp_path / "journal")
    expect(page.get_by_role("button", name="set A2")).to_have_text("A2 A → LE")


def test_a_lever_shows_its_colour_and_all_of_its_description(page, serve, write):
    long = "Up main distant, worked jointly with the box at " + "Llanfair" * 8
    serve(write("frame.stw", f'lever 1 distant "{long}"\nlever 2 "Up main home"\nlever 3\n1-2+, 2-3-'))
    for name, paint in (("1", "255, 210, 63"), ("2", "200, 16, 46"), ("3", "154, 163, 177")):
        expect(lever(page, name).locator(".handle")).to_have_css("background-color", f"rgb({paint})")
    expect(lever(page, "1").get_by_text(long)).to_be_in_viewport(ratio=1)
    assert lever(page, "1").evaluate("e => e.scrollWidth <= e.clientWidth && e.scrollHeight <= e.clientHeight")


def line_of_loops(loops):
    """Each loop has eight routes."""
    lines = ["track L0", "open end west: L0", f"open end east: L{loops}"]
    for n in range(loops):
        lines += [
            f"track M{n} N{n} L{n + 1}",
            f"points w{n}: toe L{n}, normal M{n}, reverse N{n}",
            f"points e{n}: toe L{n + 1}, normal M{n}, reverse N{n}",
            f"signal A{n}: L{n} to w{n}",
            f"signal B{n}: L{n + 1} to e{n}",
            *(f"signal {track}{side}{n}: {track}{n} to {side}{n}" for track in "MN" for side in "we"),
        ]
    return "\n".join(lines)


def name_of(page, key):
    return page.locator(f'.canvas [data-of="{key}"] > text')


def assert_names_are_legible(page):
    size = "svg => parseFloat(getComputedStyle(svg.querySelector('text')).fontSize) * svg.getScreenCTM().a"
    assert page.locator(".canvas > svg").evaluate(size) > 10.9
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize(("kind", "width", "height"), [("serve", 1366, 768), ("report", 1920, 1080)])
def test_a_station_of_200_routes_is_legible_and_all_of_it_can_be_reached(page, request, write, kind, width, height):
    page.set_viewport_size({"width": width, "height": height})
    request.getfixturevalue(kind)(write("line.stw", line_of_loops(25)), *["--timeout", 0] * (kind == "report"))
    page.locator(".viewer").scroll_into_view_if_needed()
    assert_names_are_legible(page)
    expect(name_of(page, "signal:A0")).to_be_in_viewport()
    expect(name_of(page, "signal:B24")).not_to_be_in_viewport()
    expect(page.get_by_text("to see the rest")).to_be_in_viewport()

    overview = page.get_by_role("img", name="Overview")
    overview.click(position={"x": overview.bounding_box()["width"] - 4, "y": 20})
    expect(name_of(page, "signal:B24")).to_be_in_viewport()
    page.get_by_label("Find on the diagram").fill("mw7")
    expect(name_of(page, "signal:Mw7")).to_be_in_viewport()
    page.get_by_label("Find on the diagram").fill("nowhere")
    expect(page.get_by_text("Nothing has that name.")).to_be_visible()

    expect(page.get_by_text("There are 200 routes.")).to_be_visible()
    page.get_by_label("Find a route").fill("A1 Ne1")
    expect(page.get_by_text("Showing 1 of 200.")).to_be_visible()
    page.locator("[data-words]:visible button").first.click()
    expect(drawn(page, "signal:A1")).to_have_attribute("data-is", re.compile("clear"))
    expect(name_of(page, "signal:A1")).to_be_in_viewport()
    assert_names_are_legible(page)

    press(page, "Show all")
    for key in ("signal:A0", "signal:B24"):
        expect(name_of(page, key)).to_be_in_viewport()


def test_a_large_matrix_keeps_its_names_in_sight(page, report, write):
    report(write("line.stw", line_of_loops(12)), "--timeout", 0)
    page.get_by_role("link", name="Conflict matrix").click()
    page.locator("#conflicts .wide").evaluate("box => box.scrollTo(9999, 9999)")
    for names in (".row-names", ".column-names"):
        expect(page.locator(f"{names} text").last).to_be_in_viewport()


def test_a_level_crossing_is_worked_and_a_call_on_move_joins_a_train(page, serve):
    serve("goods-yard.stw")
    gates = drawn(page, "crossing:Road").locator(".across-road").first
    expect(gates).to_have_css("visibility", "hidden")
    expect(page.get_by_role("button", name="from downEast")).to_have_count(0)
    press(page, "close Road")
    expect(gates).to_have_css("visibility", "visible")
    press(page, "set U2")
    press(page, "open Road")
    expect(page.get_by_role("status")).to_contain_text("level crossing Road cannot be opened: route U2 holds")
    press(page, "starts on track DownPlatform, facing D3")
    press(page, "set C1")
    for words in ("comes from open end downWest", "passes C1", "enters points 1a", "joins the train"):
        press(page, words)
    expect(page.get_by_role("status")).to_have_text("train joins the train on track DownPlatform")


def test_a_bolt_and_a_sequential_lock_in_the_signal_box(page, serve):
    serve("country-box.stw")
    for name in ("7", "16", "4", "2"):
        lever(page, name).click()
    expect(page.locator("code.blamed")).to_have_text("bar pulling 2 while 4-")
    expect(drawn(page, "bolt:6").locator(".plunger")).to_have_css("fill", "rgb(23, 102, 201)")
    expect(drawn(page, "bolt:9").locator(".plunger")).to_have_css("fill", "rgb(255, 255, 255)")


def test_stepping_through_the_trace_of_a_finding(page, report):
    report(STATIONS.parent / "tests/cases/stations/single-line.stw")
    page.locator('[data-trace="0"]').last.click()
    for name in ("S1", "S2"):
        expect(drawn(page, f"way0:{name}")).to_have_attribute("data-is", re.compile("occupied"))


def test_choosing_a_route_says_what_is_special_about_it(page, report):
    report("country-box.stw")
    page.get_by_role("button", name="US-west").click()
    expect(page.locator("#caption")).to_contain_text("waives the flank protection of G")


def test_two_cuts_are_sorted_at_the_hump(page, serve):
    serve("hump.stw")
    store = page.get_by_role("group", name="Route store")
    for track in ("T5", "T1"):
        press(page, f"key {track}")
    expect(store.locator('li[data-of="cut:2"]')).to_have_text("cut 2: T1")
    for words in ("cut 1 comes over the crest", "cut 2 comes over the crest", "cut 1 enters the detector of points 1"):
        press(page, words)
    expect(store.locator('[data-of="section:1"]')).to_have_text("occupied")
    press(page, "cut 2 tries to roll on")
    expect(page.get_by_role("status")).to_contain_text("the cut ahead has not left points 1")
    press(page, "cut 1 reaches the tongues of points 1")
    press(page, "cut 1 leaves points 1 and rolls on to track South")
    expect(store.locator('[data-of="store:1"]')).to_have_text("normal")
    press(page, "delete 1")
    expect(store.locator('[data-of="step:1"]')).to_be_visible()


def test_the_controller_of_a_hump(page, serve, tmp_path):
    serve("hump.stw", "--journal", tmp_path / "journal")
    store = page.get_by_role("group", name="Route store")
    press(page, "key T5")
    expect(store.locator('[data-of="points:1"]')).to_have_text("reverse")
    press(page, "occupied 1")
    press(page, "hand 1 normal")
    expect(store.locator('[data-of="hand:1"]')).to_have_text("normal")
    expect(store.locator('[data-of="points:1"]')).to_have_text("reverse")
    press(page, "clear 1")
    expect(store.locator('[data-of="points:1"]')).to_have_text("normal")
    expect(store.locator('[data-of="store:1"]')).to_have_text("empty")


def test_the_buttons_of_relay_logic(page, serve):
    serve("relay-loop.stw")
    lock = page.get_by_role("group", name="Relays").locator('[data-of="relay:1_L"]').first
    expect(lock).to_contain_text("up")
    press(page, "press A_PB")
    expect(page.get_by_role("status")).to_contain_text("signal A clears")
    expect(lock).to_contain_text("down")
    expect(page.get_by_role("group", name="Block fields")).to_have_count(0)
