"""What is known about terms: element sets, term lists, and the statements of a vocabulary."""
