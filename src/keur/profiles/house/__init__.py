"""House rules: a small table of the cells in which a library departs from its profile.

`table.py` reads the rows, and `matching.py` finds what each is about. `on_tables.py` and
`on_shapes.py` then change the profile as it was written, before it is turned into rules. So a house
rule means just what the same change would mean in a copy of the profile.
"""
