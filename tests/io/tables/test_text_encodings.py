"""A name in a legacy code page is read rightly and reported, or asked about. It is never garbled."""

import pytest

import workbench as wb
from tests.tables import CLEAN, EXPECTED, INPUTS, assert_sheets, saved

NAMES = {
    "cp1251": ["меандр", "щель", "полоска", "крест", "кольцо", "Іскра"],
    "cp1252": ["mäander", "méandre", "cruz pequeña", "fläche außen", "hélice", "anel côncavo", "sløjfe"],
    "cp1250": ["pętla", "kříž", "łuk", "gyűrű", "smyčka"],
    "cp1253": ["μαίανδρος", "σταυρός"],
    "cp1254": ["şerit", "boşluk"],
    "cp932": ["ミアンダ", "十字", "隙間"],
    "gbk": ["曲折线", "十字", "缝隙", "方环"],
    "big5": ["曲折線", "縫隙"],
    "cp949": ["미앤더", "십자"],
    "mac_roman": ["méandre", "mäander"],
}


@pytest.mark.parametrize(("page", "name"), [(page, name) for page, names in NAMES.items() for name in names])
def test_a_name_is_right_or_asked_about(tmp_path, recwarn, page, name):
    path = saved(tmp_path, f"shape,size (mm),B (mS)\n{name},0.5,-2.1\n{name},0.9,-1.2\n".encode(page))
    assert wb.read_cell_table(path, encoding=page)[0].shape == name.casefold()
    assert not recwarn
    try:
        (family,) = wb.read_cell_table(path)
    except wb.DesignError as error:
        assert (error.argument, "UTF-8" in str(error)) == ("encoding", True)
    else:
        assert family.shape == name.casefold()
        assert "UTF-8" in str(recwarn.pop(wb.TableWarning).message)


def test_an_export_in_cp1251():
    with pytest.warns(wb.TableWarning, match="as cp1251"):
        assert wb.read_cell_table(INPUTS / "shape_cp1251.csv")[0].shape == "меандр"


@pytest.mark.filterwarnings("error")
def test_a_title_needs_no_guess(tmp_path):
    assert_sheets(wb.read_profiles(saved(tmp_path, ("十字\n" + CLEAN).encode("gbk")), K=2), EXPECTED[0])


@pytest.mark.parametrize(("encoding", "message"), [("klingon", "encoding is 'klingon'"), ("ascii", "line 2 is not")])
def test_an_encoding_that_does_not_fit(encoding, message):
    with pytest.raises(wb.DesignError, match=message):
        wb.read_cell_table(INPUTS / "shape_cp1251.csv", encoding=encoding)


def test_one_stray_byte_leaves_the_rest_utf_8(tmp_path):
    content = b"shape,size (mm),B (mS)\n" + b"gr\xf6" + "ße ü,0.5,-2.1\ngröße ü,0.9,-1.2\n".encode()
    with pytest.warns(wb.TableWarning, match="mixed with cp1252"):
        assert [family.shape for family in wb.read_cell_table(saved(tmp_path, content))] == ["grösse ü"]
