"""Values reach the study as they were stored, and a column that is not used does no harm."""

import gzip
import tracemalloc
from datetime import timedelta
from decimal import Decimal
from io import BytesIO
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from openpyxl.styles import Font
from test_formats import (
    COUNTS,
    FRAME,
    ROWS,
    assert_clean,
    ods,
    read,
    refusal,
    rewritten,
    text,
    xlsx,
    zipped,
)

import pvbtutor as pvb
from pvbtutor.reading.formats.files import File
from pvbtutor.reading.formats.frames import as_table


def cells_of(content, name):
    return File.open(BytesIO(content)).table([name]).frame[name]


def formatted(rows, column, number_format):
    def change(sheet):
        for cell in sheet[column][1:]:
            cell.number_format = number_format

    return xlsx(rows, change)


def with_extra(value, usual=1):
    return [[*ROWS[0], "extra"], [*ROWS[1], value], *([*row, usual] for row in ROWS[2:])]


PERCENTAGES = {0.53: "53%", 0.07: "7%", 1: "100%", 0: "0%", -0.0000123: "-0.00123%"}
PERCENTAGES |= {0.1 + 0.2: "30%", 0.123456789012: "12.3456789012%", 0.12345: "12.3450%"}


@pytest.mark.parametrize("number_format", ["0%", "0.00%", '[Red]0.0%;-0%;"none"'])
def test_excel_percentages_are_text_at_full_precision(number_format):
    content = formatted([["id", "x"], *enumerate(PERCENTAGES)], "B", number_format)
    assert cells_of(content, "x").tolist() == list(PERCENTAGES.values())


@pytest.mark.parametrize("number_format", ['0"%"', r"0\%", "0_%"])
def test_a_percent_sign_that_is_only_a_unit_changes_nothing(number_format):
    assert cells_of(formatted([["id", "x"], [1, 53]], "B", number_format), "x").tolist() == [53]


def test_opendocument_percentages_are_text_at_full_precision():
    cell = '<table:table-cell office:value-type="percentage" office:value="{}"/>'
    content = ods([["id", "x"], *([1, cell.format(value)] for value in PERCENTAGES)])
    assert cells_of(content, "x").tolist() == list(PERCENTAGES.values())


def test_probabilities_may_be_shown_as_percentages():
    rows = [[*ROWS[0], "p"], *([*row, 5 / 6 if row[1] else 0.25] for row in ROWS[1:])]
    frame = read(formatted(rows, "D", "0%"), probability="p").to_frame()
    np.testing.assert_allclose(frame["p"], [row[3] for row in rows[1:]], rtol=1e-14)


def test_stata_floats_stay_single(tmp_path):
    scores = np.float32([0.7, 0.1, np.nan])
    pd.DataFrame({"x": scores}).to_stata(tmp_path / "x.dta", write_index=False)
    cells = cells_of((tmp_path / "x.dta").read_bytes(), "x")
    assert cells.dtype == np.float32
    np.testing.assert_array_equal(cells, scores)


@pytest.mark.parametrize("repeats", [1, 700])
def test_codes_that_look_like_decimals_stay_as_written(repeats):
    codes = ["007", *(f"1.{ward}" for ward in range(1, 30))] * repeats
    assert cells_of(text([["id", "x"], *enumerate(codes)]), "x").tolist() == codes


@pytest.mark.parametrize(
    ("kind", "date_format"), [("dta", "%td"), ("sav", "DATE11"), ("xport", "DATE9.")]
)
def test_an_impossible_date_matters_only_if_used(tmp_path, kind, date_format):
    frame = FRAME.assign(seen=[1e15, *[1.0] * (len(FRAME) - 1)])[["seen", "test", "disease"]]
    write = getattr(pyreadstat, f"write_{kind}")
    write(frame, tmp_path / "study", variable_format={"seen": date_format})
    content = (tmp_path / "study").read_bytes()
    assert_clean(content)
    assert "'seen' holds an impossible date" in refusal(content, score="seen")


def odd_workbooks():
    yield formatted(with_extra(1e15), "D", "yyyy-mm-dd")
    yield xlsx(with_extra("#DIV/0!"))
    yield rewritten(xlsx(with_extra(7777)), ('t="n"><v>7777', 't="d"><v>2023-02-30'))
    yield rewritten(xlsx(with_extra(7777)), ("<v>7777", "<v>NaN"))
    for kind, value in [("date", 'date-value="0000-00-00"'), ("float", 'value="1.#INF"')]:
        yield ods(with_extra(f'<table:table-cell office:value-type="{kind}" office:{value}/>'))


@pytest.mark.parametrize("case", range(6))
def test_an_odd_cell_in_a_workbook_matters_only_if_used(case):
    content = list(odd_workbooks())[case]
    assert_clean(content)
    assert "'extra'" in refusal(content, score="extra")


def test_a_sheet_is_found_whatever_its_file_is_called():
    def strike(sheet):
        sheet["B3"].font = Font(strike=True)
        sheet.parent.create_sheet("Notes", 0)

    content = rewritten(xlsx(ROWS, strike), ('Target="/xl/worksheets', 'Target="worksheets'))
    parts = ZipFile(BytesIO(rewritten(content, (r"workbook\.xml", "workbook2.xml"))))
    renamed = {
        name.replace("workbook.", "workbook2."): parts.read(name) for name in parts.namelist()
    }
    for book in (content, zipped(renamed)):
        assert "struck through" in read(book).notes[0]


def test_a_stray_byte_in_a_file_marked_as_utf8_does_not_stop_it():
    assert_clean(b"\xef\xbb\xbf" + text(with_extra("caf?")).replace(b"?", b"\xe9"))


@pytest.mark.parametrize(
    "cells", [[b"\xff", b"a"], ["\udcff", "a"], [Decimal("sNaN"), 1], [[1], {"a": 2}]]
)
def test_odd_objects_in_a_frame_matter_only_if_used(cells):
    frame = FRAME.assign(extra=pd.Series(cells * (len(FRAME) // 2), dtype=object))
    assert pvb.Study(frame, test="test", disease="disease").counts == COUNTS
    with pytest.raises(pvb.StudyError, match="'extra'"):
        pvb.Study(frame, test="extra", disease="disease")


def test_big_endian_numbers_are_read():
    assert pvb.Study(FRAME.astype(">f8"), test="test", disease="disease").counts == COUNTS


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"a.csv": data})])
def test_a_small_file_needs_little_memory(tmp_path, pack):
    (tmp_path / "study").write_bytes(pack(text(ROWS)))
    tracemalloc.start()
    try:
        File.open(tmp_path / "study")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 10 * 2**20


def test_polars_frames_give_the_same_study():
    pl = pytest.importorskip("polars")
    frame = pl.DataFrame(ROWS[1:], schema=ROWS[0], orient="row").with_columns(nested=pl.lit([1]))
    for held in (frame, frame.lazy(), frame.cast({"test": pl.Boolean, "disease": pl.String})):
        study = pvb.Study(held, test="test", disease="disease")
        assert (study.counts, study.notes) == (COUNTS, ())


def test_polars_columns_keep_their_values():
    pl = pytest.importorskip("polars")
    columns = {
        "grade": pl.Series(["high", None], dtype=pl.Enum(["low", "high"])),
        "risk": pl.Series([0.7, None], dtype=pl.Float32),
        "code": [2**60 + 1, None],
        "dose": [Decimal("0.70"), None],
        "wait": [timedelta(hours=3), None],
    }
    frame = as_table(pl.DataFrame(columns)).frame
    assert frame["grade"].dtype == pd.CategoricalDtype(["low", "high"], ordered=True)
    assert frame["risk"].dtype == np.float32
    expected = ["high", np.float32(0.7), 2**60 + 1, Decimal("0.70"), timedelta(hours=3)]
    assert (frame.iloc[0].tolist(), frame.iloc[1].isna().all()) == (expected, True)


def test_arrow_tables_give_the_same_study():
    pa = pytest.importorskip("pyarrow")

    grades = pa.DictionaryArray.from_arrays([1] * len(FRAME), ["low", "high"], ordered=True)
    table = pa.table(FRAME).append_column("grade", grades)
    table = table.append_column("broken", pa.array([b"\xff"] * len(FRAME)).view(pa.string()))
    for held in (table, table.to_batches()[0], table.to_reader()):
        assert pvb.Study(held, test="test", disease="disease").counts == COUNTS
    assert as_table(table).frame["grade"].dtype == pd.CategoricalDtype(["low", "high"], True)
    with pytest.raises(pvb.StudyError, match="'broken' holds"):
        pvb.Study(table, test="broken", disease="disease")
