import numpy as np
import pytest

from solderlife.core.errors import InputError
from solderlife_training.table_file import read_table


@pytest.mark.parametrize(
    "text",
    [
        "unit,cycles,rate\nA,450,0.5\nB,11500,1.25\n",
        "Life test\n\nUnit;Cycles;Rate\n;[-];[1/h]\nA;450;0,5\nB;11.500;1,25\nTotal;11.950;\n",
        'unit,cycles,rate\nA,450,0.5\nB,"11,500",1.25\n\nTested in chamber two\n',
        "unit\tCycles (N)\trate\nA\t450\t5E-1\nB\t11\u00a0500\t1.25\n",
        '{"unit": "A", "cycles": 450, "rate": 0.5}\n{"unit": "B", "cycles": 11500, "rate": 1.25}\n',
    ],
)
def test_a_table_in_any_form(saved, text):
    table = read_table(saved(text))
    assert (len(table), table.texts("unit")) == (2, ["A", "B"])
    assert table.numbers("cycles").tolist() == [450, 11_500]
    assert table.numbers("rate").tolist() == [0.5, 1.25]
    assert "RATE" in table and "life" not in table


@pytest.mark.parametrize(("text", "decimal"), [('a,"1,150"', "point"), ("a;1.150", "comma")])
def test_thousands_or_decimals_are_not_guessed(saved, text, decimal):
    separator = text[1]
    path = saved(f"unit{separator}cycles\nb{separator}450\n{text}\n")
    with pytest.raises(InputError, match=r"may mean 1150 or 1\.15"):
        read_table(path).numbers("cycles")
    assert read_table(path, decimal=decimal).numbers("cycles").tolist() == [450, 1150]


def test_errors_name_line_and_column(saved):
    table = read_table(saved("# fans\nunit,hours,end\nA,>900,run\nB,20,\nC,30,run\n"))
    with pytest.raises(InputError, match="line 3, column 'hours': '>900' is not a number"):
        table.numbers("hours")
    with pytest.raises(InputError, match="no column 'hour'; did you mean 'hours'"):
        table.numbers("hour")


def test_empty_cells_only_where_allowed(saved):
    table = read_table(saved("from,to\n1,2\n3,\n5,NA\n"))
    with pytest.raises(InputError, match="line 3, column 'to': the cell is empty"):
        table.numbers("to")
    np.testing.assert_equal(table.numbers("to", allow_empty=True), [2, np.nan, np.nan])


def test_a_last_row_without_results_is_still_a_row(saved):
    assert read_table(saved("unit,from,to\nA,1,2\nB,,\n")).texts("unit") == ["A", "B"]


def test_a_table_of_words(saved):
    table = read_table(saved("file,label\na.png,good\nlabel,not good\n"))
    assert table.texts("label") == ["good", "not good"]


def test_real_tables_match_numpy(real_data):
    for name in ("life/genfan.csv", "design/samavatian_2020.csv"):
        table = read_table(real_data / name)
        expected = np.loadtxt(real_data / name, delimiter=",", skiprows=1)
        np.testing.assert_equal(np.transpose([table.numbers(c) for c in table.columns]), expected)
