"""The column that says which rows belong together."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest

import pvbtutor as pvb
from pvbtutor.study import sample_of


def lesions(labels, name="patient"):
    size = len(labels)
    return pd.DataFrame(
        {
            name: pd.Series(labels, dtype=object),
            "T": np.resize([1, 1, 1, 0, 0, 0], size),
            "D": np.resize([1, 0, np.nan], size),
        }
    )


def study(frame, **options):
    return pvb.Study(frame, **{"test": "T", "disease": "D", "cluster": "patient", **options})


def clusters(labels):
    return study(lesions(labels)).to_frame()["patient"].tolist()


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ([10, 9, 10, 2], [2, 1, 2, 0]),
        ([1, 1.0, "1", " 1 ", "1.0", "1,0", 2], [0, 0, 0, 0, 0, 0, 1]),
        (["b  c", "a", " b c", 7], [2, 1, 2, 0]),
        ([10**18, 10**18 + 1, str(10**18 + 1)], [0, 1, 1]),
        (["12E3", "12000", "1.10", "1.1", "true", 1], [4, 1, 3, 2, 5, 0]),
    ],
)
def test_labels_become_codes_in_sorted_order(labels, expected):
    assert clusters(labels) == expected
    assert clusters(labels[::-1]) == expected[::-1]
    assert not study(lesions(labels)).notes


@pytest.mark.parametrize("pair", [("ab7", "AB7"), ("007", 7)])
def test_labels_that_may_or_may_not_be_one_are_merged_with_a_note(pair):
    with pytest.warns(pvb.PVBWarning, match="taken as one cluster"):
        assert clusters([*pair, "z"]) == [0, 0, 1]


@pytest.mark.parametrize("gap", [None, np.nan, "", " ", "NA", "unknown"])
def test_a_missing_label_is_refused(gap):
    with pytest.raises(pvb.StudyError, match="does not name the cluster in row 2 "):
        study(lesions([1, 1, gap, 2]))


def test_rows_that_are_left_out_need_no_label():
    frame = lesions([1, 1, 2, 2, 3, 3, None])
    frame.loc[6, "T"] = np.nan
    with pytest.warns(pvb.PVBWarning, match="1 observation with no result"):
        assert "6 rows into 3 clusters" in repr(study(frame).reading)


def test_other_faults_are_named():
    frame = lesions([1, 1, 2, 999])
    with pytest.raises(pvb.StudyError, match="in every row"):
        study(lesions(["a", "A", " a"]))
    with pytest.raises(pvb.StudyError, match="both the test result and the cluster"):
        study(frame, cluster="T")
    with pytest.raises(pvb.StudyError, match="missing code for every column"):
        study(frame, missing=[999])
    with pytest.raises(pvb.StudyError, match="does not name the cluster"):
        study(frame, missing={"patient": [999]})
    with pytest.raises(pvb.StudyError, match=r"Nobody was verified .* patient = 2"):
        pvb.ebg(study(frame), covariates="Patient")


def test_a_clustered_study_does_not_call_its_rows_patients():
    text = lesions([1, 1, 2, 2, 3, 3], "eye owner").to_csv(index=False)
    found = pvb.read_study(StringIO(text), test="T", disease="D", cluster="Eye owner")
    assert found.covariates == []
    assert "6 observations in 3 clusters" in repr(found)
    assert "patient" not in (repr(found) + found._repr_html_()).lower()


def test_counts_give_the_clusters_that_their_rows_would():
    grouped = lesions(list("aabbccddeeff")).assign(n=np.arange(1, 13))
    rows = grouped.loc[grouped.index.repeat(grouped["n"])].drop(columns="n")
    a, b = study(grouped, count="n"), study(rows)
    assert (sample_of(a).patterns().clusters != sample_of(b).patterns().clusters).nnz == 0
    assert sample_of(a).patterns().clusters.sum(axis=1).tolist() == [3, 7, 11, 15, 19, 23]
    again = study(a.to_frame(), count="count")
    assert sample_of(again).patterns().digest == sample_of(a).patterns().digest


def test_a_total_among_the_clusters_of_a_count_table_is_left_out():
    frame = lesions(list("aaabbb")).assign(n=5)
    frame = pd.concat([frame, frame.assign(patient="Total")], ignore_index=True)
    with pytest.warns(pvb.PVBWarning, match="Left out as a total"):
        assert study(frame, count="n").n == 30


@pytest.mark.parametrize("name", ["id", "Patient", "patient_id", "PtID", "Subject no.", "MRN"])
def test_a_repeated_identifier_earns_a_note_though_the_rows_differ(name):
    with pytest.warns(pvb.PVBWarning) as caught:
        study(lesions([1, 1, 2, "2 ", 3, 4], name), cluster=None)
    note = str(caught[0].message)
    assert f"cluster={name!r}" in note
    assert "rows 1 and 3" in note
    assert "exactly" not in note
    assert "remove" not in note.lower()


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("id", [1, 2, 3, 4, None, None]),
        ("id", ["a", "b", "c", "NA", "NA", ""]),
        ("patient", ["in", "out"] * 3),
        ("study id", ["trial"] * 6),
        ("lesion_id", [1, 2, 3, 1, 2, 3]),
    ],
)
def test_other_columns_earn_none(name, labels):
    assert not study(lesions(labels, name), cluster=None).notes
