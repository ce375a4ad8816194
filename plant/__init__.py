"""The validated plant, its files, and the plain NumPy profit and timetable. No Numba here."""
