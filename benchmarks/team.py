"""Reviewers with 5,000 simulated claims each, over real days, on one server.

    python -m benchmarks.team REVIEWERS FILES_OF_EVENTS...

Each speaks Streamlit's protocol over loopback, as twenty browsers would leave the server no processor. A click is timed
until the server has sent its whole answer. With one reviewer, that is what a click costs the server.
"""

import itertools
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import hailchi
from benchmarks.books import simulated_book
from benchmarks.measuring import hardware, report
from tests.helpers import upload
from tests.screens.client import Client
from tests.screens.driving import server

CLAIMS, CLICKS, NEXTS, EVERY_S = 5000, 14, 8, 10
# Long enough for the sweep to close their sessions.
LEFT_FOR_S = 120
SERVER = "import os, sys; from hailchi.cli import main; print('pid', os.getpid(), flush=True); sys.exit(main())"


def clicks(reviewer: Client) -> Iterator[tuple[str, Callable[[], None]]]:
    """Each round goes on down the queue, so no claim is opened twice."""

    def press(name: str) -> Callable[[], None]:
        return partial(reviewer.click, name)

    for turn in itertools.count():
        yield "a lead", press("lead-0")
        yield "Clear", press("Clear")
        yield "a day", partial(reviewer.select, "claim-days", points=[{"customdata": turn % 3}])
        yield "Clear", press("Clear")
        yield "a claim", partial(reviewer.select, "queue", rows=[turn * (NEXTS + 1)], columns=[], cells=[])
        yield from [("Next", press("Next"))] * NEXTS
        yield "Close", press("Close")


def memory_gb(pid: str, name: str) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split(f"{name}:")[1].split()[0]) * 1024 / 1e9


def main(reviewers: int, files: list[str]) -> None:
    print(hardware())
    events, times = hailchi.read_events(*files), defaultdict[str, list[float]](list)
    books = [simulated_book(events, CLAIMS, seed, ring_claims=40).to_csv(index=False) for seed in range(reviewers)]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        settings = {"HAILCHI_HOME": str(folder / "home")}
        importing = [sys.executable, "-m", "hailchi", "import", *files]
        subprocess.run(importing, env=os.environ | settings, check=True, capture_output=True)
        with server(folder, settings, (sys.executable, "-c", SERVER, "--port")) as url:
            pid = re.findall(r"^pid (\d+)", (folder / "server.log").read_text(), re.MULTILINE)[0]
            team, start, held_gb = [Client(f"{url}/claims") for _ in books], time.perf_counter(), []
            for reviewer, book in zip(team, books, strict=True):
                reviewer.upload("Claims (CSV", upload("claims.csv", book))
                held_gb.append(memory_gb(pid, "VmRSS"))
            report("memory with the first reviewer's findings", held_gb[0], "GB")
            report("from an upload to its findings, one at a time", (time.perf_counter() - start) / reviewers)

            def review(number: int) -> None:
                rng, pause_s = np.random.default_rng(number), EVERY_S if reviewers > 1 else 0.1
                time.sleep(rng.uniform(0, pause_s))
                for name, click in itertools.islice(clicks(team[number]), CLICKS * (1 if reviewers > 1 else 10)):
                    click()
                    times[name].append(team[number].waited_s)
                    time.sleep(max(pause_s - team[number].waited_s, 0))

            with ThreadPoolExecutor(reviewers) as pool:
                list(pool.map(review, range(reviewers)))
            every = np.concatenate(list(times.values()))
            report(f"median click, of {len(every)}", float(np.median(every)), at_most=1 if reviewers > 1 else 0.15)
            report("  95th percentile", float(np.quantile(every, 0.95)))
            for name, own in times.items():
                report(f"  {name}", float(np.median(own)))
            report("peak memory", memory_gb(pid, "VmHWM"), "GB", at_most=2)
            if reviewers > 1:
                for reviewer in team:
                    reviewer.close()
                time.sleep(LEFT_FOR_S)
                report("memory once all have left, with their claims kept for them", memory_gb(pid, "VmRSS"), "GB")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(int(sys.argv[1]), sys.argv[2:])
