"""How long buses take, by street, direction and period, as fitted to today's timetable."""
