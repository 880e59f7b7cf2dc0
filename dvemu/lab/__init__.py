"""The live lab: the replay page, with a server that runs the scenario again after each edit."""
