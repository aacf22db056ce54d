"""The default model."""

import pytest

from solderlife.life.temperature.model_folder import load_model


@pytest.fixture(scope="module")
def model():
    return load_model()
