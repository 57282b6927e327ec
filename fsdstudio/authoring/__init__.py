"""For the author of a plugin: the conformance kit, and the package to start from."""
