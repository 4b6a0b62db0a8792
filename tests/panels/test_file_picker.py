import pytest

from pvbtutor.panels.kit.upload import FilePicker


@pytest.fixture
def received(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return []


@pytest.fixture
def picker(received):
    return FilePicker(lambda *file: received.append(file))


def test_the_list_has_data_files_only_and_an_edited_one_opens_again(picker, received, tmp_path):
    for name in ("b.XLSX", "~$b.XLSX", "data/a.csv", ".hidden/a.csv", "lesson.ipynb"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(b"")
    for content in (b"first", b"edited"):
        (tmp_path / "data/a.csv").write_bytes(content)
        picker.refresh()
        picker.menu.value = "data/a.csv"
    assert [name for _, name in picker.menu.options] == [None, "b.XLSX", "data/a.csv"]
    assert received == [("a.csv", b"first"), ("a.csv", b"edited")]


def test_a_file_that_has_gone_gets_a_message_until_the_reset(picker, received, tmp_path):
    (tmp_path / "a&b.csv").write_bytes(b"")
    picker.refresh()
    (tmp_path / "a&b.csv").unlink()
    picker.menu.value = "a&b.csv"
    assert "a&amp;b.csv could not be opened" in picker.message.value
    assert (received, picker.menu.value) == ([], None)
    picker.forget()
    assert picker.message.value == ""
