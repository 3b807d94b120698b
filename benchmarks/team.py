"""Reviewers with 5,000 simulated claims each, over real days, on one server.

    python -m benchmarks.team REVIEWERS FILES_OF_EVENTS...

Each speaks Streamlit's protocol over loopback, as twenty browsers would leave the server no processor. A click is timed
until the server has sent its whole answer. With one reviewer, that is what a click costs the server.
"""

import itertools
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Common_pb2 import FileURLsRequest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

import hailchi
from benchmarks.books import simulated_book
from benchmarks.measuring import hardware, report
from tests.browser.driving import server

CLAIMS, CLICKS, EVERY_S = 5000, 14, 10
# Long enough for the sweep to close their sessions.
LEFT_FOR_S = 120
SERVER = "import os, sys; from hailchi.cli import main; print('pid', os.getpid(), flush=True); sys.exit(main())"


class Reviewer:
    def __init__(self, url: str) -> None:
        self.url, self.session = url, ""
        stream = connect(f"ws{url[4:]}/_stcore/stream", max_size=None, ping_interval=None, compression=None)
        self.socket = stream.__enter__()
        # Each widget's id and its fragment's, by its label or its key.
        self.widgets: dict[str, tuple[str, str]] = {}
        self.run()

    def run(self, name: str = "", **value: Any) -> None:
        """Sets the latest widget whose name starts so, and waits for the page."""
        message = BackMsg()
        message.rerun_script.page_name = "claims"
        if name:
            widget, message.rerun_script.fragment_id = [own for at, own in self.widgets.items() if at.startswith(name)][
                -1
            ]
            message.rerun_script.widget_states.widgets.append(WidgetState(id=widget, **value))
        self.socket.send(message.SerializeToString())
        self._until(lambda own: own.HasField("script_finished") and own.script_finished != own.FINISHED_EARLY_FOR_RERUN)

    def _until(self, is_last: Callable[[Any], bool]) -> Any:
        while True:
            message = ForwardMsg.FromString(bytes(self.socket.recv()))  # type: ignore[arg-type]
            self.session = message.new_session.initialize.session_id or self.session
            if kind := message.delta.new_element.WhichOneof("type"):
                element = getattr(message.delta.new_element, kind)
                if kind == "exception":
                    raise RuntimeError(element.message)
                if widget := getattr(element, "id", ""):
                    for name in (getattr(element, "label", ""), widget.split("-", 2)[-1]):
                        self.widgets.pop(name, None)
                        self.widgets[name] = widget, message.delta.fragment_id
            if is_last(message):
                return message

    def upload(self, content: bytes) -> None:
        asking = BackMsg(
            file_urls_request=FileURLsRequest(request_id="1", file_names=["c.csv"], session_id=self.session)
        )
        self.socket.send(asking.SerializeToString())
        urls = self._until(lambda own: own.HasField("file_urls_response")).file_urls_response.file_urls[0]
        requests.put(self.url + urls.upload_url, files={"file": ("c.csv", content)}, timeout=600).raise_for_status()
        file = {"name": "c.csv", "size": len(content), "file_id": urls.file_id, "file_urls": urls}
        self.run("Claims (CSV", file_uploader_state_value={"uploaded_file_info": [file]})

    def clicks(self) -> Iterator[tuple[str, Callable[[], None]]]:
        def press(name: str) -> Callable[[], None]:
            return lambda: self.run(name, trigger_value=True)

        def select(name: str, selection: dict) -> Callable[[], None]:
            return lambda: self.run(name, string_value=json.dumps({"selection": selection}))

        for day in itertools.count():
            yield "a lead", press("lead-0")
            yield "Clear", press("Clear")
            yield "a day", select("claim-days", {"points": [{"customdata": day % 3}]})
            yield "Clear", press("Clear")
            yield "a claim", select("queue", {"rows": [day], "columns": [], "cells": []})
            yield from [("Next", press("Next"))] * 8
            yield "Close", press("Close")


def memory_gb(pid: str, name: str) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split(f"{name}:")[1].split()[0]) * 1024 / 1e9


def main(reviewers: int, files: list[str]) -> None:
    print(hardware())
    events, times = hailchi.read_events(*files), defaultdict[str, list[float]](list)
    books = [simulated_book(events, CLAIMS, seed, ring_claims=40).to_csv(index=False) for seed in range(reviewers)]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        settings = {"HAILCHI_HOME": str(folder / "home"), "STREAMLIT_SERVER_ENABLE_XSRF_PROTECTION": "false"}
        importing = [sys.executable, "-m", "hailchi", "import", *files]
        subprocess.run(importing, env=os.environ | settings, check=True, capture_output=True)
        with server(folder, settings, (sys.executable, "-c", SERVER, "--port")) as url:
            pid = re.findall(r"^pid (\d+)", (folder / "server.log").read_text(), re.MULTILINE)[0]
            team, start = [Reviewer(url) for _ in books], time.perf_counter()
            for reviewer, book in zip(team, books, strict=True):
                reviewer.upload(book.encode())
            report("from an upload to its findings, one at a time", (time.perf_counter() - start) / reviewers)

            def review(number: int) -> None:
                rng, pause_s = np.random.default_rng(number), EVERY_S if reviewers > 1 else 0.1
                time.sleep(rng.uniform(0, pause_s))
                for name, click in itertools.islice(team[number].clicks(), CLICKS * (1 if reviewers > 1 else 5)):
                    start = time.perf_counter()
                    click()
                    times[name].append(time.perf_counter() - start)
                    time.sleep(max(pause_s - times[name][-1], 0))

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
                    reviewer.socket.close()
                time.sleep(LEFT_FOR_S)
                report("memory once all have left, with their claims kept for them", memory_gb(pid, "VmRSS"), "GB")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(int(sys.argv[1]), sys.argv[2:])
