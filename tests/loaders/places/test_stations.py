from geotrans.loaders.places.stops import read_stops
from tests.loaders.samples import UTM, inputs_with, said


def test_the_inner_nodes_of_a_station_need_no_coordinates(tmp_path):
    text = "stop_id,stop_lat,stop_lon,location_type\nA,51.5,-3,\nB,51.6,-3,0\nS,51.5,-3,1\nN,,,3\nP,,,4\n"
    assert read_stops(inputs_with(tmp_path, "stops.txt", text), UTM, notes := []).ids == ("A", "B")
    assert said(notes, "3 stations and entrances")
