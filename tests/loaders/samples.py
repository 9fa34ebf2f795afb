"""Small input files, and the ways in which people save them."""

import csv
import io
import re
import zipfile

from geotrans.model.inputs import Inputs

UTM = "EPSG:32630"

BENCHMARK = {
    "t_nodes.txt": "id,lat,lon,terminal\n1,0.5,0,1\n2,1,1.25,0\n3,2,2,1\n4,3,1,1\n",
    "t_links.txt": "from,to,travel_time\n1,2,10.25\n2,1,10.25\n2,3,4.5\n3,2,5\n3,4,16\n4,3,16\n",
    "t_demand.txt": "from,to,demand\n1,2,200\n1,3,1350\n1,4,4.5\n4,2,12000\n",
}
MATRICES = {
    "mCoords.txt": "0 0\n1.5 0\n2 1\n",
    "mTravelTimes.txt": "0  8  Inf\n\n8  0  2.5\n\nInf  2.5  0\n",
    "mDemand.txt": "0 400 200\n\n400 0 50\n\n200 50 0\n",
}
GMNS = {
    "node.csv": "node_id,x_coord,y_coord,zone_id,is_centroid\n"
    "1,-3.0,51.5,,0\n2,-2.99,51.5,,0\n3,-2.99,51.51,,0\n4,-3.0,51.51,,0\n9,-2.995,51.505,7,1\n",
    "link.csv": "link_id,name,from_node_id,to_node_id,directed,facility_type,free_speed,geometry\n"
    '1,Rua São João,1,2,false,arterial,35.5,"LINESTRING (-2.99 51.5, -2.995 51.499, -3.0 51.5)"\n'
    "2,Main St,2,3,true,local,25,\n3,Elm St,3,4,false,collector,30,\n4,Oak St,4,1,true,local,25,\n"
    "5,,9,1,false,local,0,\n",
}
FEED = {
    "agency.txt": "agency_name,agency_timezone\nÔnibus SA,America/Sao_Paulo\n",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date\n"
    "WK,1,1,1,1,1,0,0,20240304,20240628\nSA,0,0,0,0,0,1,0,20240304,20240628\n",
    "calendar_dates.txt": "service_id,date,exception_type\nWK,20240305,2\nSA,20240305,1\n",
    "routes.txt": "route_id,route_short_name,route_long_name,route_type\n01,1,Centro,3\n02,,Praia,900\n",
    "trips.txt": "route_id,service_id,trip_id,direction_id,shape_id\n"
    "01,WK,101,0,s\n01,WK,102,1,\n02,WK,103,,\n01,SA,104,0,s\n",
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon\n"
    "001,São João,-30.0,-51.15\n002,Centro,-30.01,-51.15\n003,Praça,-30.04,-51.15\n004,Unused,,\n",
    "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "101,07:12:00,07:15:00,003,10\n101,07:00:00,07:00:00,001,1\n101,,,002,2\n"
    "102,08:00:00,08:00:00,003,1\n102,08:12:00,08:12:00,001,2\n"
    "103,00:00:00,00:00:00,002,1\n103,00:05:00,00:05:00,003,2\n"
    "104,13:00:00,13:00:00,001,1\n104,13:05:00,13:05:00,002,2\n",
    "frequencies.txt": "trip_id,start_time,end_time,headway_secs\n"
    "103,06:00:00,08:00:00,1200\n103,08:00:00,20:00:00,600\n",
    "shapes.txt": "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
    "s,-30.04,-51.15,2\ns,-30.0,-51.15,1\n",
}
ZONES = (
    "zone_id,name,lon,lat,population,jobs\n"
    "001,São João,-3.01,51.5,1525,100\n002,Centro,-3.02,51.51,401,12500\n003,Praça,-3.03,51.52,74,35.5\n"
)
STOPS = "stop_id,stop_name,lat,lon,terminal\n001,São João,51.5,-3.01,1\n002,Praça,51.51,-3.02,0\n"
LONG_OD = "origin,destination,trips\n001,002,1250\n002,001,30.5\n001,003,12\n003,003,4\n"
SQUARE_OD = "zone,001,002,003\n001,0,1250,12\n002,30.5,0,0\n003,0,0,4\n"
VISUM_V = (
    "$VM;D1\n* Mode\n3\n* From To\n7.00 8.00\n* Factor\n2.00\n*\n* Büro\n3\n 1 2\n 3\n* Obj 1\n 0 625 6\n"
    '* Obj 2\n 15.25 0\n 0\n 0 0 2\n$NAMES\n1 "Aa"\n'
)
VISUM_O = "$OR;D2\n* From To\n7.00 9.00\n1.00\n1 2 1250\n2 1 30.5\n* remark\n1 3 12\n3 3 4\n"
EMME = (
    "c Emme\nt matrices\nd matrix=mf01\na matrix=mf01 bus 0 'am peak'\n"
    " 1 2: 1250 3:12\n 2 1 : 30.5\n 3 3: 4\n"
)
GMNS_TURNS = {
    "use_group.csv": 'use_group,uses\nauto,"car, bus"\ncar,"sov, hov2"\n',
    "movement.csv": "mvmt_id,node_id,ib_link_id,ob_link_id,allowed_uses\n1,2,1,2,auto\n2,3,2,3,\n",
}
TRIPS = [[0, 1250, 12], [30.5, 0, 0], [0, 0, 4]]


def save(folder, files):
    """Write files given as text or bytes, and give their folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def save_one(folder, name, content):
    return save(folder, {name: content}) / name


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def said(notes, *words):
    """Whether one of the notes holds all these words."""
    return any(all(word in note for word in words) for note in notes)


def inputs_with(folder, name, content, **options):
    """Inputs whose option of this file's name, such as zones for zones.csv, is that file."""
    return Inputs(**{name.partition(".")[0]: save_one(folder, name, content)}, **options)


def _rewrite(text, cell=str, header=str, **dialect):
    head, *rows = csv.reader(io.StringIO(text))
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n", **dialect)
    writer.writerows([map(header, head), *(map(cell, row) for row in rows)])
    return out.getvalue()


def _numbers(change):
    return lambda cell: change(cell) if cell.lstrip("-").replace(".", "", 1).isdigit() else cell


def _below_header(text, line):
    return text.replace("\n", f"\n{line}\n", 1)


def _commas(text):
    return "," * text.partition("\n")[0].count(",")


FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 without a mark": lambda text: text.encode("utf-16-be"),
    "excel unicode text": lambda text: _rewrite(text, delimiter="\t").replace("\n", "\r\n").encode("utf-16"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "doubled cr": lambda text: text.replace("\n", "\r\r\n"),
    "no final newline": str.rstrip,
    "ctrl-z": lambda text: f"{text}\x1a{_commas(text)}\n",
    "semicolons": lambda text: "sep=;\n" + _rewrite(text, delimiter=";"),
    "decimal commas": lambda text: _rewrite(text, _numbers(lambda n: n.replace(".", ",")), delimiter=";"),
    "quoted": lambda text: _rewrite(text, quoting=csv.QUOTE_ALL),
    "header case and spaces": lambda text: _rewrite(text, header=lambda name: f" {name.upper()} "),
    "padded cells": lambda text: _rewrite(text, lambda cell: f" {cell} "),
    "no-break spaces": lambda text: text.replace(" ", "\N{NO-BREAK SPACE}"),
    "title": lambda text: f"Survey, 2024\nSource: the council\n\n{text}",
    "padded title": lambda text: f"Survey{_commas(text)}\n{_commas(text)}\n{text}",
    "empty rows": lambda text: _below_header(text, f"\n  \n{_commas(text)}") + "\n\n",
    "comments": lambda text: "# made by a, b, c, d, e, f\n" + _below_header(text, "# checked"),
    "markdown fence": lambda text: f"```csv\n{text}```\n",
    "units row": lambda text: _below_header(text, "-" + _commas(text).replace(",", ",(unit)")),
    "repeated header": lambda text: text + text.partition("\n")[0] + "\n",
    "totals": lambda text: text + "Total" + _commas(text) + "99\n",
    "padded with NULs": lambda text: text.replace("o,", "o\0\0,"),
    "negatives in brackets": lambda text: re.sub(r"(?<=,)-(\d+\.\d+)(?=,)", r"(\1)", text),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "whole numbers as floats": lambda text: _rewrite(text, _numbers(lambda n: n if "." in n else f"{n}.0")),
}
