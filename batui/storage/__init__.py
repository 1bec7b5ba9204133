"""Result files while they are written, and the folders of sweeps."""
