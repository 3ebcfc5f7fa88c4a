"""Shaping a motion by its dose: any blasting tool path is a first guess, to be bent and timed."""
