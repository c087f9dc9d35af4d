"""Files that hold figures for units that are already known. The files, in reading order:

labels            which unit each label stands for
loss_formula      losses as a formula, or entry by entry
loss_file         the B-coefficients
dispatch_table    where the outputs are in a file
dispatch_periods  the same for several periods
dispatch          a dispatch to audit
"""
