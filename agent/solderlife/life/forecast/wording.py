"""How a forecast is put into words, wherever it is shown."""

CENTURY_DAYS = 36_525.0

#: What each entry of a summary's `forecast_caveats` means.
CAVEATS = {
    "too_short": "The history is too short for a forecast, which needs 3 observed days.",
    "past_b10": "The B10 life has passed: over 10 % of such joints are expected to have failed. "
    "The forecast holds only if this one still works.",
    "short_history": "The forecast is based on less than four weeks of data.",
    "few_half_cycles": "Fewer than 10 half-cycles were seen, so the rate of damage is unsure.",
    "under_a_year": "The history covers less than a year. The other seasons are assumed to be like "
    "those that were seen, within a factor of about 1.6. They can differ by much more.",
    "usage_changed": (
        "The rate of damage has changed. The bounds cover both the old rate and the new one."
    ),
    "unseen_cold": "The readings pause for hours, in which the equipment may have cooled. The life "
    "used lacks those swings, and the bounds are wider for them. Log through a night to know.",
    "gain_too_cold": "A `gain` puts a joint over 10 K below its sensor. It scales the swings about "
    "25 °C, and is no model of self-heating. For a part that a load heats, use [[heat]].",
    "hot_spot": "A heated part expands more than the cool board around it. Its life used leaves "
    "that out, and is too low. Its time left allows for it, but only roughly. A test of "
    "unpowered boards does not show it.",
}


def within_words(days: float) -> str:
    """When something will have happened: "within 5 months"."""
    if days > CENTURY_DAYS:
        return "only after 100 years"
    return f"within {span_words(days).removeprefix('under ')}"


def span_words(days: float) -> str:
    """A forecast span, with no more digits than it deserves: "5 months", "over 100 years"."""
    years = days / 365.25
    if days > CENTURY_DAYS:
        return "over 100 years"
    if days < 1:
        return "under a day"
    if days < 1.5:
        return "1 day"
    if days < 90:
        return f"{days:.0f} days"
    if years < 1.96:
        return f"{years * 12:.0f} months"
    return f"{years:.1f} years" if years < 9.95 else f"{years:.0f} years"
