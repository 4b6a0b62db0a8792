"""Files as people save them."""

import json
import re
import subprocess
import sys
from io import BytesIO, StringIO
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

import pvbtutor as pvb
from pvbtutor import limits
from pvbtutor.study import sample_of

INTAKE = Path(__file__).parents[1] / "data" / "intake"
CASES = [
    json.loads(line) for line in (INTAKE / "cases.jsonl").read_text(encoding="utf-8").splitlines()
]
CLEAN = (INTAKE / "clean.csv").read_text(encoding="utf-8")
FRAME = pd.read_csv(INTAKE / "clean.csv")
COUNTS = (40, 10, 10, 5, 45, 150)
WORDS = {
    "one_two.csv": ["Column 'test'", "1 and 2", "positive="],
    "nines.csv": ["Column 'disease' has 999", "missing=[999]"],
    "typo.csv": ["Column 'test' has 'l' in row 262"],
    "flagged.csv": ["Nobody is unverified", "verified='verified'"],
    "no_test_result.csv": ["1 patient", "left out", "row 262"],
}


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    file = BytesIO(content) if isinstance(content, bytes) else content
    return pvb.read_study(file, **{"test": "test", "disease": "disease", **options})


def refusal(content, **options):
    with pytest.raises(pvb.StudyError) as caught:
        read(content, **options)
    return str(caught.value)


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']}-{case['expect'][:4]}")
def test_intake_cases(case, recwarn):
    path, expect = INTAKE / case["file"], case["expect"]
    if expect.startswith("refuse"):
        said = refusal(path, **case["options"])
    else:
        study = read(path, **case["options"])
        said = " ".join(study.notes)
        assert [str(warning.message) for warning in recwarn] == [said] * bool(said)
    if expect.startswith("same"):
        result = pvb.bg(study, interval=None)
        assert study.counts == COUNTS
        assert (result["Se"], result["Sp"]) == pytest.approx((12 / 17, 0.9375))
    assert said == "" if expect == "same" else all(w in said for w in WORDS[case["file"]])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(("separator", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r")])
def test_encodings_and_separators(encoding, separator, end):
    text = CLEAN.replace("test", "Résultat").replace(",", separator).replace("\n", end)
    assert read(text.encode(encoding), test="résultat").counts == COUNTS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Тест", "cp1251"), ("Zkouška č", "cp1250"), ("検査", "cp932"), ("Prüfung", "mac_roman")],
)
def test_a_column_name_settles_the_code_page(name, encoding):
    study = read(CLEAN.replace("test", name).encode(encoding), test=name)
    assert study.counts == COUNTS
    assert "guessed" in study.reading.source


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Audit, 2020; draft\n\n" + CLEAN,
        "Columns:,test\n" + CLEAN,
        "\n\n" + CLEAN.replace("\n", "\n\n") + ",,\n \n",
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "|"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", ",\n").replace("disease,", "disease"),
        CLEAN.replace("\n9,", "\nid,test,disease\n9,"),
        CLEAN.replace("\n9,", '\n"nine,\nor so",').replace("id", '"patient\nid"'),
        re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
        CLEAN.rstrip("\n") + "\x1a",
    ],
    ids=range(12),
)
def test_layouts(text):
    study = read(text)
    assert (study.counts, study.notes, len(study.covariates)) == (COUNTS, (), 1)


def test_totals_and_footnotes_are_left_out_aloud():
    study = read(CLEAN + "Total,60,45\n\nExported on Monday\n")
    assert study.counts == COUNTS
    left_out = {reason: list(rows) for reason, rows in study.reading.left_out.items()}
    assert left_out == {"a total": [262], "empty": [263], "a footnote": [264]}
    assert len(study.notes) == 2
    assert "Left out, a total: row 262" in repr(study)
    assert "row 262" in study._repr_html_()


def test_rows_are_numbered_as_in_a_spreadsheet():
    text = 'sep=,\nTitle\n\nid,test,disease\n"two\nlines",1,1\n\n3,x,0\n4,0,0\n'
    assert "'x' in row 6," in refusal(text)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + ",60,45\n", "60 in row 262"),
        (CLEAN.replace("\n9,", "\n9,1,"), "more cells than column names in row 10"),
        (CLEAN.replace(",disease", ",disease\n0,1,1,1", 1), "more cells than column names"),
        (CLEAN.replace("\n9,", '\n"9,').replace("\n20,", '\n20",'), "quotation mark .* row 10"),
        (CLEAN + '"261,1,1', "quotation mark"),
        ("7,1,1\n8,0,\n" + CLEAN, "patients above them, in rows 1 and 2"),
        (CLEAN.replace("id", "test"), "2 columns are called 'test'"),
        (CLEAN.replace("test", "tests"), "Did you mean 'tests'"),
        (CLEAN.replace(",", ""), "no columns separated"),
        ("id,test,disease\n", "no patient"),
        (CLEAN.replace("\n99,", "\n9\x009,"), "Line 100 .* zero byte"),
        (" \n", "nothing in"),
        (b"\xef\xbb\xbf", "no columns"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a CSV"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"$FL2 cut short", "damaged"),
        (b"\xef\xbb\xbftest,disease\n\xff,1", "'test' has 'ÿ' in row 2"),
    ],
    ids=range(17),
)
def test_broken_files(content, message):
    assert re.search(message, refusal(content))


def test_one_stray_byte_does_not_garble_the_rest():
    text = pd.DataFrame({"site": "Zürich", **FRAME}).to_csv(index=False).encode()
    study = read(text.replace("ü".encode(), "ü".encode("cp1252"), 1))
    assert set(study.to_frame()["site"]) == {"Zürich"}


def test_a_short_row_is_noted():
    assert "fewer cells than column names in row 262" in read(CLEAN + "261,1").notes[0]


def test_sources_and_their_options(tmp_path):
    assert read(StringIO(CLEAN)).counts == COUNTS
    assert pvb.read_study(str(INTAKE / "clean.csv"), test="test", disease="disease").n == 260
    assert "Did you mean 'clean.csv'?" in refusal(INTAKE / "claen.csv")
    assert "folder" in refusal(tmp_path)
    assert "pvb.Study" in refusal(FRAME)
    assert "not an Excel" in refusal(CLEAN, sheet="A")
    assert "not the name of an encoding" in refusal(CLEAN, encoding="klingon")
    polish = CLEAN.replace("id", "Płeć").encode("cp1250")
    assert read(polish, encoding="cp1250").covariates == ["Płeć"]


@pytest.mark.parametrize(
    ("module", "limit", "file"),
    [
        (limits, "MAX_FILE_BYTES", "clean.csv"),
        (limits, "MAX_ROWS", "clean.csv"),
        (limits, "MAX_ROWS", "workbook.xlsx"),
        (limits, "MAX_WORKBOOK_BYTES", "workbook.xlsx"),
    ],
)
def test_limits(monkeypatch, module, limit, file):
    monkeypatch.setattr(module, limit, 100)
    assert "limit" in refusal(INTAKE / file)


@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ","), (",", ",")])
def test_measurements_keep_their_values(separator, decimal):
    frame = FRAME.assign(bmi=np.random.default_rng(0).normal(26, 4, 260).round(2))
    text = frame.to_csv(index=False, sep=separator, decimal=decimal)
    assert read(text).to_frame()["bmi"].to_numpy() == pytest.approx(frame["bmi"].to_numpy())
    with pytest.raises(pvb.StudyError, match="'2x' in row 262"):
        pvb.ebg(read(text + separator.join(["261", "1", "1", "2x"])), covariates="bmi")


def workbook(change=lambda book: None):
    book = openpyxl.load_workbook(INTAKE / "workbook.xlsx")
    change(book)
    saved = BytesIO()
    book.save(saved)
    return saved.getvalue()


def test_sheets():
    with_notes = workbook(lambda book: book.create_sheet("Notes", 0).append(["Read", "me"]))
    assert read(with_notes).counts == COUNTS
    assert "'Notes' and 'Patients'" in refusal(with_notes, test="scan", disease="biopsy")
    twice = workbook(lambda book: book.copy_worksheet(book.active).append([1, 1]))
    assert "sheet='Patients'" in refusal(twice)
    assert read(twice, sheet="patients copy").counts.s1 == 41
    assert "no sheet called 0" in refusal(twice, sheet=0)


@pytest.mark.parametrize(("cell", "words"), [("#REF!", "#REF!"), ("=A4", "never calculated")])
def test_a_failed_formula_is_not_an_unverified_patient(cell, words):
    message = refusal(workbook(lambda book: book.active.cell(4, 2, cell)))
    assert words in message
    assert "row 4," in message


def test_merged_cells_and_hidden_rows():
    def change(book):
        book.active.merge_cells("B5:B6")
        book.active.row_dimensions[7].hidden = True

    study = read(workbook(change))
    assert study.counts == COUNTS
    assert "hidden" in study.notes[0]
    assert "row 7." in study.notes[0]


def test_old_excel():
    assert read(INTAKE / "old.xls", count="n", sheet="Counts").counts == COUNTS
    assert "'#REF!' in row 3" in refusal(INTAKE / "old.xls", count="n", sheet="Broken")


@pytest.fixture(params=["dta", "sav"])
def labelled(request, tmp_path):
    def write(frame, **labels):
        path = tmp_path / f"study.{request.param}"
        getattr(pyreadstat, f"write_{request.param}")(frame, path, variable_value_labels=labels)
        return path

    return write


def test_labels_settle_the_codes(labelled):
    frame = FRAME.assign(test=FRAME["test"] + 1, disease=(2 - FRAME["disease"]).fillna(9))
    labels = {"test": {1: "Negative", 2: "Positive"}, "disease": {1: "Yes", 2: "No", 9: "Not done"}}
    study = read(labelled(frame, **labels))
    assert (study.counts, study.notes) == (COUNTS, ())
    assert "2 (labelled 'Positive')" in repr(study)
    assert "either could mean positive" in refusal(labelled(frame))


def test_labels_that_contradict_their_codes(labelled):
    path = labelled(FRAME.assign(test=1 - FRAME["test"]), test={0: "Positive", 1: "Negative"})
    assert "contradicts" in refusal(path)
    for value in (0, "positive"):
        assert read(path, positive={"test": value}).counts == COUNTS


def test_labels_that_are_not_understood_are_shown(labelled):
    study = read(labelled(FRAME, test={0: "Clear", 1: "Ischaemia"}))
    assert study.counts == COUNTS
    assert "1 (labelled 'Ischaemia') was read as positive" in " ".join(study.notes)


def test_labelled_covariates(labelled):
    frame = FRAME.assign(site=[1, 2, 3, 4] * 65, age=[999, *range(259)])
    study = read(labelled(frame, site=dict(enumerate("ABCD", 1)), age={999: "Unknown"}))
    assert list(sample_of(study).patterns("site").covariates["site"].cat.categories) == list("ABCD")
    with pytest.raises(pvb.StudyError, match=r"missing in 1 row: row 1\."):
        sample_of(study).patterns("age")


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_versions(version):
    saved = BytesIO()
    FRAME.to_stata(saved, version=version, write_index=False)
    assert read(saved.getvalue()).counts == COUNTS


def test_format_libraries_are_loaded_only_when_needed():
    heavy = {"openpyxl", "xlrd", "pyreadstat", "jinja2", "matplotlib"}
    code = f"import sys, pvbtutor; assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
