"""The widgets of the live screen. Each is given state to show, and keeps none of its own."""
