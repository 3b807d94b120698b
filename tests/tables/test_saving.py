"""The same events, however the file was saved."""

import gzip
import io
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pytest

from hailchi import InputError
from hailchi.errors import OpenQuestions
from hailchi.evidence import samples
from hailchi.tables import containers, delimited
from tests.helpers import LAUREL, read

TEXT, CLEAN = LAUREL.read_text(), samples.laurel().events
TABLE = pd.read_csv(LAUREL, parse_dates=["time"])
HEADER, _, BODY = TEXT.partition("\n")
ACCENTED = TEXT.replace("\n", ",Mézières\n")


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, own in files.items():
            archive.writestr(name, own)
    return content.getvalue()


def workbook(*sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        pd.DataFrame({"About": ["Hail near Laurel"]}).to_excel(book, sheet_name="Cover", index=False)
        for sheet in sheets:
            naive = TABLE.assign(time=TABLE["time"].dt.tz_localize(None)).rename(columns={"time": "Time (UTC)"})
            naive.to_excel(book, sheet_name=sheet, index=False, startrow=2, startcol=1)
    return content.getvalue()


SAVED = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "cp1252": ACCENTED.encode("cp1252"),
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "empty rows": TEXT.replace("\n", "\n,,,\n\n"),
    "tabs": TEXT.replace(",", "\t"),
    "semicolons": "sep=;\n" + TEXT.replace(",", ";").replace(".", ","),
    "quoted and padded": "".join('"' + line.replace(",", '", "') + '"\n' for line in TEXT.splitlines()),
    "title": "Hail, by time\nDate:,2010-01-21\n\n" + TEXT.upper(),
    "trailing separator": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "pasted twice": TEXT + TEXT,
    "gz": gzip.compress(TEXT.encode()),
    "zip": zipped({"__MACOSX/._a.csv": b"\0\5", "README.txt": "Hello", "in/a.csv.gz": gzip.compress(TEXT.encode())}),
    "xlsx": workbook("Data"),
    "xlsx in gz": gzip.compress(workbook("Data")),
    "parquet": TABLE.assign(time=TABLE["time"].dt.tz_convert("Asia/Tokyo")).to_parquet(),
}


def assert_is_laurel(reading):
    pd.testing.assert_frame_equal(reading.events, CLEAN, atol=1e-6, rtol=0)
    assert reading.set_aside.empty


@pytest.mark.parametrize("way", SAVED)
def test_tables(way):
    assert_is_laurel(read(SAVED[way], "no ending"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("crs", [4326, 3857, 2254])
@pytest.mark.parametrize("ending", ["geojson", "gpkg", "shp", "parquet"])
def test_gis_files_in_any_coordinate_system(ending, crs, tmp_path):
    points = geopandas.points_from_xy(TABLE["lon"], TABLE["lat"], crs=4326)
    layer = geopandas.GeoDataFrame(pd.read_csv(LAUREL)[["time", "severe_probability"]], geometry=points).to_crs(crs)
    (layer.to_parquet if ending == "parquet" else layer.to_file)(tmp_path / f"hail.{ending}")
    files = {path.name: path.read_bytes() for path in tmp_path.glob("hail.*")}
    assert_is_laurel(read(zipped(files)))
    if ending == "shp" and crs != 4326:
        del files["hail.prj"]
        with pytest.raises(OpenQuestions, match="--crs"):
            read(zipped(files))
        assert_is_laurel(read(zipped(files), crs=f"EPSG:{crs}"))


def test_two_likely_sheets_are_asked_about():
    with pytest.raises(OpenQuestions, match="--sheet"):
        read(workbook("May", "June"))
    assert_is_laurel(read(workbook("May", "June"), sheet="June"))


@pytest.mark.parametrize("seed", range(12))
def test_where_blocks_end_changes_nothing(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    endings = rng.choice([",a", ',"b,c"', ',"d\ne"', ",f,g", ",h\n", ',1"', ",é"], 46, p=[0.7] + [0.05] * 6)
    text = (
        HEADER
        + ",note\n"
        + "".join(f"{line}{ending}\n" for line, ending in zip(BODY.splitlines(), endings, strict=True))
    )
    whole = read(text)
    monkeypatch.setattr(delimited, "HEAD_CHARS", 400)
    monkeypatch.setattr(delimited, "BLOCK_CHARS", int(rng.integers(30, 300)))
    pieces = read(text)
    assert len(whole.events) == (endings != ",f,g").sum()
    pd.testing.assert_frame_equal(pieces.events, whole.events)
    assert pieces.set_aside["line"].tolist() == whole.set_aside["line"].tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (" \n\n", "is empty"),
        (np.random.default_rng(0).bytes(3000), "binary"),
        (b"%PDF-1.7", "is a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1", "Save it as .xlsx"),
        ("<html><body>Oops", "web page"),
        ('{"a": 1}', "found no column"),
        ('[{"a": 1}, 2]', "not a whole GeoJSON"),
        ('{"type": "FeatureCollection", "features": [', "not a whole GeoJSON"),
        (b"PAR1 and no more", "Parquet"),
        (b"SQLite format 3\0 and no more", "geopackage"),
        (SAVED["gz"][:-40], "cut short"),
        (SAVED["xlsx"][:2000], "cut short"),
        (zipped({"a.pdf": "x"}), "holds no table"),
        (zipped({"[Content_Types].xml": "x"}), "Excel workbook"),
        (BODY, "header row"),
        (",".join(map(str, range(1500))), "the limit is 1,000"),
        ("a," * 700_000, "line of over"),
        (zipped({"a.csv": b"1,2\n" * 6_000_000}), "200 times"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "file",
)
def test_refusals_name_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("way", ["crlf", "gz"])
def test_the_limit_on_unpacked_size(way, monkeypatch):
    monkeypatch.setattr(containers, "MAX_BYTES", 1500)
    with pytest.raises(InputError, match="over the limit"):
        read(SAVED[way])


@pytest.mark.parametrize("way", ["crlf", "utf-16", "zip", "xlsx", "parquet"])
def test_a_damaged_file_is_read_or_refused_but_never_crashes(way):
    rng, original = np.random.default_rng(0), SAVED[way] if isinstance(SAVED[way], bytes) else SAVED[way].encode()
    for _ in range(25):
        content = np.frombuffer(original, np.uint8).copy()
        content[rng.integers(0, len(content), 4)] = rng.integers(0, 256, 4)
        try:
            reading = read(content.tobytes())
        except InputError:
            continue
        assert reading.account.read == len(reading.events) + reading.account.merged + len(reading.set_aside)
