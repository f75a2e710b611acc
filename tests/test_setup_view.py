"""From an empty rig file to an exported, balanced trial, using only the page."""
import csv
import os
import time

import pytest
from selenium.webdriver import Keys

from support.peers import ModbusPeer, ScalePeer, Unit, cpwplus_line
from support.programs import wait_for, whr

FLOW = 0.02  # kg/s
# 0.1 degC a count. The water's two thermocouples are wired the other way round from their names.
COUNTS = [4000, 1500, 400, 200]
# 6.2 g/s of diesel exhaust at A/F 30 and about 1.085 kJ/(kg K) gives this too, to within 2 %.
HEAT = FLOW * 4180 * 20


def card(title):
    return f"section[aria-label='{title}']"


def shoot(browser, name):
    if folder := os.environ.get("WHR_SCREENSHOTS"):
        browser.driver.save_screenshot(f"{folder}/{name}.png")


def keep(browser, **keys):
    """Fills the open form in this order, as one key may bring up the next."""
    for name, value in keys.items():
        browser.wait(lambda: browser.type(name, value, "dialog") is None, name)
    browser.press("Keep")
    browser.wait(lambda: not browser.all("dialog"), "the form to close")


def follow_checklist(browser, section):
    browser.wait(lambda: browser.find(f"[data-section='{section}']").click() is None, section)


def apply(browser):
    browser.press("Review and apply")
    browser.find(".difference")
    browser.press("Apply")
    browser.wait_text("The rig runs with these settings", ".setup-bar")


def add_instruments(browser, modbus, scale):
    browser.press("Add device")
    browser.type("section", "io", "dialog")
    browser.type("driver", "modbus", "dialog")
    browser.type("tcp", f"127.0.0.1:{modbus.port}", "dialog")
    browser.press("Identify")
    browser.wait_text("unit 1 answers", "dialog")
    browser.press("Show registers")
    browser.find(".registers")
    shoot(browser, "device")
    browser.press("input 0 as int16: 4000")
    browser.wait_text("New channel", "dialog")
    thermocouple = {"gain": "0.1", "unit": "degC", "accuracy": "0.5 K"}
    keep(browser, section="t_ex_in", **thermocouple)
    for address, name in enumerate(["t_ex_out", "t_wf_in", "t_wf_out"], 1):
        follow_checklist(browser, f"channel.{name}")
        keep(browser, register=f"input {address}", format="int16", **thermocouple)

    browser.press("Add device")
    browser.type("section", "scale", "dialog")
    browser.type("driver", "scale", "dialog")
    browser.type("serial", str(scale.path), "dialog")
    browser.press("Try protocols")
    browser.press("Use: cpwplus reads")
    keep(browser)
    follow_checklist(browser, "channel.supply_mass")
    keep(browser, device="scale", linearity="10 g")
    for name, value in (("m_ex", "6.2 g/s"), ("afr", "30")):
        follow_checklist(browser, f"channel.{name}")
        browser.press("Typed in")
        keep(browser, value=value, accuracy="3 %")
    follow_checklist(browser, "balance")
    keep(browser, fuel="diesel", fluid="water")


def test_from_an_empty_file_to_an_exported_trial(page, whrd, tmp_path):
    unit, start = Unit(input=COUNTS, holding={0: 0}), time.monotonic()

    def weight():
        return cpwplus_line(round(60 - FLOW * (time.monotonic() - start), 2))
    with ModbusPeer({1: unit}) as modbus, ScalePeer(tmp_path / "scale", weight) as scale:
        daemon = whrd(rig="")
        page.driver.get(daemon.url)
        page.wait_text("Start here", card("Devices"))
        shoot(page, "empty")
        add_instruments(page, modbus, scale)
        shoot(page, "draft")
        apply(page)
        page.wait(lambda: page.figure("t_ex_in") == 400 and page.figure("t_wf_in") == 40)
        assert "4000" in page.text(card("Channels"))

        page.press("Warm a sensor")
        page.wait_text("Hold one sensor", "dialog")
        unit.input[3] += 50
        page.wait_text("t_wf_out rose", "dialog")
        page.type("role", "Water in", "dialog")
        shoot(page, "warm")
        page.press("Give it this role")
        unit.input[3] -= 50
        apply(page)
        page.wait(lambda: page.figure("t_wf_in") == 20 and page.figure("t_wf_out") == 40)

        shoot(page, "instruments")
        page.press("Uncertainty")
        page.type("planned_m_wf", "20")
        page.type("planned_t_wf_in", "20")
        page.type("planned_t_wf_out", "40")
        page.press("Estimate")
        page.wait_text("Limited by Water", card("Uncertainty to expect"))
        shoot(page, "uncertainty")

        follow_checklist(page, "pump")
        page.type("capacity", "100 L/h", "dialog")
        page.type("fallback", "72 L/h", "dialog")
        page.type("device", "io", "dialog")
        page.type("register", "holding 0", "dialog")
        page.find("dialog [name='gain']")
        shoot(page, "pump")
        keep(page, gain="0.001", unit="mA")
        follow_checklist(page, "alarm.t_wf_out")
        keep(page, high="90 degC", pump="max")
        page.press("Pump and alarms")
        page.press("Review and apply")
        page.wait_text("whrd takes over the [pump]", "dialog")
        shoot(page, "review")
        assert unit.writes == []
        page.press("Apply, and let outputs move")
        wait_for(lambda: unit.holding[0] == 15520, "the fallback flow")
        page.wait_text("7 of 7", card("Checklist"))
        # The view is built again once the page has the new rig.
        page.wait(lambda: page.run("""return import('./lib/feed.js').then(({feed}) =>
            feed.rig.signals.some(({name}) => name === 'pump'))"""), "the new rig")
        shoot(page, "control")

        page.press("Text")
        page.find("textarea").send_keys(Keys.CONTROL, Keys.END, Keys.NULL, "hihg = 1\n")
        line = daemon.rig_path.read_text().count("\n") + 1
        page.find(f".gutter .bad[data-line='{line}']")
        page.wait_text("did you mean 'high'", ".remarks")
        shoot(page, "text")
        page.press("Discard")
        page.press("Undo")
        page.wait_text("lets go of the [pump]", "dialog")
        page.press("Apply")
        page.wait_text("5 of 7", card("Checklist"))
        assert "[pump]" not in daemon.rig_path.read_text()

        page.press("Live")
        page.wait(lambda: page.figure("q_wf"))
        page.press("Start trial")
        page.wait_text("Recording", card("Trial"))
        daemon.run_for(15)
        page.press("Stop trial")
        page.press("Last trial")
        page.press("Download")
        page.press("Download")
        file = wait_for(lambda: next(page.downloads.glob("*.csv"), None), "the download")
    row, = csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines())
    assert float(row["q_wf_W"]) == pytest.approx(HEAT, rel=0.05)
    assert float(row["closure"]) == pytest.approx(1, abs=0.07) and float(row["q_wf_u95_W"]) > 0


def test_a_file_from_whr_init_opens_on_setup_and_asks_for_the_token(page, whrd):
    token = "0123456789abcdef0123"
    daemon = whrd(rig=whr("init", "-", "--plant", "orc").stdout, env={"WHR_TOKEN": token})
    page.driver.get(daemon.url)
    page.press("Sign in", "main")
    page.type("token", token)
    page.press("Sign in")
    page.wait_text("t_condensate", card("Channels"))
    page.forgive("api/v1/rig/draft")
    shoot(page, "cycle")
    page.press("Add device")
    page.type("driver", "can", "dialog")
    page.wait_text("The name that Linux gives the CAN adapter", "dialog")
    shoot(page, "can")
    page.press("Cancel")
    page.press("Plant")
    page.press("Edit component.expander")
    keep(page, section="scroll")
    shoot(page, "components")
    apply(page)
    assert "[component.scroll]\nkind = expander" in daemon.rig_path.read_text()


def test_typed_text_survives_a_refresh_of_the_view(page, whrd):
    text = "[server]\nedit_rig = yes\n"
    page.open(whrd(rig=text), "setup?tab=text")
    page.find("textarea")
    # The page checks what is typed after a pause. That is put off, so the refresh comes first.
    page.run("""const later = setTimeout;
        document.addEventListener('input', () => { window.setTimeout = () => 0; }, true);
        document.addEventListener('input', () => { window.setTimeout = later; });""")
    page.find("textarea").send_keys("; typed")
    page.run("return import('./setup/draft.js').then(({reread}) => reread())")
    assert page.find("textarea").get_property("value") == text + "; typed"

    # A change of theme or units, like a new rig, builds the whole view again.
    page.find("textarea").send_keys(" on")
    page.run("dispatchEvent(new Event('preferences'))")
    page.wait_text("Not applied yet", ".setup-bar")
    assert page.find("textarea").get_property("value") == text + "; typed on"
    page.press("Discard")
    page.wait(lambda: page.find("textarea").get_property("value") == text, "the file's text")
