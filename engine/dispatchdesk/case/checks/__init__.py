"""Checks on input. All findings come at once, each with its place."""
