"""What runs have measured, as whole numbers that add up, and the estimates that follow."""
