"""The survey reader gives the clean file's result, or says what is wrong and where."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from codlib import DataWarning, InputError, Survey, read_survey, simulate
from codlib._paths import DATA
from codlib.cli.tabulate import as_csv, as_read
from codlib.readers import lowestoft, workbook

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = """year,area,station,age0,age1,effort
1995,Søndeledfjord,Inner,12,3,1.5
1995,Kragerø,2,1234,0,1
1996,Søndeledfjord,Inner,,4,2
1996,Kragerø,2,7,1,1
1998,Søndeledfjord,Inner,5,0,1
"""
EXPECTED = Survey(pd.read_csv(io.StringIO(CLEAN))).hauls
HEADER, BODY = CLEAN.split("\n", 1)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "survey.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_survey(path, **options)

    return read


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


SAME = {
    "clean": CLEAN,
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",,", ",NA,").replace(",", "   "),
    "decimal commas": EUROPEAN,
    "quoted decimal comma": CLEAN.replace("1.5", '"1,5"'),
    "thousands comma": CLEAN.replace("1234", '"1,234"'),
    "thousands point": EUROPEAN.replace("1234", "1.234"),
    "thousands space": EUROPEAN.replace("1234", "1\xa0234"),
    "title": 'Seine "hauls; year, age 0 and age 1\n\n' + CLEAN,
    "comment like a header": "# columns,year,area,station,age0,age1,effort\n" + CLEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,,\n\n"),
    "placeholder for a missed year": CLEAN.replace("1998", "1997,,,NA,NA,\n1998"),
    "comments": CLEAN.replace("1998", "# 1997, storm\n1998"),
    "repeated header": CLEAN.replace("1998", HEADER + "\n1998"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "stray spaces": CLEAN.replace(",", " , ").replace("Inner", '"Inner"'),
    "case of names": CLEAN.replace("Søndeledfjord,Inner", "SØNDELEDFJORD,inner\u200b", 1),
    "no-break space": CLEAN.replace("Inner", "Inner\xa0"),
    "NA": CLEAN.replace(",,", ",NA,"),
    "dash": CLEAN.replace(",,", ",-,"),
    "other names": "Year,Fjord,Site,0-group,I-group,Effort (hauls)\n" + BODY,
    "species names": "YEAR,bay,site,cod.age.0,cod.age.1,effort\n" + BODY,
    "norwegian": "År,Område,Stasjon,0-gruppe,1-gruppe,Innsats\n" + BODY,
    "name on two lines": 'year,area,station,"Age\n0",age1,effort\n' + BODY,
    "notes left off": HEADER + ",notes\n" + BODY.replace("1.5", "1.5,rain"),
}


@pytest.mark.parametrize("form", SAME)
def test_each_way_of_saving_gives_the_clean_result(read, form):
    pd.testing.assert_frame_equal(read(SAME[form]).hauls, EXPECTED)


@pytest.mark.parametrize(
    "date",
    ["1995-09-21", "21.09.1995", "9/21/1995", "01/02/1995", "21 Sep 1995", "19950921"]
    + ["Sept. 21st 1995", "1995-09-21T10:30:00+02:00", "21/9/1995 10:30", "1995-09", "1995.0"],
)
@pytest.mark.parametrize("column", ["year", "Date"])
def test_a_date_gives_its_year(read, column, date):
    assert list(read(f"{column},age0\n{date},4").years) == [1995]


REFUSED = [
    (CLEAN.replace(",7,", ",-7,"), r"row 5, column 4 \('age0'\): a catch cannot be negative"),
    (CLEAN.replace(",7,", ",few,"), r"row 5, column 4 \('age0'\): a number .* 'few'"),
    ("Title\n\n" + CLEAN.replace(",7,", ",inf,"), "row 7, column 4"),
    (CLEAN.replace(",7,", ",1e999,"), "row 5, column 4"),
    (CLEAN.replace(",7,", ",1_0,"), "row 5, column 4"),
    (CLEAN.replace("1.5", "1,5"), "row 2: the header has 6 columns, but this row has 7"),
    (CLEAN.replace(",7,", ","), "row 5: the header has 6 columns, but this row has 5"),
    (CLEAN.replace("1.5", "0"), "row 2, column 6 .* effort above 0"),
    (CLEAN.replace("1998", ""), "row 6, column 1 .* every row needs its year"),
    (CLEAN.replace("1998", "98"), "row 6, column 1 .* at most 200 years"),
    (CLEAN.replace("1998", "1998.5"), "row 6, column 1 .* whole year"),
    (CLEAN.replace("1998", "1/9/98"), "row 6, column 1 .* four digits"),
    (CLEAN.replace("1998", "1998-13-14"), "row 6, column 1 .* or a date"),
    (CLEAN.replace("1998", "#REF!"), "row 6, column 1"),
    (CLEAN.replace("1998", "Later\n1998"), "row 6: found only 'Later'"),
    (CLEAN.replace("Inner", "", 1), "row 2, column 3 .* needs its station"),
    (CLEAN.replace("Inner", "#REF!", 1), "row 2, column 3 .* spreadsheet error"),
    (CLEAN.replace("Kragerø", '"Kragerø', 1), "row 3: a quotation mark"),
    (CLEAN.replace("area", "site"), r"columns 2 \('site'\) and 3 \('station'\) could both"),
    (CLEAN.replace("year", "season"), "row 1: a survey needs .* The columns are 'season'"),
    (CLEAN.encode() + "1999,Risør,1,1,1,1".encode("cp1252"), "line 7: this line is not UTF-8"),
    (CLEAN.encode("utf-16")[:-1], "is not text"),
    ("year,age0\n98,1\n99,1\n00,1", "row 4, .* four digits"),
    ("date,age0\n34963,1", "row 2, .* day number"),
    ("year;age0\n1995;1,234\n1996;5", "row 2, column 2 .* could be 1234"),
    ("year;age0\n1995;1.234\n1996;5", "row 2, column 2 .* could be 1234"),
    ("year,species,age0\n1995,cod,1\n1995,Cod,1\n1995,saithe,2", "row 4, .* one species"),
    ("year,age,count\n1995,old,1", "row 2, column 2 .* an age"),
    ("year,age,count\n1995,201,1", "from 0 to 200"),
    ("year,age,count\n1995,4,1", "no row is of age 0 or 1"),
    ("year,age0\n1995,NA", "every catch is missing"),
    (HEADER, "no rows of data"),
    ("", "is empty"),
    (bytes(range(256)), "is not text"),
    (b"PK\x03\x04 and no more", "not an xlsx workbook"),
    (b"\xd0\xcf\x11\xe0 as an xls file starts", "Save it again as xlsx or CSV"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=range(len(REFUSED)))
def test_a_fault_is_named_with_its_place(read, content, message):
    with pytest.raises(InputError, match=f"survey.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("year,site,age0,age1\n1,a,0,0\n1,b,0,\n2,a,0,1", "zero at every station in 1\\."),
        (CLEAN + "Source: our logbook", "text below the data, from row 7"),
        (CLEAN + "1998,Total,2,5,0,1", "'Total' is read as one more area"),
        (CLEAN + "1998,Kragerø,02,5,0,1", "02 and 2 are read as different stations"),
        (CLEAN.replace("age1", "age1_seine"), "'age1_seine' is ignored"),
        (CLEAN.encode("mac_roman"), "read as Windows-1252"),
    ],
)
def test_a_likely_mistake_draws_a_warning(read, content, message):
    with pytest.warns(DataWarning, match=message):
        read(content)


def test_options_settle_names_and_decimals(read):
    text = "year;site;station;fry;age0\n1995;A;1;1,234;9\n1996;A;1;5;9"
    columns = {"area": "Site", "age0": "FRY"}
    assert read(text, columns=columns, decimal=",").hauls["age0"].tolist() == [1.234, 5]
    assert read(text, columns=columns, decimal=".").hauls["age0"].tolist() == [1234, 5]
    assert not read(CLEAN, columns={"effort": None}).has("effort")
    for columns, message in [
        ({"age0": "fry"}, "no column 'fry'"),
        ({"age2": "age1"}, "no role for a column"),
        ({"age0": "age1", "age1": "age1"}, "two roles"),
    ]:
        with pytest.raises(InputError, match=message):
            read(CLEAN, columns=columns)


def test_station_names_are_text(read):
    def stations(*names):
        text = "station,year,age0\n" + "".join(f"{name},1995,1\n" for name in names)
        return read(text).hauls["station"].tolist()

    assert stations("#2", "007", "1.10", "1.1") == ["#2", "007", "1.10", "1.1"]
    assert stations("1.0", "2.0", "1") == ["1", "2", "1"]
    assert stations("Å", "A\N{COMBINING RING ABOVE}") == ["Å", "Å"]


def test_the_long_layout_pairs_repeated_hauls_and_invents_no_zero(read):
    text = "year,age,count\n1995,0,5\n1995,0-group,6\n1995,1,1\n1995,1,2\n1996,1,3\n1996,2,9"
    with pytest.warns(DataWarning) as caught:
        hauls = read(text).hauls
    expected = [[1995, 5, 1], [1995, 6, 2], [1996, np.nan, 3]]
    np.testing.assert_array_equal(hauls[["year", "age0", "age1"]], expected)
    assert "age 2 or more" in str(caught[0].message)
    assert "the first in row 6" in str(caught[1].message)


def test_a_workbook_with_a_title_dates_and_a_sheet_of_notes(read):
    table = pd.read_csv(io.StringIO(CLEAN)).astype(object)
    table["year"] = [datetime.date(year, 9, 20) for year in table["year"]]
    rows = [["Cod"], [], list(table), *table.where(table.notna(), None).to_numpy().tolist()]
    survey = read(xlsx(About=[["Read me"]], Hauls=rows))
    pd.testing.assert_frame_equal(survey.hauls, EXPECTED)


def test_two_sheets_of_data_need_a_choice(read):
    content = xlsx(A=[["year", "age0"], [1995, 1]], B=[["year", "age0"], [1995, 1.234]])
    assert read(content, sheet="b").hauls["age0"].tolist() == [1.234]
    with pytest.raises(InputError, match="Name the sheet"):
        read(content)
    with pytest.raises(InputError, match="no sheet 'C'"):
        read(content, sheet="C")


def test_a_formula_gives_its_saved_result_and_is_never_taken_for_missing(read):
    content = xlsx(A=[["year", "age0"], [1995, "=2+3"], [1996, 1]])
    with pytest.raises(InputError, match="sheet 'A', row 2, column 2 .* saved result"):
        read(content)
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(saved := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            xml = old.read(name)
            for empty in (b"<v></v>", b"<v />", b"<v/>"):
                xml = xml.replace(empty, b"<v>5</v>")
            new.writestr(name, xml)
    assert read(saved.getvalue()).hauls["age0"].tolist() == [5, 1]


def test_limits(read, tmp_path, monkeypatch):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_survey(tmp_path / "big.csv")
    with pytest.raises(InputError, match="limit of 1,000,000 rows"):
        read("year,age0\n" + "1,1\n" * 1_000_001)
    with pytest.raises(InputError, match="limit of 1,000 columns"):
        read("year,age0" + ",x" * 999 + "\n1,1")
    with pytest.raises(InputError, match="limit of 10,000,000 cells"):
        read("year,age0\n1,1" + "," * 10_000_000)
    with pytest.raises(InputError, match="stations times years"):
        read("year,site,age0\n" + "".join(f"{i},s{i},1\n" for i in range(4000)))
    monkeypatch.setattr(workbook, "MAX_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        read(xlsx(A=[["year", "age0"], [1995, 1]]))


def test_a_path_that_is_no_file(tmp_path):
    for path, message in [(tmp_path, "is a folder"), (tmp_path / "none.csv", "cannot be read")]:
        with pytest.raises(InputError, match=message):
            read_survey(path)


@pytest.mark.parametrize("labels", [{}, {"area": ["=1+1", "-"], "station": ["@a", "+1, b"]}])
def test_what_show_prints_reads_back(read, labels):
    survey = Survey(pd.DataFrame({"year": [1995, 1997], "age0": [1.234, 5], **labels}))
    again = read(as_csv(as_read(survey)))
    pd.testing.assert_frame_equal(again.hauls, survey.hauls)
    assert [again.has(column) for column in ("area", "age1")] == [bool(labels), False]


def test_the_shipped_survey_is_marked_as_simulated(read):
    survey = read_survey(DATA / "simulated-survey.csv")
    pd.testing.assert_frame_equal(survey.hauls, simulate.survey(seed=1).hauls)
    assert (survey.origin, read(CLEAN).origin) == ("simulated", "real")


@pytest.mark.parametrize(
    "content", [*SAME.values(), "yr,fry\n1995,1500\n1996,2"], ids=[*SAME, "two columns"]
)
def test_a_survey_is_not_taken_for_a_lowestoft_file(tmp_path, content):
    path = tmp_path / "survey.dat"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    assert not lowestoft.recognises(path)
