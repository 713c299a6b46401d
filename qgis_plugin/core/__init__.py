"""The code between QGIS's layers and the engine. It has no widgets.

A module that changes the project or a layout says in its docstring that it needs the main thread.
"""
