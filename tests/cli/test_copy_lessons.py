from workbench.cli import main
from workbench.cli.server.launcher import notebook_folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


SHIPPED = contents(notebook_folder() / "lessons")


def test_copies_the_index_the_lessons_and_their_data_to_a_new_folder(tmp_path, capsys):
    folder = tmp_path / "term 1" / "course"
    assert main(["copy-lessons", str(folder)]) == 0
    assert contents(folder) == SHIPPED
    assert len(SHIPPED) == 12 and {"index.ipynb", "converter.csv", "wideband.json"} < set(SHIPPED)
    assert "Copied 12 files" in capsys.readouterr().out


def test_copying_again_restores_what_is_missing_and_leaves_other_files(tmp_path):
    main(["copy-lessons", str(tmp_path)])
    (tmp_path / "index.ipynb").unlink()
    (tmp_path / "notes.txt").write_bytes(b"mine")
    assert main(["copy-lessons", str(tmp_path)]) == 0
    assert contents(tmp_path) == SHIPPED | {"notes.txt": b"mine"}


def test_an_edited_copy_is_replaced_only_by_force(tmp_path, capsys):
    (tmp_path / "3-cascades.ipynb").write_bytes(b"edited")
    assert main(["copy-lessons", str(tmp_path)]) == 2
    assert "3-cascades.ipynb" in capsys.readouterr().err
    assert contents(tmp_path) == {"3-cascades.ipynb": b"edited"}
    assert main(["copy-lessons", str(tmp_path), "--force"]) == 0
    assert contents(tmp_path) == SHIPPED


def test_a_file_in_place_of_the_folder_is_refused_and_kept(tmp_path, capsys):
    (tmp_path / "course").write_bytes(b"mine")
    assert main(["copy-lessons", str(tmp_path / "course")]) == 2
    assert "course" in capsys.readouterr().err
    assert contents(tmp_path) == {"course": b"mine"}
