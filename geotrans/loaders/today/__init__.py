"""Lay today's timetable on a city's streets."""
