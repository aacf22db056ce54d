"""A model folder: `model.onnx`, the creep network, and `card.json`, what is known about it."""
