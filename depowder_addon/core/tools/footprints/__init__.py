"""How a jet's media is spread across it. There is one module for each name in `settings.jet.FOOTPRINTS`.

It gives `EXTENT`, in widths, beyond which there is nothing; and `intensity(squares)`, at these squared
distances from the axis in widths. That is 1 on the axis, and all carry the same media: about π in all.
"""
