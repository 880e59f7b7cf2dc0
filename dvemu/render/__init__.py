"""A Result as terminal text, files, figures and a page."""
