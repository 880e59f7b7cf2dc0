"""Figures for papers and slides, one to a file. Importing any of them imports matplotlib."""
