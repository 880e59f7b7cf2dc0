"""The centralized algorithms, which see the whole network."""
