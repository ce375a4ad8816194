"""This package defines a study, reads its file, and generates its plants."""
