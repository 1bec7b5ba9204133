"""The result file: its `document`, and how that is kept on `disk`."""
