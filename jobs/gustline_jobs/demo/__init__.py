"""A simulated fleet to try Gustline on. Nothing in it was measured."""
