"""Puts the rules' workings into words. Every value here comes from the rules; nothing is calculated twice."""
