from workbench.io.exporters.csv_file import write_csv


def test_written_text_is_never_a_formula(tmp_path):
    write_csv(tmp_path / "out.csv", {"=name": ["=1+1", " @SUM(A1)", "-x", "Ω, b"], "value": [-1.5, 0.1 + 0.2, 3, None]})
    assert (tmp_path / "out.csv").read_text("utf-8").splitlines() == [
        "\ufeff'=name,value",
        "'=1+1,-1.5",
        "' @SUM(A1),0.30000000000000004",
        "'-x,3",
        '"Ω, b",',
    ]
