"""All that makes a run quicker than the plain way. Start reading at `planner.py`.

A shortcut never makes a finding. It offers suspects, which the constraint then validates. So it may
let too many records through, but never too few. That also keeps the stores' differences in Unicode,
numbers and regular expressions out of the results.
"""
