"""This package executes a study's runs, and saves them."""
