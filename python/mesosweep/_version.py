# `task dist` writes the release's version here when it builds a wheel.
__version__ = "0+devel"
