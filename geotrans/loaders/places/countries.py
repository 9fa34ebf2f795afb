"""What differs from country to country, by rough outlines: close to a land border they may err."""

import shapely

# Each is a ring of longitudes and latitudes, or the two corners of a box.
_GREAT_BRITAIN = "-6.5 49.8, 1.5 51, 2 53, -0.5 61, -7.7 58, -5 54.5"
_MILES = (
    _GREAT_BRITAIN,
    "-123.1 49, -95 49, -84.4 46.5, -82.4 43, -83.05 42.32, -83.1 41.8, -79 42.8, -79.05 43.4, -74.8 45, "
    "-71.5 45, -69 47.4, -66.9 44.8, -80 24, -97.2 25.9, -99.5 27.49, -101.4 29.8, -104 29.3, -106.5 31.75, "
    "-111 31.33, -114.8 32.6, -117.3 32.53, -125 40, -125 48.3, -123.1 48.2",  # the contiguous United States
    "-168 54, -141 72",  # Alaska
    "-161 18, -154 23",  # Hawaii
)
_LEFT = {
    "Britain and Ireland": "-11 51, -6.5 49.7, 1.5 50.9, 2.2 53, -0.3 61.1, -9 58.5",
    "the Channel Islands": "-2.8 49.1, -1.98 49.8",
    "Malta": "14.1 35.7, 14.7 36.2",
    "Cyprus": "32.2 34.5, 34.7 35.8",
    "Japan": "122.8 24, 131.5 24, 143 26, 146 43.3, 145.3 44.4, 141 45.7, 138 39, 132.5 36.5, 129.2 34.75, "
    "128 32.5, 126.5 27",
    "Hong Kong": "113.82 22.15, 114.45 22.15, 114.45 22.55, 114.2 22.55, 114.05 22.5, 113.9 22.44",
    "Macau": "113.53 22.1, 113.6 22.215",
    "South Asia": "61.6 25, 63.2 27, 61 29.7, 66.3 29.8, 66.4 31, 69.3 32, 70 33.6, 71.1 34.1, 71.5 36.2, "
    "75 37, 78 35.5, 79 32, 81.3 30.3, 86 28, 89.5 28.2, 92 27.8, 96 29.3, 97.2 27.8, 95.2 26.7, 94.2 23.9, "
    "93.3 23.9, 93.1 22.2, 92.3 20.7, 94.2 6.5, 73 -1, 71 12",
    "Thailand": "98.2 7.5, 98.55 10, 99.6 11.8, 99.1 13.7, 98.2 15.1, 98.54 16.7, 97.4 18.5, 98 19.7, "
    "99.9 20.44, 100.55 20.1, 100.5 19.5, 101.25 19.5, 101 17.5, 102.1 18.15, 102.6 17.85, 102.8 17.93, "
    "103.4 18.4, 104 18.3, 104.8 17.4, 104.74 16.5, 105.6 15.7, 105.2 14.35, 103 14.3, 102.35 13.5, "
    "102.9 11.65, 103 6.5, 99 5.5",
    "Malaysia and Indonesia": "94.5 6.2, 103 7, 117.2 7.4, 119.4 5.2, 119.2 4.3, 127.3 4.9, 141 0, "
    "141 -11.5, 104 -11.5",
    "Australia and New Guinea": "112 -11, 141 -11, 141 -1, 163 -5, 163 -12, 155 -20, 154 -45, 112 -45",
    "New Zealand": "166 -48, 179 -34",
    "Fiji": "176.5 -19.5, 180 -16",
    "Samoa": "-173 -14.2, -171.2 -13.3",
    "Tonga": "-176 -22, -173.5 -15",
    "southern and eastern Africa": "11.7 -17.3, 18.4 -17.4, 23.3 -17.6, 22 -16.2, 22 -13, 24 -13, 24 -11, "
    "27.5 -12.1, 28.4 -12.5, 29.6 -13.3, 29.8 -12.2, 28.5 -11.7, 28.8 -8.5, 30.7 -8.2, 29.5 -6, 29.5 -4.5, "
    "30.85 -3.2, 30.5 -2.4, 30.85 -2, 30.45 -1.05, 29.6 -1.4, 29.9 0.6, 31.3 2.1, 30.8 3.5, 34 4.2, "
    "35.9 4.6, 39.5 3.4, 41.9 4, 41 2.8, 41 -0.9, 41.6 -1.7, 41.5 -15, 33 -35.5, 17 -35.5",
    "Mauritius": "57.2 -20.6, 57.9 -19.9",
    "Seychelles": "55 -5, 56 -4",
    "Guyana and Suriname": "-59.8 8.5, -61.2 6, -59.7 4.3, -59.7 1.7, -54.2 2.2, -54.4 4.5, -54 5.9",
    "Jamaica and the Caymans": "-81.6 19.1, -78.5 17.6, -76 17.6, -76 18.7, -79.6 19.9",
    "the Bahamas": "-79.4 27.3, -79.4 24, -73.8 20.8, -70.8 21, -76.5 27.3",
    "Bermuda": "-65 32.1, -64.5 32.5",
    "the Virgin Islands": "-65.1 17.6, -64.2 18.8",
    "Antigua and Saint Kitts": "-62.9 16.6, -61.6 17.75",
    "Dominica": "-61.6 15.1, -61.2 15.7",
    "Saint Lucia to Trinidad": "-61.85 10, -59.3 14.2",
}


def keeps_left(lon: float, lat: float) -> bool:
    """Whether traffic keeps left in the country of this place."""
    return any(_holds(outline, lon, lat) for outline in _LEFT.values())


def signs_in_miles(lon: float, lat: float) -> bool:
    """Whether speed limits are in miles an hour there."""
    return any(_holds(outline, lon, lat) for outline in _MILES)


def _holds(outline: str, lon: float, lat: float) -> bool:
    points = [tuple(map(float, point.split())) for point in outline.split(",")]
    shape = shapely.box(*points[0], *points[1]) if len(points) == 2 else shapely.Polygon(points)
    return bool(shapely.contains_xy(shape, lon, lat))
