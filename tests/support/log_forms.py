"""Writes a series in a random combination of the forms in which people save logs."""

import csv
import gzip
import io
import json
from datetime import UTC, datetime, timedelta, timezone

import openpyxl


def _twelve(t):
    return f"{t.hour % 12 or 12}:{t:%M:%S} {'PM' if t.hour >= 12 else 'AM'}"


def _hour_24(t):
    if t.hour == t.minute == t.second == 0:
        return [f"{t - timedelta(days=1):%m/%d/%Y}", "24:00:00"]
    return [f"{t:%m/%d/%Y}", f"{t:%H:%M:%S}"]


def _serial(t):
    return (t.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(days=1)


STAMPS = {
    "iso": lambda t: [f"{t:%Y-%m-%dT%H:%M:%S}Z"],
    "space": lambda t: [f"{t:%Y-%m-%d %H:%M:%S}.000"],
    "offset": lambda t: [t.astimezone(timezone(timedelta(hours=-3.5))).isoformat()],
    "slashes": lambda t: [f"{t:%Y}/{t.month}/{t.day} {t.hour}:{t:%M:%S}"],
    "dmy": lambda t: [f"{t:%d/%m/%Y %H:%M:%S}"],
    "dots": lambda t: [f"{t.day}.{t.month}.{t:%y} {t.hour}:{t.minute}:{t.second}"],
    "us": lambda t: [f"{t.month}/{t.day}/{t:%y} {_twelve(t)}"],
    "short ymd": lambda t: [f"{t:%y-%m-%d %H:%M:%S}"],
    "named": lambda t: [f"{t:%d-%b-%Y %H:%M:%S}"],
    "ctime": lambda t: [f"{t:%a %b} {t.day:2} {t:%H:%M:%S} UTC {t:%Y}"],
    "compact": lambda t: [f"{t:%Y%m%dT%H%M%S}"],
    "two": lambda t: [f"{t:%d.%m.%Y}", f"{t:%H:%M:%S}"],
    "two us": lambda t: [f"{t.month}/{t.day}/{t:%Y}", _twelve(t)],
    "24:00": _hour_24,
    "epoch": lambda t: [int(t.timestamp())],
    "epoch ms": lambda t: [int(t.timestamp()) * 1000],
    "epoch ns": lambda t: [int(t.timestamp()) * 10**9],
    "serial": lambda t: [round(_serial(t), 9)],
}
FROM_CELSIUS = {"C": lambda c: c, "F": lambda c: c * 1.8 + 32, "K": lambda c: c + 273.15}
UNIT_NAMES = {
    "C": ["Temp (°C)", "temperature", "value", "temp_c"],
    "F": ["Temp, °F", "temperature_f", "TempF", "Board [degF]"],
    "K": ["Temperature (K)", "temp_kelvin", "T [K]"],
}


def write_log(folder, rng, seconds, celsius):
    """Returns the file and a description of its form. A None among `celsius` is a null."""
    form = {
        "stamp": rng.choice(list(STAMPS)),
        "unit": rng.choice("CFK"),
        "container": rng.choice(["csv"] * 6 + ["jsonl", "xlsx"]),
        "unit_in": rng.choice(["name", "name", "column", "row", "cell"]),
    }
    for switch in ("newest_first", "long", "counter", "humidity", "title", "footer", "headless"):
        form[switch] = rng.random() < 0.25
    if form["container"] == "jsonl":
        form |= {"title": False, "footer": False, "headless": False}
        form["unit_in"] = form["unit_in"].replace("row", "name")
    if form["headless"]:
        form |= {"counter": False, "humidity": False, "long": False}
        form["unit_in"] = rng.choice(["column", "cell"])
    header, units, rows = _table(form, rng, seconds, celsius)
    top = [] if form["headless"] else [header, *[units] * (form["unit_in"] == "row")]
    if form["title"]:
        top = [["Cabinet 7 export"], ["Serial", 20024354], [], *top]
    bottom = [[], ["End of file"]] if form["footer"] else []
    path = folder / "log"
    if form["container"] == "jsonl":
        lines = [json.dumps(dict(zip(header, row, strict=True))) for row in rows]
        data = "\n".join(lines).encode()
    elif form["container"] == "xlsx":
        data = _workbook(top + rows + bottom)
    else:
        data = _text(form, rng, top + rows + bottom)
    path.write_bytes(gzip.compress(data) if rng.random() < 0.2 else data)
    return path, form


def _table(form, rng, seconds, celsius):
    unit = form["unit"]
    symbol = "K" if unit == "K" else f"°{unit}"
    stamps = [STAMPS[form["stamp"]](datetime.fromtimestamp(each, UTC)) for each in seconds]
    values = [None if c is None else round(FROM_CELSIUS[unit](c), 4) for c in celsius]
    if form["unit_in"] == "cell":
        values = [None if value is None else f"{value} {symbol}" for value in values]
    time_names = ["Date", "Time"] if len(stamps[0]) == 2 else [rng.choice(["time", "Timestamp"])]
    columns = {name: [stamp[at] for stamp in stamps] for at, name in enumerate(time_names)}
    if form["counter"]:
        columns = {"No": list(range(1, len(values) + 1))} | columns
    if form["long"]:
        columns["sensor"] = ["oven"] * len(values)
    if form["humidity"]:
        columns["Humidity (%)"] = [round(rng.uniform(20, 80), 1) for _ in values]
    name = rng.choice(UNIT_NAMES[unit] if form["unit_in"] == "name" else ["Temperature", "Value"])
    columns[name] = values
    if form["unit_in"] == "column":
        columns["Unit"] = [rng.choice([unit, symbol])] * len(values)
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    units = [symbol if each == name else "" for each in columns]
    return list(columns), units, rows[::-1] if form["newest_first"] else rows


def _workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _text(form, rng, rows):
    form["separator"] = separator = rng.choice(",,;;\t|")
    form["comma"] = comma = rng.random() < 0.4
    form["encoding"] = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp437"])
    null = rng.choice(["", "null", "NaN", "#N/A", "-"])

    def shown(cell):
        number = isinstance(cell, float) or (isinstance(cell, str) and cell[-2:] in ("°C", "°F"))
        return null if cell is None else str(cell).replace(".", ",") if comma and number else cell

    writer = csv.writer(
        text := io.StringIO(),
        delimiter=separator,
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )
    writer.writerows([shown(cell) for cell in row] for row in rows)
    return text.getvalue().encode(form["encoding"])
