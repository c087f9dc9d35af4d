"""The papers' search methods, each as its paper states it, and two baselines.

Its files, in reading order:

problem          a case as flat arrays, and the cost and balance of a population
handling         what is done to a candidate that breaks a constraint
search           the state of one run: evaluate, count, remember the best
harness          from a user's options to a run, and from the run to an audited result
swarm            particle swarms
evolution        evolutionary programming
capra            the Capra algorithm
backpropagation  a small neural network
neural           that network as a method, alone and with a swarm
custom           a reader's own function as a method
baselines        random search and differential evolution
draws            random numbers, a whole array at a time
sine             a sine that the compiler can vectorise

A population is an array ``x[unit, member]``. Every inner loop runs across the members, so the
processor works on several at once. No kernel uses fast-math, which would round differently
from one processor to the next.
"""
