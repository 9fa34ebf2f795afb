import pytest

from geotrans.errors import InputError
from geotrans.loaders.tables.cells import IdIndex
from geotrans.loaders.tables.delimited import parse_table
from geotrans.model.inputs import Inputs
from tests.loaders.samples import said


def parse(text, notes=None, **options):
    return parse_table(text, "t.csv", Inputs(**options), [] if notes is None else notes)


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ('id,n\na,"1,234"\nb,2.5', [1234, 2.5]),
        ('id,n\na,"1,234"\nb,"1,000,000"', [1234, 1e6]),
        ('id,n,lat\na,"1,234",51.55', [1234]),
        ("id;n\na;1.234\nb;2,5", [1234, 2.5]),
        ("id;n\na;1,234\nb;0,125", [1.234, 0.125]),
        ("id;n\na;1.234,5", [1234.5]),
        ("id,n\na,1.234", [1.234]),
        ("id;n\na;1 234,5\nb;12'000", [1234.5, 12000]),
        ("id,n\na,1.5E+03\nb,−2\nc,１２．５", [1500, -2, 12.5]),
        ('id,n\na,"1,23,456.5"', [123456.5]),
    ],
)
def test_numbers_take_the_decimal_mark_that_the_table_shows(text, numbers):
    assert parse(text).require("n").finite().tolist() == numbers


@pytest.mark.parametrize(
    ("text", "point", "comma"), [('id,n\na,5\nb,"1,234"', 1234, 1.234), ("id;n\na;5\nb;1.234", 1.234, 1234)]
)
def test_an_unclear_number_needs_the_decimal_option(text, point, comma):
    with pytest.raises(InputError, match=r't.csv row 3: "1.234" in column n .* --decimal'):
        parse(text).require("n").finite()
    assert parse(text, decimal="point").require("n").finite()[1] == point
    assert parse(text, decimal="comma").require("n").finite()[1] == comma


@pytest.mark.parametrize(
    "cell", ["-1", "", "NaN", "n/a", "inf", "1e308", "#DIV/0!", "about 5", "1_000", "1.2.3"]
)
def test_a_bad_amount_is_named_by_its_row_in_the_file(cell):
    with pytest.raises(InputError, match=r"t.csv row 6: .* in column n"):
        parse(f"Title\n\nid,n\na,1\n\nb,{cell}\n").require("n").amounts()


def test_a_row_longer_than_the_header_is_refused():
    with pytest.raises(InputError, match="row 3 has more cells than row 1"):
        parse("from,to,trips\n1,2,3\n2,1,4,5\n3,1,2\n")


def test_an_open_quotation_is_refused():
    with pytest.raises(InputError, match="row 3 opens a quotation"):
        parse('id,name\n1,a\n2,"cut sho')


def test_quoted_cells_keep_separators_and_line_breaks():
    assert parse('id,name\n1,"a; b, c\nd"\n2,e').require("name").texts().tolist() == ["a; b, c\nd", "e"]


def test_totals_and_footnotes_are_reported_but_a_stop_named_total_stays():
    notes = []
    table = parse("name,x,y\nTotal,1,2\nMarket,3,4\nTotal,,6\n\nSource: a survey\n", notes)
    assert table.require("name").texts().tolist() == ["Total", "Market"]
    assert said(notes, "row 4", "totals")
    assert said(notes, "row 6", "footnote")


def test_two_columns_of_one_name_are_refused_only_if_wanted_and_different():
    table = parse("id,ID,n,n\n1,1,2,3\n")
    assert table.require("Id").ids().tolist() == ["1"]
    with pytest.raises(InputError, match='two columns named "n"'):
        table.require("n")


def test_a_wrong_column_name_gets_the_nearest():
    with pytest.raises(InputError, match=r'no column "POPP" \(--population\). Did you mean "POP"'):
        parse("id,POP\n1,2").choose("POPP", "--population", ())


def test_ids_lose_what_spreadsheets_add_and_nothing_else():
    assert parse('id,n\n12.0,1\n007,1\n="008",1').require("id").ids().tolist() == ["12", "007", "008"]
    assert parse("id,n\n1.0,1\n1.1,1\n1.10,1").require("id").ids().tolist() == ["1.0", "1.1", "1.10"]


def test_ids_match_loosely_only_where_that_leaves_no_doubt():
    index = IdIndex(["007", "01", "1", "Ab"])
    assert index.positions(["7", "7.0", "01", "1", "001", "aB", "8"]).tolist() == [0, 0, 1, 2, -1, 3, -1]


def test_flags_may_be_words_or_numbers_in_any_notation():
    assert parse("id,t\na,TRUE\nb,0.0\nc,1E+00\nd,no").require("t").flags().tolist() == [
        True,
        False,
        True,
        False,
    ]
