"""What all the pictures of the lattice share."""
