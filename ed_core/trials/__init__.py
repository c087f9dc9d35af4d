"""Many runs of many methods, and what they show. The files, in reading order:

plan        what a study runs: its methods, a random stream for each trial, and one trial
run         the public functions, which run a plan
workers     trials on this machine's cores
cluster     trials on a Dask cluster
parcel      a trial sent to another process
store       a study's folder
identity    fingerprints, which keep unlike trials apart
summary     the best, median, mean and worst cost of each method
statistics  success rates, ranks and paired tests
accuracy    a neural network's outputs, tried over a range of demands
"""
