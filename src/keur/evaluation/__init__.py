"""Finds the nodes to put to a constraint, and answers the constraint's questions about the data.

There are two ways, and they must give the same results. `plain.py` reads every statement and puts
every record to every rule. `shortcuts/planner.py` has the store rule out most records first.
"""
