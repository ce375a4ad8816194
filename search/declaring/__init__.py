"""This package says what a search is: its declaration, parameters and stopping rules, and the file that holds it."""
