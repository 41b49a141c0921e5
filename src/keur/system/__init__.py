"""What keur needs from the machine: safe writing, threads and its own data files."""
