import numpy as np
import pytest
from eddybook import InputError
from eddybook.io.quantities import SST
from eddybook.io.selection import Inputs
from eddybook.io.series import PointSeries
from eddybook.io.table import read_table

CLEAN = "time,sst,mld\n2011-01-12,6.25,91\n2011-01-13,,92\n2011-01-14,-1.5,93\n"


def dated(*dates):
    return (
        CLEAN.replace("2011-01-12", dates[0])
        .replace("2011-01-13", dates[1])
        .replace("2011-01-14", dates[2])
    )


@pytest.fixture
def read(tmp_path):
    def sst(content, date_format=None):
        path = tmp_path / "mooring.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        data = read_table(path, [["sst"], ["mld"]], date_format)
        series = PointSeries.read(Inputs(data, [SST], None), SST, None)
        return list(series.dates.astype("datetime64[m]").astype(str)), list(series.values.round(6))

    return sst


FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf16 unmarked": CLEAN.encode("utf-16-le"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "title": "Station P, time and SST\n\n" + CLEAN,
    "units row": CLEAN.replace("mld\n", "mld\nUTC,°C,m\n").encode("cp1252"),
    "header": CLEAN.replace("time,sst,mld", " Time , SST (deg C),MLD [m]"),
    "empty rows": CLEAN.replace("91\n", "91\n\n,,\n") + ",,\n",
    "kelvin": CLEAN.replace("6.25", "279.4").replace("-1.5", "271.65"),
    "minus sign": CLEAN.replace("-1.5", "−1.5"),
    "-999": CLEAN.replace(",,", ",-999,"),
    "fahrenheit": CLEAN.replace("sst", "sst (°F)").replace("6.25", "43.25").replace("-1.5", "29.3"),
    "a spike": CLEAN.replace(",,", ",62.5,"),
    "a chain": CLEAN.replace("sst,mld", "T_1.5m,T_20m"),
    "flagged": CLEAN.replace("mld", "sst_qc").replace(",,92", ",7,4").replace(",9", ",1"),
    "1e35": CLEAN.replace(",,", ",1e35,"),
    "repeated and out of order": CLEAN + "2011-01-12,6.25,91\n",
    "day first": dated("12.01.2011", "13.01.2011", "14.01.2011"),
    "month first": dated("1/12/2011 12:00 AM", "1/13/2011 12:00 AM", "1/14/2011 12:00 AM"),
    "month names": dated("12 Jan 2011", "13 Jan 2011", "14 Jan 2011"),
    "compact": dated("20110112", "20110113", "20110114"),
    "zones": dated("2011-01-12T00:00:00Z", "2011-01-13T00:00Z", "2011-01-13T20:30:00-03:30"),
}


@pytest.mark.parametrize("form", FORMS)
def test_spreadsheet_forms_read_alike(read, form):
    assert read(FORMS[form]) == (["2011-01-12T00:00", "2011-01-14T00:00"], [6.25, -1.5])


def test_day_and_month_are_never_guessed(read):
    content = dated("01/02/2011", "02/02/2011", "03/02/2011")
    with pytest.raises(InputError, match="--date-format"):
        read(content)
    assert read(content, "%d/%m/%Y")[0][0] == "2011-02-01T00:00"
    assert read(content, "%m/%d/%Y")[0][0] == "2011-01-02T00:00"
    serial = dated("40555", "40556", "40557")
    with pytest.raises(InputError, match="days since"):
        read(serial)
    assert read(serial, "days since 1899-12-30") == read(CLEAN)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no header"),
        ("time,sst\n", "no rows"),
        (CLEAN[:-6], "cut short"),
        (CLEAN.replace("6.25", "6,25"), "line 2: more values"),
        (CLEAN.replace("6.25", "warm"), "line 2: 'warm'"),
        (CLEAN.replace("01-13", "02-30"), "line 3"),
        (CLEAN.replace("mld", "SST"), "two columns"),
        (CLEAN.replace("sst", "sst (psu)"), "psu"),
        (CLEAN + "2011-01-12,7,91\n", "two different"),
        (np.arange(99).tobytes(), "no header|not text"),
    ],
)
def test_faults_are_named(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)
