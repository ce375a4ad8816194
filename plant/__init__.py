"""This package has the checked plant, its files, and its profit and timetable in plain NumPy. It uses no Numba."""
