"""This is the model of one line that repeats a cycle: its arrays, cost, deltas and scans."""
