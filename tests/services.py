"""SWDI, IEM, MRMS and the Census geocoder on the loopback address, with the quirks that the real ones are known for."""

import csv
import datetime as dt
import email
import gzip
import io
import re
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pandas as pd

MESH, XML = "MESH_Max_1440min_00.50", '<?xml version="1.0" encoding="UTF-8"?>'
COLUMNS = ["time", "lon", "lat", "size", "prob", "severe", "radar"]
NO_CELLS = [("1900", "2005"), ("2007-06", "2008-04"), ("2008-11", "2009-04")]
REPORT_HEADER = "VALID,VALID2,LAT,LON,MAG,WFO,TYPECODE,TYPETEXT,CITY,COUNTY,STATE,SOURCE,REMARK,UGC,UGCNAME,QUALIFIER"
CELL_HEADER = (
    "VALID,STORM_ID,NEXRAD,AZIMUTH,RANGE,TVS,MESO,POSH,POH,MAX_SIZE,VIL,MAX_DBZ,MAZ_DBZ_H,TOP,DRCT,SKNT,LAT,LON"
)


def rows(*items):
    """From (UTC time, lon, lat, size), and for a cell maybe its chances of hail and of severe hail, and its radar."""
    whole = [(*item, *(100, 60, "KFWS")[len(item) - 4 :]) for item in items]
    return pd.DataFrame(whole, columns=COLUMNS).astype({"time": "datetime64[s]"})


NO_ROWS = rows()


class Services:
    """`faults` are played one for each request, in order; None lets a request through. `broken` fails every path that
    it matches. SWDI's holes and lateness are rows that `cells` has and `signatures` lacks."""

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.services = self
        self.reset()
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()

    def reset(self):
        self.signatures = self.cells = self.reports = NO_ROWS
        # Its `size` is a gust in mph, or 0 for damage.
        self.wind = NO_ROWS
        self.addresses, self.requests, self.uploads, self.faults, self.broken = {}, [], [], [], None
        # Whether SWDI has its table of all cells, and replies to give word for word, by a pattern of their path.
        self.has_all_cells, self.saved = True, {}
        # MESH files by their stamp, the paths that never answer, and the clients' ports.
        self.grids, self.hanging, self.connections = {}, None, set()
        # Makes the MESH file of any stamp.
        self.grid_at = None

    def environment(self):
        base = f"http://127.0.0.1:{self._server.server_port}"
        return {
            "HAILCHI_SWDI_URL": f"{base}/swdiws",
            "HAILCHI_IEM_URL": base,
            "HAILCHI_CENSUS_URL": base,
            "HAILCHI_MRMS_URL": f"{base}/mrms",
            "HAILCHI_MRMS_MIRROR_URL": f"{base}/mirror",
        }

    def asked(self, pattern):
        return [path for path in self.requests if re.search(pattern, path)]

    def swdi(self, path, query):
        table, first, end, limit = re.fullmatch(r"/swdiws/csv/(nx3hail\w*)/(\d{8}):(\d{8})(?:/(\d+))?", path).groups()
        start, end = pd.Timestamp(first), pd.Timestamp(end)
        if end - start > dt.timedelta(hours=744):
            return 500, "error,The date range must be 744 hours or less"
        if table != "nx3hail" and not (table == "nx3hail_all" and self.has_all_cells):
            return 500, "error,No such dataset"
        found = _within(self.signatures, start, end, query.get("bbox", "-180,-90,180,90").split(","))
        found = found if table == "nx3hail_all" else found[(found["prob"] == 100) & (found["size"] > 0)]
        lines = [
            f"{r.time:%Y-%m-%dT%H:%M:%SZ},{r.radar},E1,{r.prob},{r.severe},{r.size},{r.lat:.3f},{r.lon:.3f}"
            for r in found.head(int(limit or len(found))).itertuples()
        ]
        header = ["ZTIME,WSR_ID,CELL_ID,PROB,SEVPROB,MAXSIZE,LAT,LON"] if lines else []
        return 200, "\n".join([*header, *lines, "summary", f"count,{len(lines)}", "totalTimeInSeconds,0.1"])

    def iem(self, path, query):
        start, end = (pd.Timestamp(query[name]).tz_localize(None) for name in ("sts", "ets"))
        if path.endswith("/lsr.py"):
            box = [query[side] for side in ("west", "south", "east", "north")]
            found = _within(self.reports, start, end, box)
            lines = [
                f"{r.time:%Y%m%d%H%M},{r.time:%Y/%m/%d %H:%M},{r.lat},{r.lon},{size},FWD,{kind},A, B,C,TX,Public,,T,C,M"
                for r in found.itertuples()
                if r.time.year >= 2003
                for size, kind in ((r.size, "H,HAIL"), (2.5, "R,HEAVY RAIN"))
            ]
            lines += [
                f"{r.time:%Y%m%d%H%M},,{r.lat},{r.lon},{gust_or_damage(r.size)},A,C,TX,Public,,T,C,M"
                for r in _within(self.wind, start, end, box).itertuples()
                if "type" not in query
            ]
            return 200, "\n".join([REPORT_HEADER, *lines, ""])
        radars = query["radar"].split(",") if "radar" in query else []
        if (end - start).days * (len(radars) or 150) > 1500:
            return 422, "Request is too large"
        found = _within(self.cells, start, end, [-180, -90, 180, 90])
        found = found[found["size"] >= float(query.get("min_hail_size", 0))]
        lines = [
            f"{r.time:%Y%m%d%H%M},E1,{r.radar[1:]},1,1,NONE,0,{r.severe},{r.prob},{r.size},1,1,1,1,1,1,{r.lat},{r.lon}"
            for r in found.itertuples()
            if r.radar[1:] in (radars or [r.radar[1:]]) and not any(a <= str(r.time) < b for a, b in NO_CELLS)
        ]
        return 200, "\n".join([CELL_HEADER, *lines, ""]) if lines else "ERROR: no results found for your query"

    def mrms(self, path, query):
        keys = {
            f"CONUS/{MESH}/{stamp:%Y%m%d}/MRMS_{MESH}_{stamp:%Y%m%d-%H%M%S}.grib2.gz": content
            for stamp, content in sorted(self.grids.items())
        }
        if query.get("list-type") == "2":
            first = int(query.get("continuation-token", 0))
            listed = [key for key in keys if key.startswith(query["prefix"])]
            page = "".join(f"<Contents><Key>{key}</Key></Contents>" for key in listed[first : first + 2])
            more = f"<NextContinuationToken>{first + 2}</NextContinuationToken>" * (first + 2 < len(listed))
            return (
                200,
                f'{XML}<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/">{page}{more}</ListBucketResult>',
            )
        content = keys.get(path.removeprefix("/mrms/"))
        if content := content or (self.grid_at and self.grid_at(dt.datetime.strptime(path[-24:-9], "%Y%m%d-%H%M%S"))):
            return 200, gzip.compress(content)
        return 404, f"{XML}<Error><Code>NoSuchKey</Code></Error>"

    def mirror(self, path, query):
        named = re.fullmatch(
            rf"/mirror/(\d{{4}})/(\d\d)/(\d\d)/mrms/ncep/MESH_Max_1440min/{MESH}_(\1\2\3-\d{{6}}).grib2.gz", path
        )
        content = named and self.grids.get(dt.datetime.strptime(named[4], "%Y%m%d-%H%M%S"))
        return (200, gzip.compress(content)) if content else (404, "<html>Not Found</html>")

    def census(self, content_type, body):
        message = email.message_from_bytes(f"Content-Type: {content_type}\n\n".encode() + body)
        form = {
            p.get_param("name", header="content-disposition"): p.get_payload(decode=True) for p in message.get_payload()
        }
        if form.get("benchmark") != b"Public_AR_Current":
            return 400, "Benchmark cannot be empty"
        self.uploads.append(form["addressFile"].decode())
        if self.uploads[-1].count("\n") > 200:
            return 504, "Gateway Timeout"
        reply = io.StringIO()
        for number, street, town, state, code in reversed(list(csv.reader(io.StringIO(self.uploads[-1])))):
            match = self.addresses.get(street, "No_Match")
            tail = (
                [match]
                if isinstance(match, str)
                else ["Match", "Exact", street.upper(), f"{match[0]},{match[1]}", "1", "L"]
            )
            csv.writer(reply, quoting=csv.QUOTE_ALL).writerow([number, f"{street}, {town}, {state}, {code}", *tail])
        return 200, reply.getvalue()


def gust_or_damage(mph):
    return f"{mph},FWD,G,TSTM WND GST" if mph else "None,FWD,D,TSTM WND DMG"


def _within(table, start, end, box):
    west, south, east, north = map(float, box)
    lon, lat, times = (table[name].to_numpy() for name in ("lon", "lat", "time"))
    return table[
        (west <= lon) & (lon <= east) & (south <= lat) & (lat <= north) & (start.asm8 <= times) & (times < end.asm8)
    ]


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        url, services = urlsplit(self.path), self.server.services
        answer = {"swdiws": services.swdi, "mrms": services.mrms, "mirror": services.mirror}
        self._send(*answer.get(url.path.split("/")[1], services.iem)(url.path, dict(parse_qsl(url.query))))

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        right = self.path == "/geocoder/locations/addressbatch"
        self._send(*self.server.services.census(self.headers["Content-Type"], body) if right else (404, ""))

    def _send(self, status, text):
        services = self.server.services
        services.requests.append(self.path)
        services.connections.add(self.client_address)
        while services.hanging and re.search(services.hanging, self.path):
            time.sleep(0.05)
        status, text = next((own for path, own in services.saved.items() if re.search(path, self.path)), (status, text))
        fault = services.faults.pop(0) if services.faults else None
        if fault == "500" or (services.broken and re.search(services.broken, self.path)):
            status, text = 500, "Internal Server Error"
        elif fault == "refuse":
            status, text = 500, "error,Bad request"
        elif fault == "html":
            text = "<!DOCTYPE html><html><body>Down for maintenance</body></html>"
        elif fault == "cut":
            text = text[: -len(text) // 4]
        elif fault == "miscount":
            text = re.sub(r"\n.*", "", text, count=1)
        elif fault == "slow":
            time.sleep(0.3)
            self.close_connection = True
            return
        content = text if isinstance(text, bytes) else text.encode()
        self.close_connection |= fault == "dropped"
        self.send_response(status)
        self.send_header("Content-Length", str(len(content) + 100 * (fault == "dropped")))
        self.end_headers()
        with suppress(ConnectionError):
            self.wfile.write(content)

    def log_message(self, *arguments):
        pass
