"""Actors, the clocks and links that connect them, and the trace that they leave."""
