"""Where a catalogue is: files, an endpoint, a dump on the web or an OAI-PMH repository."""
