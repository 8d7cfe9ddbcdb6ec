"""The engine that every forecast runs on, and the learners that it steps hour by hour.

Time is a whole number of hours since 1970, UTC. Arrays are indexed [issue, horizon, ...], where
horizon 0 is the first hour after the issue.
"""
