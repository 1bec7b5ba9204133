"""The plain model at work. Its histories and tallies are those of the kernels, bit for bit.

coded      adds the rules of a code to `sim/model.py`
history    records one run
measuring  takes the readings of the observables
"""
