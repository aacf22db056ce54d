"""A failed board's record in words."""

from solderlife.monitoring.fleet import ServiceRecord
from solderlife.views.words import percent, visible


def outcome_words(record: ServiceRecord) -> str:
    damages = {ref: part.damage for part in record.parts for ref in part.refs}
    if record.failed_refs:
        each = (f"{ref} failed at {percent(damages[ref])}" for ref in record.failed_refs)
        return visible(f"{' and '.join(each)} of its life by the model")
    used = percent(max(part.damage for part in record.parts))
    if damages:
        return f"a part that is not named failed, with the worst at {used} of its life by the model"
    return f"the joint failed at {used} of its life by the model"
