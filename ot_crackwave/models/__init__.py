"""Validated descriptions of structures: the Python API and the [model] table of a study file.

Each family has a folder with its description, kernel, drawing and templates.
"""
