"""House rules in the browser. An editor collects changes, tries them, and saves them together."""
