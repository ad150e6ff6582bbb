"""Small simulated files in each format."""

from datetime import datetime, timedelta

import numpy as np

START = datetime(2024, 3, 25, 9, 30)
START_DAYS = 45_376 + 9.5 / 24


def walk_g(times_s):
    phase = 2 * np.pi * 0.9 * np.asarray(times_s)
    return np.column_stack([-1 + 0.3 * np.sin(phase), 0.1 * np.cos(phase), 0.4 * np.sin(phase + 1)]).round(3)


def walk_counts(count):
    return np.rint(walk_g(np.arange(count) / 20) * 63 + 127).astype(int)


def csv_text(header, *columns, separator=","):
    rows = zip(*(np.asarray(column).tolist() for column in columns), strict=True)
    return header + "\n" + "".join(separator.join(map(str, row)) + "\n" for row in rows)


def table_text(times_s, *more, header="time,x,y,z", written=None, scale=1):
    return csv_text(header, times_s if written is None else written, *(walk_g(times_s) * scale).T, *more)


def stamps(times_s, layout, start=START):
    return [(start + timedelta(seconds=float(time_s))).strftime(layout) for time_s in times_s]


def serial_days(slots, decimals=10):
    return [f"{START_DAYS + slot / 20 / 86_400:.{decimals}f}" for slot in slots]


def old_export(values, slots=None, decimals=10):
    header = '"Data file: C:\\x.datx"\n\n"Monitor serial number: aP1"\n\n"Time (serial)","X","Y","Z"'
    slots = range(len(values)) if slots is None else slots
    return csv_text(header, serial_days(slots, decimals), *np.transpose(values))


def new_export(values, slots=None):
    slots = range(len(values)) if slots is None else slots
    header = "sep=;\nTime;Uncompressed sample index;X;Y;Z"
    return csv_text(header, serial_days(slots), slots, *np.transpose(values), separator=";")


def binary(records, *, dat=False, tail=True, header_bytes=()):
    header = bytearray(1023) if dat else bytearray(b"header".ljust(1024, b"\0"))
    header[17], header[35], header[39] = 160, 20, 1
    header[256:262] = 9, 30, 0, 25, 3, 24
    for offset, value in header_bytes:
        header[offset] = value
    ending = bytes([0, 0, 1, 0, 0, 2, 3, 0]) if dat else b"tail" + bytes([0, 0, 43, 0, 0, 43, 194] * 40)
    return bytes(header) + np.array(records, dtype=np.uint8).tobytes() + ending * tail


def hugadb_text(codes):
    names = [
        f"{kind}_{place}_{axis}"
        for place in ("rf", "rs", "rt", "lf", "ls", "lt")
        for kind in ("acc", "gyro")
        for axis in "xyz"
    ]
    values = np.arange(38)[:, None] * 100 + np.arange(len(codes))
    header = "#Activity\twalking \n#ActivityID\t1 \n#Date 10-26-17-47\n"
    return csv_text(header + "\t".join([*names, "EMG_r", "EMG_l", "act"]), *values, codes, separator="\t")


def events_text(events):
    """From (seconds, code, strides) for each event."""
    duration_s, code, strides = map(np.array, zip(*events, strict=True))
    start_s = np.cumsum(duration_s) - duration_s
    header = (
        '"Time","DataCount (samples)","Interval (s)","ActivityCode (0=sedentary, 1= standing, 2=stepping)",'
        '"CumulativeStepCount"'
    )
    tenths = np.rint(start_s * 10).astype(int)
    return csv_text(header, serial_days(start_s * 20), tenths, duration_s, code, np.cumsum(strides))


def eaf_text(tiers, slots_ms=(0, 1000, 2000, 3000, 4000)):
    slots = "".join(
        f'<TIME_SLOT TIME_SLOT_ID="t{index}"' + ("/>" if time is None else f' TIME_VALUE="{time}"/>')
        for index, time in enumerate(slots_ms)
    )
    body = "".join(
        f'<TIER TIER_ID="{tier}">'
        + "".join(
            f'<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="{tier}{first}" TIME_SLOT_REF1="t{first}" '
            f'TIME_SLOT_REF2="t{last}"><ANNOTATION_VALUE>{name}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION>'
            "</ANNOTATION>"
            for first, last, name in annotations
        )
        + "</TIER>"
        for tier, annotations in tiers.items()
    )
    return f"<ANNOTATION_DOCUMENT><TIME_ORDER>{slots}</TIME_ORDER>{body}</ANNOTATION_DOCUMENT>"


def spans(labels):
    return list(
        zip(labels.start_s.round(3).tolist(), labels.end_s.round(3).tolist(), labels.activity, strict=True)
    )


def said(result, words):
    return any(words in warning for warning in result.warnings)
