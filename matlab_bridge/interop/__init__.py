"""Datasets to and from other Python toolboxes."""
