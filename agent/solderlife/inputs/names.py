"""What the name of a column or series says, and finding one by the name that a user typed."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from solderlife.core.errors import InputError
from solderlife.core.spelling import closest

TEMPERATURE = re.compile(
    r"temp(?![olt]|s\b)|\btmp|celsius|fahrenheit|kelvin|dry ?bulb|teplot|lämpö|sıcaklık|hőmérs"
    r"|температ|θερμοκρ|温度|溫度|気温|气温|온도|기온"
)
THERMOMETER = re.compile(r"\b(therm\w*|probe|t|tc|tk|tj|tair|tamb|tcase|ntc|rtd|pt|ds|nt)\b")
# A thermometer, or a place that is seldom logged for anything else.
SENSOR = re.compile(
    THERMOMETER.pattern
    + r"|\b(ambient|heat ?sink|inlet|outlet|board|pcb|case|enclosure|cabinet|rack"
    r"|oven|chamber|(in|out)(side|door))( \w{1,2})?$"
)
# What else a lone column of temperatures is often named after: an input, a part or a place.
MEASURING_POINT = re.compile(
    r"\b(ch|chan|channel|kanal|ai|input|sensor|sonde|fühler|zone|deg\w*|[cfk]|cpu|gpu|soc|core|die"
    r"|chip|package|junction|joint|solder|\w*fet|igbt|led|fpga|mcu|[urqd] \d+|motor|engine|winding"
    r"|stator|bearing|drive|module|inverter|converter|charger|controller|transformer|amplifier|psu"
    r"|disk|[hs][ds]d|nvme|cell|coolant|oil|water|air|room|freezer|fridge|furnace|heater|hot ?spot"
    r"|surface|housing|chassis|box|dut|\w*sink|ambient|board|pcb|case|cabinet|oven|chamber)"
    r"( \w{1,3})?$"
)
# Measured in degrees, but not the temperature of anything.
DERIVED = re.compile(
    r"\b(dew\w*|dpt|taupunkt|set ?point|setpt|sp|soll\w*|target|alarm|limit|threshold|source"
    r"|uncert\w*|flag|status|quality|qc|heat index|wind ?chill|feels|apparent|wet ?bulb|distance"
    r"|delta|diff\w*|std\w*|error|offset|units?|id)\b"
)
# A series so named is no reading of a sensor, whatever else its name says.
NOT_MEASURED = re.compile(
    r"\b(dew ?point|set ?point|target|colou?r temp\w*"
    r"|temp\w* (offset|calibration|correction|alarm|limit|threshold|rate|trend|delta|diff\w*))\b"
)
EXTREME = re.compile(r"\b(min|max|minimum|maximum|high|low|hi|lo)\b")
OTHER_QUANTITY = re.compile(
    r"humid|\b(rh|hum|\w*feucht\w*|\w*druck|press|pressure|volts?|voltage|current|power|energy"
    r"|battery|batt|rssi|signal|linkquality|lux|illuminance|co 2|speed|rpm|usage|load|uptime"
    r"|moisture|frequency|irradiance|rain|flow)\b|влажн|湿度|습도"
)
CHARGE_TIME = re.compile(r"charg|\b(rc|tau|resist\w*|rise)\b|ladezeit")
VALUE = re.compile(r"(value|values|val|v|reading|state|mean|measurement|data|y|wert|messwert)")
TIME = re.compile(
    r"\b(\w*time|time\w*|\w*date|date\w*|datum|\w*zeit\w*|ts|\w*stamp|epoch|unix\w*|utc|elapsed"
    r"|millis|micros|seconds?|secs?|minutes|hours?|days?|fecha|hora|heure|temps|tempo|tijd|tid"
    r"|czas|(created|updated|recorded|measured|logged) at|last (changed|updated)|x value)\b"
    r"|^(t|x|dt|when)( (s|ms|min|h|d|sec))?$|время|дата|时间|時間|時刻|日時|日期|日付|시간|일시"
)
COUNTER = re.compile(
    r"(|n|i|no|nr|id|idx|index|row\w*|record|(sample|reading|scan|row)( (no|nr|id|number|index))"
    r"|sample|scan|count|counter|seq\w*|number|cycles?|step|increment|table|unnamed 0)"
)
SERIES = re.compile(
    r"((series|entity|sensor|device|channel|probe|field|measurement|metric|host|topic|tag|node"
    r"|location|station|room|logger|variable|parameter|instance|site|board|machine|asset|kanal)"
    r"( (id|name|no|nr|label))?|id|name|hostname|sensorid|deviceid|friendly name|mac|rom)"
)
_COPY = re.compile(r" #\d+$")  # numbers the columns that share a name
_MAX_LISTED = 20
_MAX_NAME_CHARS = 200


def words(name: str) -> str:
    """`AirTemp_2(degC)` as `air temp 2 deg c`, which is what the patterns here expect."""
    name = unicodedata.normalize("NFKC", name[:200])
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", name)
    return " ".join(re.findall(r"[^\W_]+", name.lower()))


def tidy_name(name: str) -> str:
    """A name on one line, of bounded length, that any encoder accepts."""
    name = " ".join(name.split())[:_MAX_NAME_CHARS].encode("utf-8", "replace").decode()
    return unicodedata.normalize("NFC", name)


def quoted(text: str) -> str:
    """A file's text, short and safe enough to print."""
    return repr(text if len(text) <= 100 else text[:99] + "…")


def listed(names: Iterable[str]) -> str:
    every = list(names)
    more = f" and {len(every) - _MAX_LISTED} more" if len(every) > _MAX_LISTED else ""
    return ", ".join(map(quoted, every[:_MAX_LISTED])) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def squeezed(name: str) -> str:
    """A name without case, spaces or punctuation."""
    return words(name).replace(" ", "") or name.strip()


def stem(name: str) -> str:
    """`Temp, °F (LGR S/N: 1)` as `Temp`."""
    return re.split(r"[,(\[（]| #\d+$", name)[0]


def matching(names: Sequence[str], wanted: str) -> list[int]:
    """The columns that `wanted` names: exactly, loosely, without their unit, or by number."""
    for mine, theirs in (
        (str.strip, str.strip),
        (str.strip, lambda name: _COPY.sub("", name)),
        (squeezed, squeezed),
        (squeezed, lambda name: squeezed(_COPY.sub("", name))),
        (squeezed, lambda name: squeezed(stem(name))),
    ):
        if found := [at for at, name in enumerate(names) if theirs(name) == mine(wanted)]:
            return found
    if re.fullmatch(r"[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(names):
        return [int(wanted) - 1]
    return []


def find_column(names: Sequence[str], wanted: str, notes: list[str] | None = None) -> int:
    """With `notes` to say so in, the first of several columns of one name is taken."""
    found = matching(names, wanted)
    one_name = len({_COPY.sub("", names[at]) for at in found}) == 1
    if len(found) > 1 and one_name and notes is not None:
        others = listed(names[at] for at in found[1:])
        note = f"Columns: {len(found)} are named {quoted(wanted)}; the first is read, not {others}."
        notes += [] if note in notes else [note]
    elif len(found) > 1:
        rivals = listed(names[at] for at in found)
        raise InputError(f"{quoted(wanted)} fits several columns: {rivals}; give the full name")
    if not found:
        raise InputError(
            f"there is no column {quoted(wanted)}{suggestion(names, wanted)} "
            f"The columns are {listed(names)}"
        )
    return found[0]


def named_columns(names: Sequence[str], wanted: str, notes: list[str]) -> list[int]:
    """The column of a flag, or the several that it joins as `DATE+TIME`."""
    parts = wanted.split("+" if "+" in wanted else ",")
    several = wanted not in names and all(matching(names, each) for each in parts)
    return [find_column(names, each, notes) for each in (parts if several else [wanted])]


def suggestion(names: Iterable[str], wanted: str) -> str:
    """The end of a sentence: a full stop, or the nearest name as a question."""
    by_key = {squeezed(name): name for name in names}
    key = squeezed(wanted)
    near = closest(key, by_key) or [each for each in by_key if key in each]
    return f"; did you mean {quoted(by_key[near[0]])}?" if near else "."
