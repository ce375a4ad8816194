"""The first step guesses a layout: what each table and each column is, and in which unit."""
