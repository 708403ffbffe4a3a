"""Builds the manual as a web site: ``python -m docs.site``."""
