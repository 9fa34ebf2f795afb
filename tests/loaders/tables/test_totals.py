import pytest

from geotrans.loaders.od.reader import read_od
from geotrans.loaders.tables.delimited import parse_table
from geotrans.model.inputs import Inputs
from geotrans.wording import Caution
from tests.loaders.readings import feed
from tests.loaders.samples import FEED, inputs_with, save


def rows_kept(text, notes=None):
    return parse_table(text, "t.csv", Inputs(), [] if notes is None else notes).rows.tolist()


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("id,n\nA,10\nB,20\nTotal,30\n", [2, 3]),
        ("id,n\nTotal,30\nA,10\nB,20\n", [3, 4]),
        ("id;n\nA;1.000,5\nB;20\nSumme;1.020,5\n", [2, 3]),
        ("id,n\nA,100\nB,200\nTotal,301\n", [2, 3]),
        ("id,n\nA,1\nB,2\nSubtotal,3\nC,4\nSubtotal,4\nGrand total,7\n", [2, 3, 5]),
        ("route,stop,n\n1,A,5\n1,B,6\n1,Total,11\n2,A,7\n2,Total,7\n", [2, 3, 5]),
        ("id,x,n,share\nA,5,10,0.2\nB,6,20,0.4\nTotal,,30,0.3\n", [2, 3]),
        ("id,n\nA,10\nB,20\nSUM,7\n", [2, 3, 4]),
        ("id,x,y,n\nA,5,8,10\nB,6,7,20\nTOTAL,5.5,9,30\n", [2, 3, 4]),
        ("id,name\nA,Ash\nSoma,South of Market\n", [2, 3]),
    ],
)
def test_a_row_is_a_total_only_if_it_adds_up(text, kept):
    assert rows_kept(text) == kept


def test_a_total_that_is_wrong_and_no_record_is_a_warning():
    notes = []
    assert rows_kept("from,to,n\nA,B,1\nB,A,2\nTotal,,9\n", notes) == [2, 3]
    assert isinstance(notes[0], Caution)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,trips\nA,B,10\nA,SUM,10\nB,A,10\nB,SUM,10\nSUM,A,10\nSUM,B,7\n",
        "zone,A,B,SUM\nA,0,10,10\nB,10,0,10\nSUM,10,7,0\n",
    ],
)
def test_a_zone_called_sum_keeps_its_trips(tmp_path, text):
    od = read_od(inputs_with(tmp_path, "od.csv", text), [])
    assert (od.ids, od.trips.sum()) == (("A", "B", "SUM"), 57)


def test_a_service_called_sum_keeps_its_trips(tmp_path):
    renamed = {name: text.replace("WK", "SUM") for name, text in FEED.items()}
    assert feed(save(tmp_path / "sum", renamed)) == feed(save(tmp_path / "plain", FEED))
