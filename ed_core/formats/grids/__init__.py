"""Text and workbooks, turned into rows of cells. The files, in reading order:

text      a file's bytes, and their encoding
cells     what a cell is
numbers   numbers as people write them
grid      text split into rows and cells
workbook  the sheets of an XLSX file
source    a path in, and one or the other out
"""
