"""Draws results. The program has a copy of this folder, which must therefore work without the rest of the module."""
