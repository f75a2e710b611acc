"""A plant on the page, in headless Chromium: drawn from its file, live and for a trial."""
import pytest

from support.programs import ROOT

pytestmark = pytest.mark.scenario

BRANCHED = (ROOT / "tests/data/branched-plant.ini").read_text()
# The limits: 32 components and 64 states.
LARGEST = "[stream.loop]\nfluid = water\n" + "".join(
    f"[stream.s{i}]\nfluid = water\n[component.x{i}]\nkind = exchanger\n"
    f"hot = s{i}: in{i} -> out{i}\ncold = loop: at{i} -> at{i + 1}\n" for i in range(16)) + "".join(
    f"[component.pipe{i}]\nkind = pipe\npath = loop: at{i} -> at{(i + 1) % 32}\n"
    for i in range(16, 32)) + "[channel.t_at0]\nvalue = 300 K\n"

# Boxes that overlap, and pipes that pass under a box that is at neither of their ends.
TANGLES = """
    const boxes = [...document.querySelectorAll('.schematic .box')].map(e =>
        ({x: e.offsetLeft, y: e.offsetTop, w: e.offsetWidth, h: e.offsetHeight}));
    const holds = (b, {x, y}) => x > b.x && x < b.x + b.w && y > b.y && y < b.y + b.h;
    const overlapping = boxes.filter(a => boxes.some(b => a !== b &&
        a.x < b.x + b.w && b.x < a.x + a.w && a.y < b.y + b.h && b.y < a.y + a.h));
    const pipes = [...document.querySelectorAll('.schematic .run')];
    const astray = pipes.filter(pipe => {
        const length = pipe.getTotalLength(), steps = Math.ceil(length / 15);
        const points = Array.from({length: steps + 1},
            (_, i) => pipe.getPointAtLength(length * i / steps));
        return boxes.filter(box => points.some(point => holds(box, point))).length !== 2;
    });
    return [boxes.length, pipes.length, overlapping.length, astray.length];"""


def card(title):
    return f"section[aria-label='{title}']"


def test_an_error_injected_on_the_page_is_named_live_and_in_its_trial(page, whrd):
    daemon = whrd("--demo=orc", "--speed", 10)
    page.open(daemon)
    page.wait_text("Closes", card("Reconciliation"))
    truth = daemon.get("simulator")["bench"]["plant_w_net_W"]
    page.wait(lambda: page.figure("plant_w_net") == pytest.approx(truth, rel=0.02))
    page.wait_text("Expander, power", card("Heat balance"))
    page.wait(lambda: len(page.all(f"{card('T-s diagram')} .bars")) == 4)

    page.type("sensor", "t_vapour (Vapour)")
    page.type("error", "6")
    page.press("Inject error")
    page.wait_text("t_vapour reads", "[data-suspect]")
    page.find("[data-state='vapour'] .suspect")
    trial = daemon.record("20 s")
    page.press("Remove", card("Simulator"))
    page.wait_text("Closes", card("Reconciliation"))

    page.open(daemon, f"trials/{trial['id']}")
    page.wait_text("t_vapour reads", ".trial [data-suspect]")
    assert page.figure("plant_w_net") == round(trial["summary"]["plant_w_net_W"])
    page.wait_text("Heat to water", card("Heat balance"))
    page.wait(lambda: len(page.all(f"{card('T-s diagram')} .bars")) == 4)
    assert "Superheat" in page.text(".operator-strip")

    page.open(daemon, "trials")
    page.wait_text("Expander: efficiency by power", "thead")
    assert f"{trial['summary']['plant_w_net_W']:.0f}" in page.text("td.plant_w_net")
    assert "—" not in page.text("tbody")
    assert "Nothing to plot" not in page.text(card("Net power against flow"))


@pytest.mark.parametrize("rig, boxes, pipes", [(BRANCHED, 24, 26), (LARGEST, 96, 96)],
                         ids=["branched", "largest"])
def test_any_plant_is_drawn_whole_and_untangled(page, whrd, rig, boxes, pipes):
    page.open(whrd(rig=rig))
    for width in (1366, 390):
        page.resize(width, 800)
        page.find(".schematic .placed")
        page.wait(lambda: page.run(TANGLES) == [boxes, pipes, 0, 0], "a clean drawing")
        assert page.run("return document.documentElement.scrollWidth") <= width


def test_every_band_of_the_sankey_diagram_adds_up_whichever_way_heat_runs(page, whrd):
    page.open(whrd(rig=BRANCHED))
    page.find(".streams .inferred")
    worst, rows = page.run("""return (async () => {
        const {energyFlows} = await import('./lib/energy_flows.js');
        const {livePlant} = await import('./lib/plant.js');
        const plant = livePlant(await (await fetch('api/v1/rig')).json());
        let seed = 7, worst = 0, rows = 0;
        for (let round = 0; round < 300; round++) {
            const values = {}, sums = {};
            const draw = () => (seed = seed * 16807 % 2147483647) / 2147483647 * 1e6 - 2e5;
            for (const {from, to, watts} of energyFlows(plant,
                    name => ({value: name ? values[name] ??= draw() : null}))) {
                if (from) sums[from] = (sums[from] || 0) - watts;
                if (to) sums[to] = (sums[to] || 0) + watts;
                rows++;
            }
            worst = Math.max(worst, ...Object.values(sums).map(Math.abs));
        }
        return [worst, rows];
    })()""")
    assert worst < 1 and rows > 3000
