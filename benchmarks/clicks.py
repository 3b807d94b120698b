"""How long a click takes in the browser, with Dallas loaded and with a million simulated events.

    python -m benchmarks.clicks DALLAS_RADAR_CSV

A click is timed from letting go of the mouse until the map and both plots hold the new data and a frame is drawn.
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.measuring import hardware, report
from benchmarks.scale import LARGE, events_file
from tests.browser.driving import FIND_DECK, Screen, chromium, server

SHOWN = f"""layer => {{
  const own = ({FIND_DECK})()?.layerManager.getLayers().find(own => own.id.split('#')[0] == layer);
  const plots = ['cdf', 'qq'].map(key => document.querySelector(`.st-key-${{key}} .js-plotly-plot`)?._fullData);
  const trace = layer == 'events' ? 0 : 3, data = own?.isLoaded && own.props.data;
  const dots = plots.map(plot => plot?.[trace]?.y?.length && [plot[trace].y.length, plot[trace].y[0]]);
  return [data?.length && [data.length, data[0]], ...dots].map(part => part && JSON.stringify(part));
}}"""


def until_changed(screen: Screen, layer: str, *, press: bool) -> float:
    before, start = screen.page.evaluate(SHOWN, layer), time.perf_counter()
    if press:
        screen.page.mouse.down()
    screen.page.mouse.up()
    changed = f"([layer, before]) => ({SHOWN})(layer).every((part, at) => part && part != before[at])"
    screen.page.wait_for_function(changed, arg=[layer, before], timeout=120_000)
    screen.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    elapsed = time.perf_counter() - start
    screen.settle()
    screen.page.wait_for_timeout(1000)
    return elapsed


def clicks(screen: Screen, level: str) -> dict[str, float]:
    screen.page.get_by_role("radio", name=level).click()
    screen.page.wait_for_timeout(3000)
    screen.settle()
    picks, selections, sizes = [], [], []
    for row in (1, 2, 0):
        screen.page.get_by_test_id("stDataFrame").first.scroll_into_view_if_needed()
        screen.hover_row(row)
        picks.append(until_changed(screen, "events", press=True))
        distance = screen.trace("cdf", "Events")[0]
        sizes.append(int(screen.ticked_row()[2]))
        screen.drag_over("cdf", np.quantile(distance, [0.3, 0.7]).tolist(), [0.02, 0.98])
        selections.append(until_changed(screen, "selected", press=False))
    print(f"{level} of {min(sizes):,} to {max(sizes):,} events")
    return {"picking": median(picks), "selecting": median(selections)}


def main(dallas: Path) -> None:
    print(f"{hardware()}; Chromium draws in software")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, server(Path(folder), {}) as url:
        times: dict[tuple[str, str], float] = {}
        for name, path in (("Dallas", dallas), ("1,000,000", events_file(Path(folder), LARGE))):
            screen, start = Screen(browser, url), time.perf_counter()
            screen.upload_events(path)
            screen.page.get_by_text(f"Loaded: {path.name}").wait_for(timeout=300_000)
            screen.settle()
            report(f"{name}: upload, until drawn", time.perf_counter() - start)
            for level in ("Swaths (single tracks)", "Storms"):
                for action, elapsed in clicks(screen, level).items():
                    report(f"{name}: {action}", elapsed)
                    if (usual := times.setdefault((level, action), elapsed)) is not elapsed:
                        report("  against Dallas", elapsed / usual, "x", at_most=2)
            screen.page.context.close()


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
