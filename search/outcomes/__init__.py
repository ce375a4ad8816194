"""This is what a solve gives back."""
