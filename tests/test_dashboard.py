"""The operator's whole path in headless Chromium. Any console error fails a test."""
import csv
import http.server
import math
import signal
import threading
from urllib.parse import parse_qs

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from support.programs import wait_for, whr
from support.tdms import waveforms

MARKUP = "<img src=x onerror=alert(1)> & <b>bold</b>"
TOKEN = "change-4f1d0c9e7b2a6358"
VIEWS = ("live", "history", "trials", "trials/1", "model", "rig")
TYPED_RIG = "".join(f"[channel.{name}]\nvalue = {value}\n" for name, value in {
    "t_ex_in": "500 K", "t_ex_out": "400 K", "t_wf_in": "300 K", "t_wf_out": "320 K",
    "m_ex": "6 g/s", "afr": "40", "m_wf": "5 g/s"}.items())


def card(title):
    return f"section[aria-label='{title}']"


def entries(page):
    """How many entries the first strip chart holds."""
    return int(page.find(".strip[data-entries]").get_attribute("data-entries"))


@pytest.mark.scenario
def test_a_trial_from_the_pump_to_the_download(page, whrd):
    daemon = whrd("--demo", "--speed", 20)
    page.open(daemon)
    page.wait_text("Simulated", "header")
    page.wait(lambda: page.figure("q_wf"))
    truth = daemon.get("simulator")
    for name in ("q_ex", "q_wf"):
        page.wait(lambda: page.figure(name) == pytest.approx(truth[f"{name}_W"], rel=0.01), name)
    page.wait_text("±", ".headline.closure")
    page.wait_text("Shell loss", card("Heat balance"))
    page.wait(lambda: page.figure("q_model") and page.figure("cycle_w_net"))
    page.find(f"{card('Rankine cycle')} .line.filled")

    page.type("pump", "99")
    page.press("Set", card("Pump"))
    page.wait_text("30 L/h", ".toasts")
    page.forgive("api/v1/pump")
    page.type("pump", "21")
    page.press("Set", card("Pump"))
    page.wait(lambda: page.figure("pump") == 21 and page.figure("pump_current") == 15.2)

    page.type("name", MARKUP)
    page.type("when", "When steady")
    page.type("duration", "600")
    page.press("Arm trial")
    page.wait_text("Recording", card("Trial"))
    page.type("note", MARKUP + Keys.ENTER)
    page.wait_text("Note added")
    daemon.run_for(60)
    page.press("Stop trial")
    page.press("Last trial")

    summary = daemon.get("trials/1")["summary"]
    page.wait_text(f"{summary['q_wf_W']:.0f} W", ".trial .headline.q_wf")
    assert MARKUP in page.text(".trial-heading") and MARKUP in page.text(card("Notes"))
    assert "m_ex" in page.text(card("Uncertainty budget")) and page.all("main img, main b") == []
    assert "unexplained" in page.text(card("Diagnosis"))
    page.wait(lambda: entries(page) > 50)
    page.press("Edit")
    page.type("name", "Half load", "dialog")
    daemon.call("PATCH", "trials/1", {"operator": "another"})  # which saving must not undo
    page.press("Save")
    page.wait_text("Half load", ".trial-heading")
    assert daemon.get("trials/1")["operator"] == "another"
    page.press("Download")
    page.press("Download")
    file = wait_for(lambda: next(page.downloads.glob("*.csv"), None), "the download")
    row, = csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines())
    assert float(row["q_wf_W"]) == pytest.approx(summary["q_wf_W"])


@pytest.mark.scenario
def test_a_span_of_history_becomes_a_trial_to_compare(page, whrd):
    daemon = whrd("--demo", "--speed", 30)
    daemon.wait_value("q_wf")
    first = daemon.record("2 min", name="Alpha", tags=["baseline"])
    page.open(daemon, f"history?from={first['start']}&to={first['end']}")
    page.wait(lambda: entries(page) > 300)
    strip = page.find(".strip")
    ActionChains(page.driver).move_to_element(strip).click_and_hold().move_by_offset(400, 0) \
        .release().perform()
    assert len(page.all(".selection:not([hidden])")) == 4

    strip.send_keys("+++++")
    page.wait(lambda: 5 < entries(page) < 20, "single samples")
    before = page.driver.current_url
    strip.send_keys(Keys.ARROW_LEFT)
    page.wait(lambda: page.driver.current_url != before)
    page.press("30 d")
    page.wait(lambda: "last=2592000" in page.driver.current_url and entries(page) > 50)

    page.press("Make trial")
    page.type("name", "Beta", "dialog")
    page.press("Make trial")
    page.wait_text("Beta", ".trial-heading")
    marked = daemon.get("trials/2")
    assert first["start"] + 50 < marked["start"] < marked["end"] < first["end"]
    assert 30 < marked["duration_s"] < 45

    page.press("All trials")
    page.wait(lambda: page.text("td.name a") == "Beta Alpha")
    assert len(page.all(".plot a .bars")) == 4
    page.press("Name")
    page.wait(lambda: page.text("td.name a") == "Alpha Beta")
    page.type("filter", "baseline")
    page.driver.refresh()
    page.wait(lambda: page.text("td.name a") == "Alpha" and len(page.all(".plot a")) == 2)


def test_history_follows_a_finger_and_the_wheel(page, whrd):
    daemon = whrd(rig=TYPED_RIG)
    page.open(daemon, "history?from=1500000000&to=1500000400")
    box = page.find(".strip[data-entries]").rect
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    send = page.driver.execute_cdp_cmd

    def shown():
        query = parse_qs(page.driver.current_url.split("?")[1])
        return float(query["to"][0]) - float(query["from"][0])

    send("Input.dispatchMouseEvent", {"type": "mouseWheel", "x": x, "y": y, "deltaX": 0,
                                      "deltaY": -300, "modifiers": 2})  # with Ctrl
    page.wait(lambda: shown() == pytest.approx(200, abs=0.01))
    send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    for kind, shift in (("Start", 0), ("Move", 30), ("Move", 150), ("Move", 300), ("End", None)):
        points = [] if shift is None else [{"x": x + shift, "y": y}]
        send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    page.wait_text("Nothing was logged", ".span-summary")
    page.forgive("api/v1/span")
    page.press("Zoom in")
    page.wait(lambda: 40 < shown() < 50, "the touched span")
    page.forgive("api/v1/span")


def test_history_zooms_to_a_fast_channels_samples(page, whrd, tmp_path):
    daemon = whrd(rig=TYPED_RIG + "[channel.p_ex_in]\nvalue = 1 bar\n")
    pulses = [102 + 4 * math.sin(i / 8) ** 9 for i in range(100_000)]
    (tmp_path / "p.tdms").write_bytes(waveforms({"p_ex_in": ("kPa", pulses)}, 1.5e9, 1 / 1613))
    whr("import", tmp_path / "p.tdms", "--db", daemon.database)
    page.open(daemon, "history?from=1500000010&to=1500000050&names=p_ex_in")
    page.wait(lambda: entries(page) > 400)
    assert "every sample" not in page.text()
    page.find(".strip").send_keys("+" * 11)
    page.wait_text("every sample")
    chart = page.find(".waveforms .strip")
    page.wait(lambda: 37 <= int(chart.get_attribute("data-entries")) <= 40, "24 ms of samples")
    assert page.all(".strip.blank") == []


@pytest.mark.scenario
def test_a_plan_an_alarm_and_a_faulty_sensor(page, whrd):
    daemon = whrd("--demo", "--speed", 20)
    page.open(daemon)
    page.press("Run a plan")
    page.type("table", "name,pump_L_h,settle_s\nFirst,20,80000\nSecond,20,80000")
    page.press("Start plan")
    page.wait_text("Point 1 of 2", "#plan-tile")
    page.press("Skip", card("Test plan"))
    page.wait_text("Point 2 of 2", "#plan-tile")
    page.press("Stop", card("Test plan"))
    page.wait_text("Stopped", card("Test plan"))
    daemon.post("plan", {"ask": True, "points": [{"torque": "9 Nm", "pump": "20 L/h"}]})
    page.wait_text("Set the engine to 9 N m")
    page.press("Done, go on")
    daemon.wait(lambda status: status["plan"]["phase"] != "prompt")

    page.press("Settings")
    page.press("On")
    page.press("Close")
    page.press("Faults and switches")
    page.find("[name=open_t_wf_out]").send_keys(Keys.SPACE)
    page.wait_text("fault", "[data-signal=t_wf_out]")
    page.wait(lambda: page.figure("t_wf_out") is None and page.figure("q_wf") is None)
    page.wait_text("must be known", card("Heat balance"))
    page.press("Acknowledge", "#alarms")
    daemon.wait(lambda status: any(alarm["acknowledged"] for alarm in status["alarms"]))
    page.wait_text("acknowledged", "#alarms")

    page.press("Rig", "nav")
    page.wait_text("Online", card("Devices"))
    page.wait_text("acknowledged", card("Event log"))
    page.press("Match thermocouples")
    page.press("Match thermocouples")
    page.wait_text("ater outlet temperature", "dialog [role=alert]")
    page.forgive("calibration/match")
    page.find("dialog [value=t_wf_out]").click()
    page.find("dialog [value=t_ambient]").click()
    page.type("reference", "25.5", "dialog")  # both read 25.0, and could leave no offset to clear
    page.press("Match thermocouples")
    page.wait_text("Offsets: t_wf_in", ".toasts")
    page.press("Clear offsets")
    page.press("Clear offsets")
    wait_for(lambda: not any(each["trim"] for each in daemon.get("rig")["signals"]))


def test_a_lost_connection_shows_and_heals(page, whrd):
    daemon = whrd(rig=TYPED_RIG)
    page.open(daemon, "live?window=120")
    page.wait(lambda: page.figure("q_wf") == 418)

    daemon.halt()
    try:
        page.wait_text("Connection lost", "#link-trouble")
        assert page.figure("q_wf") is None and "stale" in page.text("[data-signal=t_ex_in]")
    finally:
        daemon.process.send_signal(signal.SIGCONT)
    page.wait(lambda: page.figure("q_wf") == 418 and not page.text("#link-trouble"))

    # A hidden tab lets its stream go, and fills in from the log when it is back.
    hide = ("Object.defineProperty(document, 'hidden', {value: arguments[0], configurable: true});"
            "document.dispatchEvent(new Event('visibilitychange'))")
    page.run(hide, True)
    before = entries(page)
    daemon.run_for(5)
    daemon.put("values", {"t_wf_out": "330 K"})
    page.run("performance.clearResourceTimings()")
    page.run(hide, False)
    page.wait(lambda: page.figure("q_wf") == 627 and entries(page) > before)
    page.wait(lambda: page.run("return performance.getEntries().some(e => /history/.test(e.name))"))

    daemon.stop()
    page.wait_link("lost")
    page.type("afr", "30" + Keys.ENTER)
    page.wait_text("did not answer", ".toasts")
    whrd("--listen", daemon.url.split("/")[-1], rig=TYPED_RIG + "[channel.boost]\nvalue = 2 bar\n")
    page.wait(lambda: page.figure("boost") == 200, "the new rig's layout")
    page.forgive("net::ERR")


def test_signing_in_and_typing_values_in_chosen_units(page, whrd):
    daemon = whrd(rig=TYPED_RIG, env={"WHR_TOKEN": TOKEN, "WHR_READ_TOKEN": "read-" + TOKEN})
    page.open(daemon, link="locked")
    page.press("Sign in", "main")
    page.type("token", "wrong" + Keys.ENTER)
    page.wait_text("not the token", "dialog")
    page.type("token", "read-" + TOKEN + Keys.ENTER)
    page.wait(lambda: page.figure("t_ex_in") == pytest.approx(226.85, abs=0.06))

    page.press("Settings")
    page.press("°F")
    page.press("L/min")
    assert page.run("""return import('./lib/units.js').then(({unitFor}) =>
        ['v_wf', 'v_fuel'].map(name => unitFor({name, unit: 'm3/s'}).symbol))""") == [
        "L/min", "L/h"]
    page.press("Close")
    page.wait(lambda: page.figure("t_ex_in") == 440.3)
    page.type("t_ex_in", "500" + Keys.ENTER)
    page.type("token", TOKEN + Keys.ENTER)
    page.wait(lambda: page.figure("t_ex_in") == 500)
    page.forgive("403")
    status = daemon.get("status", headers={"Authorization": f"Bearer {TOKEN}"})
    assert status["values"]["t_ex_in"]["value"] == pytest.approx(533.15)

    page.driver.refresh()
    page.wait(lambda: page.figure("t_ex_in") == 500)
    page.press("Settings")
    page.press("Sign out")
    page.wait_link("locked")
    assert page.figure("t_ex_in") is None
    page.forgive("401")


@pytest.mark.scenario
def test_the_model_and_every_calculators_form(page, whrd):
    daemon = whrd("--demo", "--speed", 5)
    page.open(daemon, "model")
    page.wait_text("Inlet channels", card("Along the exchanger"))
    middle = page.text(".fields .label")
    page.find("[name=along]").send_keys(Keys.HOME)
    page.wait(lambda: page.text(".fields .label") != middle)
    page.press("Calculate")
    page.wait_text("Exhaust inlet temperature", card("Result"))
    page.forgive("calculators/dpfhx")
    page.press("Use this rig")
    assert page.all("[name=length]")[0].get_attribute("value") == "180"
    page.press("Calculate")
    page.find(f"{card('Result')} canvas")

    assert page.find("[name=t_ambient]").get_attribute("placeholder") == "25"  # and takes °C
    for calculator in daemon.get("calculators")["calculators"]:
        Select(page.find("[name=calculator]")).select_by_value(calculator["name"])
        assert len(page.all(".parameters [name]")) == len(calculator["parameters"])
    page.open(daemon, "model?calculator=props&set.t=300+K&set.p=100")
    page.wait_text("Properties of water")
    page.press("Calculate")
    page.wait_text("996.6 kg/m³", card("Result"))


@pytest.mark.scenario
def test_every_view_fits_a_phone_and_labels_its_controls(page, whrd):
    daemon = whrd("--demo", "--speed", 8)
    daemon.wait_value("q_wf")
    daemon.record("10 s", name="A_long_name_" * 8)
    page.open(daemon)
    for width, theme in ((390, "Dark"), (1440, "Light")):
        page.resize(width, 900)
        page.press("Settings")
        page.press(theme)
        page.press("Close")
        assert page.run("return document.documentElement.dataset.theme") == theme.lower()
        for view, sign in zip(VIEWS, ("[data-entries]", "[data-entries]", ".plot a",
                                      "[data-entries]", ".fields .plot path", ".event-log td")):
            page.open(daemon, view)
            page.find(sign)
            page.wait(lambda: page.run("const root = document.documentElement;"
                                       "return root.scrollWidth <= root.clientWidth"), view)
            assert page.run("""
                return [...document.querySelectorAll('button, input, select, a')].filter(e =>
                    e.checkVisibility() &&
                    !(e.ariaLabel || e.textContent.trim() || (e.labels && e.labels.length)))
                    .map(e => e.outerHTML)""") == []


def test_another_site_cannot_change_anything(page, whrd):
    class Blank(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"Another site")

    daemon = whrd(rig=TYPED_RIG)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Blank) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        page.driver.get(f"http://127.0.0.1:{site.server_port}/")
        page.run("""return Promise.allSettled([
            fetch(arguments[0] + 'trials', {method: 'POST', mode: 'no-cors'}),
            fetch(arguments[0] + 'trials', {method: 'POST', mode: 'no-cors', body: '{}'}),
            fetch(arguments[0] + 'values', {method: 'PUT', body: '{"afr": "20"}',
                                            headers: {'Content-Type': 'application/json'}}),
        ]).then(() => 0)""", f"{daemon.url}/api/v1/")
        site.shutdown()
    assert any(daemon.url in problem for problem in page.problems())
    assert daemon.get("trials") == [] and daemon.wait_value("afr") == 40


def test_the_soot_panel_shows_the_load_and_then_why_it_is_unknown(page, whrd):
    demo = whrd("--demo")
    page.open(demo)
    page.wait_text("% of the limit, 8.00 g/L", card("Soot"))
    assert page.figure("soot_load") == pytest.approx(2, rel=0.15)
    demo.put("simulator", {"engine_running": False})
    page.wait_text("No exhaust flows", card("Soot"))
    assert page.figure("soot_load") is None and "The last estimate was" in page.text(card("Soot"))
