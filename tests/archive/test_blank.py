import pytest

from tage.archive import blank, migrations


@pytest.fixture
def builds(monkeypatch, tmp_path):
    """The files that were built, with a small schema in place of TAGE's."""
    built = []

    def build(path):
        built.append(path.name)
        path.write_text(migrations.migrations()[-1])

    monkeypatch.setattr(blank, "FOLDER", tmp_path / "kept")
    monkeypatch.setattr(blank, "_build", build)
    return built


def test_the_blank_archive_is_built_once_for_each_schema(builds, tmp_path, monkeypatch):
    for name, script in ("a", "first"), ("b", "first"), ("c", "second"):
        monkeypatch.setattr(migrations, "migrations", lambda script=script: [script])
        blank.write_blank(tmp_path / name)
        assert (tmp_path / name).read_text() == script
    assert builds == ["a", "c"]
    assert len(list(blank.FOLDER.iterdir())) == 1


@pytest.mark.parametrize("kept_bytes", [0, 100])
def test_a_damaged_blank_is_built_again(builds, tmp_path, kept_bytes):
    blank.write_blank(tmp_path / "a")
    (kept,) = blank.FOLDER.iterdir()
    kept.write_bytes(kept.read_bytes()[:kept_bytes])
    for name in "bc":
        blank.write_blank(tmp_path / name)
        assert (tmp_path / name).read_text() == (tmp_path / "a").read_text()
    assert builds == ["a", "b"]


def test_an_archive_is_still_made_where_no_blank_can_be_kept(builds, tmp_path):
    blank.FOLDER.touch()
    for name in "ab":
        blank.write_blank(tmp_path / name)
    assert builds == ["a", "b"]
