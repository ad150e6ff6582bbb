"""Recipes: the published methods and Stridemap's own, built from one table of parts each."""
