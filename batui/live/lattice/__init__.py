"""From a run to a picture: where to look, what is there, and how it is drawn."""
