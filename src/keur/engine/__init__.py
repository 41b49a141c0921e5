"""Making a run: survey the data, plan the queries, ask them, and name the records."""
