"""Finding a real jet's radius, spread and exposure from the stripes that it blasts across a caked coupon."""
