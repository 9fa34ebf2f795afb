"""The timetable router: the cheapest journey between zones, for every time of setting out."""
