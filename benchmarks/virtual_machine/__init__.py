"""The emulated machine of `benchmarks/machine.py`: its disk image, and a way to drive it."""
