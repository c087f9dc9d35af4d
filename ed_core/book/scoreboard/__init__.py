"""The scoreboard, as the book shows it. The files, in reading order:

account  the counts in sentences: the headline, and a line for each paper
listing  every claim, in one table to filter, sort and download (with listing.css and listing.js)
"""
