from datetime import datetime, time, timedelta

import openpyxl
import pytest

from stridemap.core.errors import InputError
from stridemap.importers.activity_names import Meaning, meaning_of
from stridemap.importers.annotations import read_annotations
from tests.importers.made_up import said, spans

START = datetime(2024, 3, 5, 13, 0)
RIGHT = [(600, 1200, "walking"), (1200, 1320, "stairs_up")]


def read(path, start=START):
    return spans(read_annotations(path).labels(start=start))


@pytest.mark.parametrize(
    "text",
    [
        "Start,End,Activity\n13:10,13:20,Walk\n13:20,13:22,Upstairs",
        "My diary\n\nFrom;To;What I did\n1.10pm;1:20 PM;walk\n;;\n1:20 p.m.;1:22pm;up stairs",
        "Date,Start time,End time,Activity\n5 March 2024,13:10,13:20,walk\n,13:20,13:22,stairs up",
        "start,stop,label\n2024-03-05T13:10,2024-03-05T13:20,walk\n2024-03-05T13:20,13:22,stairs up",
        "Date,Time,Activity\n05/03/2024,13:10,walk\n05/03/2024,13:20,stairs up\n05/03/2024,13:22,",
        "Date,Time,Activity\n3/5/24,13:10,walk\n3/5/24,13:20,stairs up\n3/5/24,13:22,",
        "Day,Time,Duration (min),Activity\n1,13:10,10,walk\n1,13:20,2,stairs up",
        "Day,Date,Time,Duration,Activity\nTue,5.3.2024,13:10,0:10,walk\nTue,5.3.2024,13:20,2 min,stairs up",
        "start,end,activity\n45356.54861111,45356.55555556,walk\n45356.55555556,45356.55694444,stairs up",
        "start_s,end_s,activity\n1200,1320,stairs up\n600,1200,walk",
        "Start (min),Duration,Activity\n10,10,walk\n20,2,stairs up",
        "start,end,activity\n00:10:00,00:20:00,walk\n00:20:00,00:22:00,stairs up",
        "Start (mm:ss),End (mm:ss),Activity\n10:00,20:00,walk\n20:00,22:00,stairs up",
    ],
)
def test_a_diary_is_written_many_ways(saved, text):
    assert read(saved(text)) == RIGHT


def test_a_workbook_has_real_dates_and_a_source_for_each_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["How to fill this in"])
    for title in ("Left", "Right"):
        sheet = book.create_sheet(title)
        sheet.append(["Date", "Start", "Duration", "Activity", "Surface"])
        sheet.append([datetime(2024, 3, 5), time(13, 10), timedelta(minutes=10), "walk", "Grass"])
        sheet.append([datetime(2024, 3, 5), time(13, 20), time(0, 2), "stairs up"])
    book.save(tmp_path / "diary.xlsx")
    annotations = read_annotations(tmp_path / "diary.xlsx")
    labels = annotations.labels("Right", start=START)
    assert (annotations.sources, annotations.clock_times) == (("Left", "Right"), True)
    assert (spans(labels), labels.surface.tolist()) == (RIGHT, ["grass", ""])


def test_times_without_dates_run_on_over_midnight(saved):
    path = saved("start,end,activity\n22:00,07:00,sleep\n07:30,08:00,walk")
    assert read(path) == [(9 * 3600, 18 * 3600, "lying"), (18.5 * 3600, 19 * 3600, "walking")]
    assert said(read_annotations(path), "a new day begins")


def test_a_morning_diary_belongs_to_the_morning_after_an_afternoon_start(saved):
    assert read(saved("start,end,activity\n08:00,09:00,walk")) == [(19 * 3600, 20 * 3600, "walking")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("start,end,activity\n0:15,1:30,walk", "a time of night"),
        ("date,start,activity\n2024-03-05,11:30,walk\n,2:00,sit", "24-hour clock"),
    ],
)
def test_a_likely_slip_is_pointed_out(saved, text, words):
    assert said(read_annotations(saved(text)), words)


def test_a_clinics_own_name_is_one_activity_in_any_case(saved):
    assert read(saved("start_s,end_s,activity\n0,5,Squats\n5,9,SQUATS")) == [(0, 9, "Squats")]


def test_a_short_entry_shows_through_a_long_one(saved):
    path = saved("start_s,end_s,activity\n10,20,stairs\n0,60,walk")
    assert read(path) == [(0, 10, "walking"), (10, 20, "stairs"), (20, 60, "walking")]


@pytest.mark.parametrize(
    ("text", "start", "message"),
    [
        ("start,end,activity\n13:10,13:20,walk", None, "does not say when it started"),
        ("date,start,end,activity\n07/08/2024,13:10,13:20,walk", START, "day/month or month/day"),
        ("start,end,activity\n12:30,1:00,walk", START, "Line 2 ends before it starts"),
        ("start,activity\n11:30,walk\n2:00,sit", START, "goes back on line 3"),
        ("start,end,activity\n9.30,10.15,walk", START, "could be seconds or times of day"),
        ("start,end,activity\n930,1015,walk", START, "could be seconds or times of day"),
        ("start,duration,activity\n13:10,10,walk", START, "has no unit"),
        ("start,activity\n13:10,walk\nafter lunch,sit", START, "Line 3 has “after lunch”"),
        ("date,start,activity\n31/02/2024,13:10,walk", START, "Line 2 has “31/02/2024”"),
        ("start,end,activity\n", START, "no labels"),
    ],
)
def test_what_is_unclear_is_never_guessed(saved, text, start, message):
    with pytest.raises(InputError, match=message):
        read(saved(text), start)


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("STAIRS_DOWN", Meaning("stairs_down")),
        ("Walking on red ash", Meaning("walking", "red_ash")),
        ("uphill, grass, camber parallel", Meaning("uphill", "grass", "parallel")),
        ("Perpendicular", Meaning(camber="perpendicular")),
        ("Cutting  grass", Meaning("Cutting grass")),
        ("n/a", Meaning()),
    ],
)
def test_names_suggest_their_meaning(name, meaning):
    assert meaning_of(name) == meaning
