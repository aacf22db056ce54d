"""Puts what a fleet has shown on a model's card, and takes it off again."""

from functools import lru_cache

from msgspec.structs import asdict, replace

from solderlife.life.temperature.model.card import Card, Correction, Replaced
from solderlife.life.temperature.model.network import Model


def uncorrected(card: Card) -> Card:
    """The card as it was before any fleet was heard."""
    if not (was := card.replaced):
        return card
    return replace(card, **asdict(was), correction=None, replaced=None)


def corrected(card: Card, correction: Correction) -> Card:
    """It takes the place of an earlier correction, so none is ever applied twice."""
    base = uncorrected(card)
    was = Replaced(*(getattr(base, key) for key in Replaced.__struct_fields__))
    card = replace(
        base,
        weibull_shape=correction.weibull_shape or base.weibull_shape,
        calibrated=base.calibrated or correction.failures > 0,
        correction=correction,
        replaced=was,
    )
    if correction.model_error is None:
        return card
    # The fleet has measured the real parts on the real board, in their real use.
    measured = replace(
        card, model_error=correction.model_error, shared_errors={}, transfer_rate=0.0
    )
    return replace(measured, alternative=None) if correction.failures else measured


@lru_cache(maxsize=512)
def corrected_model(model: Model, correction: Correction) -> Model:
    """Like parts get the same object."""
    return Model(corrected(model.card, correction), model.onnx)
