import re

from stridemap.core.activity import activity_colour
from stridemap.gui.stride_chart import StrideChart
from stridemap.signals.simulation import Scene
from tests.gui.driver import count_pixels
from tests.recordings import circuit_datx


def test_from_an_unknown_speed_to_a_calibrated_one_in_the_clinics_units(app, tmp_path, short_weeks):
    scenes = [Scene("sitting", 20), Scene("standing", 10), Scene("walking", 60), Scene("standing", 10)]
    app.drop(circuit_datx(tmp_path / "walk.datx", scenes))
    assert "Unknown\nwithout a height" in app.text()
    [chart] = (each for each in app.window.findChildren(StrideChart) if each.isVisible())
    assert count_pixels(chart, activity_colour("walking")) > 200

    app.click("Add height")
    app.dialog().height_field.setText("170")
    app.click("Save")
    assert "estimate ±" in app.text()

    app.tab("Signals")
    app.state.select((25, 95))
    app.press("Ctrl+T")
    app.dialog().distance.setText("54")
    app.click("Keep")
    app.tab("Overview")
    assert "Timed tests" in app.text()
    assert "calibrated by a measured walk at 0.9" in app.text()

    app.menu("Clinic details")
    app.dialog().lengths.setCurrentText("Feet and miles")
    app.click("Save")
    assert re.search(r"calibrated by a measured walk at 2\.0\d mph", app.text())
    assert "177.2 ft in " in app.text()
    app.menu("Remove this result")
    assert "go by the patient’s height" in app.text()

    app.menu("Visit details")
    assert app.dialog().height_field.text() == "5 ft 7 in"
    app.click("Save")
    assert app.state.clinic.recordings.get(app.state.case.stored.id).details.height_m == 1.7
