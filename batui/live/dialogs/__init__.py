"""Boxes that open over the live screen."""
