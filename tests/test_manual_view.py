"""The manual in a browser: reading it, searching it, and the links that lead to it."""
import http.server
import re
import threading

from selenium.webdriver import Keys

from support.daemon import OPENER
from support.programs import EXAMPLES, ROOT

DOCS = ROOT / "docs"
TOKEN = "0123456789abcdef0123"
EDITABLE = "[server]\nedit_rig = yes\n"
# Water too near its boiling point, typed in, with an alarm on it.
TROUBLED = "".join(f"[channel.{name}]\nvalue = {value}\n" for name, value in {
    "t_ex_in": "400 degC", "t_ex_out": "150 degC", "t_wf_in": "20 degC", "t_wf_out": "99 degC",
    "m_wf": "5 g/s", "m_ex": "7 g/s", "afr": "30"}.items()
) + "[alarm.hot_water]\nchannel = t_wf_out\nhigh = 90 degC\n"

# The title of the section that each address leads to, or null.
RESOLVE = """
    const [addresses] = arguments;
    return import('./manual/book.js').then(async ({fetchBook, findSection}) => {
        const {pages} = await fetchBook();
        return addresses.map((address) => {
            const [, , name = 'index', wanted] = decodeURI(address).split('/');
            const page = pages.find((each) => each.name === name);
            const section = page && (wanted ? findSection(page, wanted) : page.sections[0]);
            return section ? section.title : null;
        });
    })"""


def titles(page, addresses):
    addresses = sorted(set(addresses))
    return dict(zip(addresses, page.run(RESOLVE, addresses)))


def links(page, selector):
    return page.run("return [...document.querySelectorAll(arguments[0])]"
                    ".map((link) => link.getAttribute('href'))", selector)


def wait_section(page, title):
    page.wait(lambda: page.text(".prose .target") == title and page.in_sight(".prose .target"),
              f"the section {title}")


def search(page, text):
    page.type("search", text)
    page.wait_text(f"“{text}”", ".found")
    return [link.split("?")[0] for link in links(page, ".results a")]


def test_every_page_and_link_is_served(page, whrd):
    daemon = whrd(rig="")
    page.open(daemon, "manual")
    page.wait_text("The whrd manual", ".prose h1")
    listed = re.findall(r"^- \[.*?\]\(([\w-]+)\.md\)", (DOCS / "index.md").read_text(), re.M)
    assert links(page, ".contents a") == [f"#/manual/{name}" for name in listed]

    names, targets = page.run("""
        return import('./manual/book.js').then(({fetchBook}) => fetchBook()).then(({pages}) => [
            pages.map(({name}) => name),
            pages.flatMap(({article}) => [...article.querySelectorAll('a, img')])
                .map((each) => each.getAttribute('href') || each.getAttribute('src'))])""")
    assert sorted(names) == sorted(path.stem for path in DOCS.glob("*.md"))
    inner = titles(page, [target for target in targets if target.startswith("#")])
    assert len(inner) > len(names) and [link for link in inner if not inner[link]] == []
    files = {target for target in targets if target.startswith("docs/")}
    assert "docs/openapi.yaml" in files
    for target in files:
        path = (ROOT / target).resolve()
        assert daemon.request("GET", f"/{path.relative_to(ROOT)}")[2] == path.read_bytes()

    page.open(daemon, "manual/dashboard")
    page.wait(lambda: page.run("return document.querySelector('.prose img')?.naturalWidth"))
    page.open(daemon, "manual/modbus/no-such-thing")
    page.wait_text("no section “no-such-thing”", ".manual .notice")
    page.open(daemon, "manual/%3Cb%3E%")
    page.wait_text("no page “%3Cb%3E%”", ".manual .notice")


def test_a_section_survives_a_reload_and_the_back_button(page, whrd):
    daemon = whrd(rig=TROUBLED)
    page.open(daemon, "manual/warnings/frozen")
    wait_section(page, "frozen")
    page.driver.refresh()
    page.find(".alarm-row")
    wait_section(page, "frozen")

    link = page.find(".prose .target ~ p a[href^='#/manual/devices']")
    page.run("arguments[0].scrollIntoView({block: 'center'}); "
             "return new Promise((done) => requestAnimationFrame(() => setTimeout(done)))", link)
    height = page.run("return scrollY")
    link.click()
    page.wait(lambda: links(page, ".contents [aria-current]") == ["#/manual/devices"])
    page.driver.back()
    page.wait(lambda: page.text(".target") == "frozen" and page.run("return scrollY") == height)

    # Neither a new rig nor a lost daemon takes the reader's page away.
    heading = page.find(".prose .target")
    assert daemon.reload(TROUBLED + "[channel.speed]\nvalue = 1800 rpm\n")
    page.find(".operator-strip [data-signal='speed']")
    daemon.stop()
    page.wait_link("lost")
    assert heading.text == "frozen" and page.run("return scrollY") == height
    page.forgive("api/v1/")
    page.driver.get("about:blank")
    page.forgive("api/v1/")


def test_search(page, whrd):
    page.open(whrd(rig=""), "manual")
    assert search(page, "frozen")[0] == "#/manual/warnings/frozen"
    assert any(link.startswith("#/manual/fluids/") for link in search(page, "Glycol"))
    search(page, "thermocouples")
    in_heading = [bool(result.find_elements("css selector", "a mark"))
                  for result in page.all(".results li")]
    assert in_heading[0] and in_heading == sorted(in_heading, reverse=True)
    assert search(page, "permission denied")
    assert "permission denied" in page.text(".results li:first-child").lower()
    assert search(page, "how do I calibrate zzyzx")
    assert "No section has every" in page.text(".found")
    assert search(page, "zzyzx") == []
    search(page, "<img src=x> (.*[")
    assert not page.all(".manual img")

    found = search(page, "byte_order")
    assert any(link.startswith("#/manual/rig-keys/") for link in found[:3])
    assert page.text(".results li:first-child p mark").startswith("byte_order")
    page.find("[name='search']").send_keys(Keys.ENTER)
    page.driver.switch_to.active_element.send_keys(Keys.ENTER)
    page.wait(lambda: page.run("""
        return [...document.querySelectorAll('.target ~ * mark')].some((mark) => {
            const {left, top} = mark.getBoundingClientRect();
            return document.elementFromPoint(left + 2, top + 2) === mark; })"""), "the word")
    page.driver.back()
    page.wait_text("“byte_order”", ".found")
    assert [link.split("?")[0] for link in links(page, ".results a")] == found


def test_it_needs_no_token_and_works_under_a_prefix(page, whrd):
    daemon = whrd(rig="", env={"WHR_TOKEN": TOKEN, "WHR_READ_TOKEN": TOKEN[::-1]})

    class Prefix(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            if not self.path.startswith("/cell4/"):
                return self.send_error(404)
            with OPENER.open(daemon.url + self.path.removeprefix("/cell4")) as reply:
                self.send_response_only(reply.status)
                for header in reply.headers.items():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(reply.read())

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Prefix) as proxy:
        threading.Thread(target=proxy.serve_forever).start()
        try:
            page.driver.get(f"http://127.0.0.1:{proxy.server_port}/cell4/#/manual/dashboard")
            page.wait_link("locked")
            page.wait(lambda: page.run("return document.querySelector('.prose img')?.naturalWidth"))
            search(page, "rig-adam.ini")
            page.find(".results a").click()
            example = page.find(".prose a[href*='examples/']").get_property("href")
            with OPENER.open(example) as reply:
                assert reply.read() == (EXAMPLES / example.split("/")[-1]).read_bytes()
        finally:
            proxy.shutdown()


def test_warnings_lead_to_their_sections_and_alarms_stay_in_sight(page, whrd):
    daemon = whrd(rig=TROUBLED)
    daemon.wait(lambda status: status["alarms"] and status["warnings"])
    trial = daemon.record("2 s")
    page.open(daemon, f"trials/{trial['id']}")
    page.find("main .notice .help-link")
    assert {f"#/manual/warnings/{warning['code']}" for warning in trial["summary"]["warnings"]} <= \
        set(links(page, "main a"))
    seen = links(page, "a[href^='#/manual']")
    for view in links(page, "nav a"):
        page.open(daemon, view[2:])
        page.find("main .card")
        seen += links(page, "a[href^='#/manual']")
    assert [link for link, title in titles(page, seen).items() if not title] == []

    daemon.post("trials", {})
    page.open(daemon)
    page.find(".warnings summary").click()
    page.press("Help: boiling")
    for size in (1440, 900), (1024, 700), (390, 844):
        page.resize(*size)
        page.driver.refresh()
        page.wait_text("Recording", ".operator-strip")
        wait_section(page, "boiling")
        assert page.in_sight(".alarm-row") and page.in_sight(".tile[data-tone='recording']")
        assert page.run("return document.documentElement.scrollWidth <= innerWidth")


def test_each_form_leads_to_its_section_and_keeps_what_was_typed(page, whrd):
    daemon = whrd(rig=EDITABLE)
    page.open(daemon, "model")
    for option in page.wait(lambda: page.all("[name='calculator'] option")):
        option.click()
        assert list(titles(page, links(page, ".what-if form .help-link")).values()) == \
            [option.get_attribute("value")]

    draft = daemon.post("rig/draft", {"text": "[device.a]\n", "form": "device.a"})
    [drivers] = [key["choices"] for key in draft["sections"][0]["keys"] if key["name"] == "driver"]
    pairs = [[kind["kind"], driver] for kind in draft["kinds"] for driver in ["", *drivers]]
    addresses = page.run("""return import('./lib/help.js').then(({keysTopic, manualAddress}) =>
        arguments[0].map((pair) => manualAddress(keysTopic(...pair))))""", pairs)
    found = titles(page, addresses)
    for (kind, driver), address in zip(pairs, addresses):
        assert re.match(rf"\[{kind}[].]", found[address] or ""), address
    assert "modbus" in found["#/manual/rig-keys/channel.modbus"]

    page.open(daemon, "setup")
    page.press("Add device")
    page.type("driver", "scale", "dialog")
    page.wait(lambda: links(page, "dialog .help-link") == ["#/manual/rig-keys/device.scale"])
    page.press("These keys in the manual")
    form, manual = page.wait(lambda: len(tabs := page.driver.window_handles) == 2 and tabs)
    page.driver.switch_to.window(manual)
    wait_section(page, found["#/manual/rig-keys/device.scale"])
    page.driver.switch_to.window(form)
    assert page.find("dialog [name='driver']").get_property("value") == "scale"


def test_it_is_accessible_and_prints_alone(page, whrd):
    page.open(whrd(rig=TROUBLED), "manual")
    found = []
    for theme, width, place in [("light", 1440, "/modbus?mark=register"), ("light", 390, "?q=pump"),
                                ("dark", 390, "/dashboard"), ("dark", 1440, "/fit?mark=trial")]:
        page.resize(width, 900)
        page.run(f"document.documentElement.dataset.theme = '{theme}';"
                 f"location.hash = '#/manual{place}'")
        page.find(".results" if "q=" in place else f".prose [href^='#/manual{place[:4]}']")
        found += [(place, each) for each in page.inaccessible()]
    assert found == []

    page.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    assert page.text() == page.text(".prose")
    assert page.run("return getComputedStyle(document.querySelector('.prose h1')).color") == \
        "rgb(0, 0, 0)"
