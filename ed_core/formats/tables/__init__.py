"""Rows of cells, turned into units. The files, in reading order:

measures  units of measure, and their conversion to MW and $/h
headers   what one header means
asides    rows that are not units: titles, comments and totals
layout    where the table is in a file
frame     a DataFrame as such a table
columns   which column holds which field
zones     prohibited zones in a cell
segments  rows gathered into units
table     the whole reading
"""
