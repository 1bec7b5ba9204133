"""The app and its lessons in a browser.

server   the page, and a process for each visitor; it needs the `serve` extra
visitor  that process, and what it is told to show
limits   what a visitor may ask of the host
"""
