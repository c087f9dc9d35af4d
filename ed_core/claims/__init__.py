"""What the papers printed, and the verdict on each figure. The files, in reading order:

transcript  a paper's folder of CSV files, read as tables and claims
rounding    how far a printed figure may be from the number behind it
variants    versions of the test systems that circulate under one name
verdicts    one claim, judged
paper       all the claims of one paper
scoreboard  all the claims of all the papers

Nothing here displays anything. The tables are in `ed_core.book`, the figures in `ed_core.plots`.
"""
