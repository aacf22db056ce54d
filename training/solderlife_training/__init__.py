"""Offline tools that build and calibrate the models. The commands are the interface."""

import solderlife  # noqa: F401  # first, because it turns off onnxruntime's telemetry
