"""The scoreboard, as the book shows it. The files, in reading order:

account  the counts, in sentences and in small tables
listing  every claim, in one table to filter, sort and download (with listing.css and listing.js)
"""
