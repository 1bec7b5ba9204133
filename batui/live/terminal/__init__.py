"""A Unix terminal.

driver      its input, output and signals
sequences   mends the input where a link has cut it
translator  turns that into events
"""
