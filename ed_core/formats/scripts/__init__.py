"""MATLAB files, which are parsed and never run. The files, in reading order:

matlab           statements, matrices and arithmetic
matpower_tables  the tables of a MATPOWER case, as its statements leave them
matpower         those tables as one bus
script           any other script: a named matrix, or the textbook's cost, mwlimits and Pdt
"""
