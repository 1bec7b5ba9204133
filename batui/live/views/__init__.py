"""What the lattice panel can show."""
