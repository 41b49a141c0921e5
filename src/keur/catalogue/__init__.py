"""What a catalogue uses, as plain data: the survey of all of it, and the counts of one entity."""
