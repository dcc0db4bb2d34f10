"""The page, in headless Chromium."""

import json
import zipfile
from pathlib import Path

import pytest
from helpers.captures import command
from helpers.playground import Page, chromium
from helpers.stf_cases import run_stf
from selenium.webdriver import ActionChains, Keys

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="module")
def driver(downloads):
    with chromium(downloads) as started:
        yield started


@pytest.fixture
def page(driver, url):
    """No script may fail, and the content security policy may have nothing to block."""
    opened = Page(driver, url)
    opened.settle()
    yield opened
    assert [each for each in driver.get_log("browser") if each["source"] != "network"] == []


def current_step(page):
    return page.texts("#steps [aria-selected=true] .text")[0]


def test_first_visit_and_stepping(page, url):
    assert page.texts(".check") == ["Types ok", "SafeP4 safe", "Π4 proved"]
    assert page.texts("#outcome") == ["out on port 3"]
    assert current_step(page).startswith("table routes hdr.ipv4.dst=10.0.3.7 → hit")
    assert page.lit_line() == "routes.apply();"
    assert page.texts(".node.current text") == ["routes"]
    assert list(filter(None, page.texts(".edge.passed text"))) == [
        "ETHER_TYPE_IPV4",
        "false",
        "false",
    ]
    assert page.texts("#bytes-in .changed") == ["fe", "00", "00", "40", "ee"]
    assert page.texts("#bytes-out .changed") == ["03", "02", "fe", "3f", "ef"]

    for _ in range(4):
        page.find("#forward").click()
    assert page.lit_line() == "hdr.ipv4.ttl = hdr.ipv4.ttl - 1;"
    assert page.texts("#headers .changed > *") == ["ttl", "63"]
    page.find("#back").click()
    assert page.lit_line() == "hdr.ethernet.dst = mac;"
    assert "ttl64" in page.texts("#headers .field")
    assert page.texts("#headers h3") == ["ethernet", "ipv4", "meta", "args"]
    assert page.texts("#headers .header:last-child dt") == ["mac", "port"]
    assert "mac" not in page.texts("#headers .metadata dt")

    script = "return performance.getEntriesByType('resource').map((each) => each.name)"
    assert all(name.startswith(url) for name in page.driver.execute_script(script))


def test_edit_see_an_error_mend_it_and_reload(page):
    page.edit("hdr.ipv4.ttl - 1", "hdr.ipv4.tll - 1")
    page.sees("#findings .error", "ipv4_t has no field tll")
    page.find(".squiggly-error")
    assert page.texts(".check") == ["Types 1 error", "SafeP4 not run", "Π4 not run"]
    assert page.lit_line() is None

    page.edit("tll - 1", "ttl - 2")
    page.sees("#steps li", "hdr.ipv4.ttl = 62")
    assert not page.all("#findings li")

    page.send('Ether()/IP(dst="10.0.1.1")')
    page.sees("#outcome", "out on port 1")
    page.find("#theme").click()
    theme = page.find("html").get_attribute("data-theme")
    page.driver.refresh()
    page.sees("#outcome", "out on port 1")
    assert "ttl - 2" in page.editor_text()
    assert page.find("html").get_attribute("data-theme") == theme

    page.find("#reset").click()
    page.sees("#outcome", "out on port 3")
    assert page.editor_text() == (ROOT / "examples/router/router.p4").read_text()
    page.find("#notice button").click()
    assert "ttl - 2" in page.editor_text()


def test_packets_entries_and_a_saved_test(page, downloads):
    page.send("Ether()/Nothing()")
    page.sees("#notice .error", "Nothing")
    page.find("#capture").send_keys(str(ROOT / "pcaps/router.pcap"))
    page.sees("#frames option", "3. Ether / IP / TCP")
    page.all("#frames option")[2].click()
    page.sees("#outcome", "dropped")
    page.sees("#bytes-out", "Nothing leaves: marked to drop in ingress")

    page.find("#steps .entry .link").click()
    page.edit("action: forward", "action: froward")
    page.sees("#findings .error", "froward")
    page.edit("froward", "forward")
    page.edit("10.0.1.0/24", "10.0.2.0/24")
    page.sees("#outcome", "out on port 1")

    page.settle()
    page.find("#save").click()
    saved = downloads / "router_playground.stf"
    page.until(lambda: saved.exists() and saved.stat().st_size)
    assert "expect 1 " in saved.read_text()
    assert run_stf(saved, "reference", program=ROOT / "examples/router/router.p4").status == "pass"


def test_counterexample_and_havoc(page):
    page.choose("#menu", "safep4/control_bug")
    page.sees("#findings .error b", "SafeP4")
    packet = page.find("#packet").get_property("value")
    page.find(".counterexample").click()
    page.sees("#steps [aria-selected=true]", "its header is invalid")
    assert page.lit_line().endswith("// Unsafe.")
    page.choose("#havoc", "trap")
    page.sees("#outcome", "stopped")

    page.find("#steps .extract").click()
    assert page.texts("#tabs [aria-selected=true]") == ["common.p4"]
    assert page.lit_line() == "packet.extract(hdr.ethernet);"

    page.find("#notice button").click()
    page.sees("#outcome", "out on port 0")
    assert page.find("#packet").get_property("value") == packet


def test_state_is_kept_on_request(page):
    page.choose("#menu", "learning_switch")
    page.sees("#outcome", "out on ports 2, 3")
    page.find("#keep").click()
    page.find("#port").send_keys(Keys.BACKSPACE, "2")
    page.send('Ether(src="02:00:00:00:00:02", dst="02:00:00:00:00:01")')
    page.sees("#outcome", "out on port 1 packet 2")
    page.find("#keep").click()
    page.find("#send").click()
    page.sees("#outcome", "out on ports 1, 3")


def test_keyboard(page):
    page.edit("// Expired.", "// Too old.")
    page.settle()
    page.press(Keys.ESCAPE)
    page.press(Keys.TAB)
    assert page.driver.switch_to.active_element == page.find("#divide-program")
    page.press(Keys.TAB)
    assert page.driver.switch_to.active_element == page.find("#packet")
    page.press(Keys.CONTROL, "a")
    page.press('Ether()/IP(dst="10.0.3.7", ttl=1)', Keys.CONTROL, Keys.ENTER)
    page.sees("#outcome", "dropped")
    page.press(Keys.HOME, Keys.DOWN, Keys.DOWN)
    assert current_step(page) == "state start"
    page.press(Keys.ALT, ",")
    assert current_step(page) == "parser Parse"
    page.press(Keys.END)
    assert page.lit_line().endswith("// Too old.")


def test_an_older_answer_never_replaces_a_newer(page):
    page.driver.execute_script("""
        const usual = fetch;
        window.held = [];
        window.fetch = async (address, options) => {
            if (!options.body.includes("older")) return usual(address, options);
            const answer = await (await usual(address, { ...options, signal: null })).json();
            return { json: () => new Promise((resolve) => held.push(() => resolve(answer))) };
        };
    """)
    page.edit("= mac;", "= older;")
    page.until(lambda: page.driver.execute_script("return held.length"))
    page.edit("older", "newer")
    page.sees("#findings", "newer")
    page.driver.execute_async_script("held[0](); setTimeout(arguments[0])")
    assert "newer" in page.texts("#findings")[0]


def test_text_stays_text_and_limits_leave_the_page_usable(page):
    markup = "<img src=x id=planted>"
    page.edit("routes.apply();", f'log_msg("{markup}"); routes.apply();')
    page.sees("#steps li", f"log {markup}")
    page.edit("#include <core.p4>", f"#error {markup}")
    page.sees("#findings", markup)
    assert not page.all("#planted")

    page.find("#reset").click()
    page.settle()
    page.driver.execute_script("document.getElementById('packet').value = '0'.repeat(9e6)")
    page.find("#send").click()
    page.sees("#notice .error", "over the limit of 8 MiB")
    page.send("Ether()/ARP()")
    page.sees("#outcome", "dropped")
    assert not page.all("#notice .error")


def test_completion_and_hover(page):
    page.edit("hdr.ipv4.ttl - 1", "hdr.ipv4")
    page.press(".")
    page.sees(".suggest-widget .monaco-list-row", "checksum")
    page.press("tt")
    page.sees(".suggest-widget .monaco-list-row.focused", "ttlbit<8>")
    page.press(Keys.TAB)
    assert "hdr.ipv4.ttl = hdr.ipv4.ttl;" in page.editor_text()
    page.driver.execute_script("""
        const [editor] = monaco.editor.getEditors();
        editor.setPosition(editor.getPosition().delta(0, -1));
        editor.trigger("test", "editor.action.showHover");
    """)
    page.sees(".monaco-hover", "8 bits")


def test_an_included_file_is_edited_kept_and_reset(page):
    page.choose("#menu", "safep4/control_bug")
    page.settle()
    page.find("#files option + option")
    page.choose("#files", str(ROOT / "examples/safep4/common.p4"))
    page.edit(
        "packet.extract(hdr.ethernet);",
        "packet.extract(hdr.ethernet); verify(false, error.NoMatch);",
    )
    page.sees("#steps li", "reject: NoMatch")
    page.driver.refresh()
    page.sees("#steps li", "reject: NoMatch")
    page.sees("#tabs button", "common.p4edited")
    page.find("#files option + option")
    page.find("#reset").click()
    page.until(lambda: not page.all("#steps .reject"))
    assert "common.p4edited" not in page.texts("#tabs button")


def test_a_draft_of_version_1_opens(page):
    program = (ROOT / "examples/router/router.p4").read_text().replace("ttl - 1", "ttl - 9")
    draft = json.dumps({"program": program, "port": "2"})
    page.driver.execute_script("localStorage.setItem('p4interp:draft:router', arguments[0])", draft)
    page.driver.refresh()
    page.sees("#steps li", "hdr.ipv4.ttl = 55")
    assert page.texts("#steps .text")[0].startswith("in on port 2")


def test_the_other_checker_waits_to_be_asked_about_a_mended_program(page):
    page.choose("#menu", "pi4/round_trip_safe")
    page.sees("#check-pi4", "proved")
    assert page.texts("#check-safep4") == ["SafeP4 run"]
    page.find("#check-safep4 button").click()
    page.sees("#check-safep4", "error")


def test_registers_and_counters(page):
    page.choose("#menu", "firewall")
    page.find("#show-state.has-news").click()
    page.sees("#state .changed", "[0]1 pkt, 54 B")
    assert page.find("#state").is_displayed() and not page.find("#headers").is_displayed()


def test_panes_keep_the_size_that_they_are_dragged_to(page):
    def size():
        return page.find(".program").size["width"], page.find(".headers").size["height"]

    width, height = size()
    ActionChains(page.driver).drag_and_drop_by_offset(
        page.find("#divide-program"), 100, 0
    ).perform()
    ActionChains(page.driver).drag_and_drop_by_offset(
        page.find("#divide-headers"), 0, -60
    ).perform()
    page.driver.refresh()
    assert size() == pytest.approx((width + 100, height + 60), abs=3)
    ActionChains(page.driver).double_click(page.find("#divide-program")).perform()
    assert size()[0] == width


def test_generated_tests_pass_where_they_are_unzipped(page, downloads):
    page.choose("#menu", "safep4/control_fixed")
    page.find("#generate").click()
    page.sees("#notice", "p4interp test control_fixed_tests")
    archive = downloads / "control_fixed_tests.zip"
    page.until(lambda: archive.exists() and zipfile.is_zipfile(archive))
    with zipfile.ZipFile(archive) as files:
        files.extractall(downloads)
    assert list(downloads.glob("control_fixed_tests/*.stf"))
    assert command("test", downloads / "control_fixed_tests").status == 0
