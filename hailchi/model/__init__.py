"""The mathematics: arrays in, frozen results out. Imports nothing else from hailchi."""
