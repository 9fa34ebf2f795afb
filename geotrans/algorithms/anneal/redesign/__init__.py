"""Redesign a network that exists, by annealing its timetable within limits on who loses."""
