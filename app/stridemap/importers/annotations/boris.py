"""BORIS exports: aggregated events, and tabular events with START and STOP rows."""

from collections.abc import Iterator

from stridemap.importers.annotations.model import UNTIL_NEXT, Annotations, Entry
from stridemap.importers.text.cells import key, tidy
from stridemap.importers.text.document import Document, Row, Table, headed

_BEHAVIOUR, _STATUS = "behaviou?r", "status|behaviou?rtype"
_START, _STOP = "starts", "stops"


def read(document: Document) -> Annotations | None:
    if tables := document.tables(headed(_BEHAVIOUR, _START, _STOP)):
        entries = [entry for table in tables for entry in _aggregated(table)]
    elif tables := document.tables(headed(_BEHAVIOUR, "time", _STATUS)):
        entries = [entry for table in tables for entry in _paired(table)]
    else:
        return None
    states = [entry for entry in entries if entry.end_s != entry.start_s]
    if not states:
        states = [entry._replace(end_s=UNTIL_NEXT) for entry in entries]
    elif points := len(entries) - len(states):
        document.source.warn(f"Point events have no length, and were left out: {points:,}.")
    return Annotations.of(document.source, "BORIS", states)


def _events(table: Table) -> Iterator[tuple[int, Row, str, str]]:
    """Line, row, source and name. Each subject of each observation is a source."""
    behaviour = table.required(_BEHAVIOUR)
    whose = [column for column in map(table.column, ("observationid", "subject")) if column is not None]
    modifiers = [column for column, name in enumerate(table.keys) if name.startswith("modifier")]
    for line, row in table.rows():
        source = ", ".join(filter(None, [table.sheet.name, *(tidy(row[column]) for column in whose)]))
        details = ", ".join(tidy(row[column]) for column in modifiers if key(row[column]) not in ("", "none"))
        yield line, row, source, tidy(row[behaviour]) + (f" ({details})" if details else "")


def _aggregated(table: Table) -> Iterator[Entry]:
    start, stop = table.required(_START), table.required(_STOP)
    for line, row, source, name in _events(table):
        start_s = table.number(line, row, start)
        is_point = key(row[stop]) in ("", "na")
        yield Entry(source, start_s, start_s if is_point else table.number(line, row, stop), name)


def _paired(table: Table) -> Iterator[Entry]:
    time, status = table.required("time"), table.required(_STATUS)
    events = sorted(_events(table), key=lambda event: table.number(event[0], event[1], time))
    begun: dict[tuple[str, str], list[float]] = {}
    unpaired = 0
    for line, row, source, name in events:
        time_s, starts_s = table.number(line, row, time), begun.setdefault((source, name), [])
        match key(row[status]):
            case "start":
                starts_s.append(time_s)
            case "stop" if starts_s:
                # A START at the very time of this STOP belongs to the next bout.
                earlier = [start_s for start_s in starts_s if start_s < time_s] or starts_s[:1]
                unpaired += len(earlier) - 1
                yield Entry(source, earlier[-1], time_s, name)
                del starts_s[: len(earlier)]
            case "stop":
                unpaired += 1
            case "point" | "":
                yield Entry(source, time_s, time_s, name)
            case _:
                raise table.unreadable(line, status, row[status], "START, STOP or POINT")
    if unpaired := unpaired + sum(map(len, begun.values())):
        table.source.warn(f"Events with only a START or only a STOP were left out: {unpaired:,}.")
