"""Several periods, joined by the units' ramp limits. The files, in reading order:

solve    the public function, which chooses between the two methods
convex/  convex costs without losses: one quadratic programme, and its prices
"""
