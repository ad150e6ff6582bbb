"""The map's method and the clusters' settings."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QWidget

from stridemap.discovery.options import (
    DEFAULT_OPTIONS,
    DEFAULT_SETTINGS,
    ClusterSettings,
    Layout,
    MapOptions,
    Method,
)
from stridemap.gui.widgets import button

_METHODS = {Method.AUTO: "Automatic", Method.PUBLISHED: "Published (2023)"}
_LAYOUTS = {Layout.TSNE: "t-SNE", Layout.UMAP: "UMAP (slow to start)", Layout.PCA: "PCA"}


class Advanced(QWidget):
    options_changed = Signal()
    settings_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.method, self.arrangement = QComboBox(), QComboBox()
        self.method.addItems(list(_METHODS.values()))
        self.arrangement.addItems(list(_LAYOUTS.values()))
        self.seed = _number(0, 9999, 1, tip="The same seed always gives the same map")
        self.certainty = _number(50, 99, 5, " %", "How sure the model must be of some part of a flight")
        self.shortest = _number(2, 30, 2, " s", "Shorter stretches of stairs are left out")
        self.split = _number(1, 50, 1, " %", "A cluster is split if that explains this much of the variation")
        self.eps = _number(0.5, 10, 0.25, decimals=2, tip="How near two dots must be to join")
        self.min_points = _number(3, 200, 1, tip="How many near dots make the core of a cluster")
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(4)
        for title, field in {
            "Method": self.method,
            "Layout": self.arrangement,
            "Seed": self.seed,
            "Stairs certainty": self.certainty,
            "Shortest flight": self.shortest,
            "Split clusters at": self.split,
            "DBSCAN eps": self.eps,
            "DBSCAN points": self.min_points,
        }.items():
            self._form.addRow(title, field)
        self._form.addRow(button("Restore defaults", self._restore))
        self.reset()
        for changed in (self.method.currentIndexChanged, self.arrangement.currentIndexChanged):
            changed.connect(self._options_changed)
        self.seed.valueChanged.connect(self._options_changed)
        for number in (self.certainty, self.shortest, self.split, self.eps, self.min_points):
            number.valueChanged.connect(self.settings_changed)

    @property
    def options(self) -> MapOptions:
        method = list(_METHODS)[self.method.currentIndex()]
        return MapOptions(method, list(_LAYOUTS)[self.arrangement.currentIndex()], int(self.seed.value()))

    @property
    def settings(self) -> ClusterSettings:
        return ClusterSettings(
            certainty=self.certainty.value() / 100,
            shortest_flight_s=self.shortest.value(),
            split_share=self.split.value() / 100,
            eps=self.eps.value(),
            min_points=int(self.min_points.value()),
        )

    def reset(self) -> None:
        """To the defaults, without a signal."""
        self.blockSignals(True)
        self.method.setCurrentText(_METHODS[DEFAULT_OPTIONS.method])
        self.arrangement.setCurrentText(_LAYOUTS[DEFAULT_OPTIONS.layout])
        self.seed.setValue(DEFAULT_OPTIONS.seed)
        self.certainty.setValue(100 * DEFAULT_SETTINGS.certainty)
        self.shortest.setValue(DEFAULT_SETTINGS.shortest_flight_s)
        self.split.setValue(100 * DEFAULT_SETTINGS.split_share)
        self.eps.setValue(DEFAULT_SETTINGS.eps)
        self.min_points.setValue(DEFAULT_SETTINGS.min_points)
        self._options_changed()
        self.blockSignals(False)

    def _restore(self) -> None:
        before = self.options
        self.reset()
        (self.settings_changed if self.options == before else self.options_changed).emit()

    def _options_changed(self) -> None:
        published = self.method.currentText() == _METHODS[Method.PUBLISHED]
        self.arrangement.setEnabled(not published)
        for field in (self.certainty, self.shortest, self.split):
            self._form.setRowVisible(field, not published)
        for field in (self.eps, self.min_points):
            self._form.setRowVisible(field, published)
        if published and self.arrangement.currentText() != _LAYOUTS[Layout.TSNE]:
            self.arrangement.setCurrentText(_LAYOUTS[Layout.TSNE])  # which comes back here
        else:
            self.options_changed.emit()


def _number(
    lowest: float, highest: float, step: float, suffix: str = "", tip: str = "", decimals: int = 0
) -> QDoubleSpinBox:
    box = QDoubleSpinBox(decimals=decimals, minimum=lowest, maximum=highest, singleStep=step, suffix=suffix)
    box.setKeyboardTracking(False)
    box.setToolTip(tip)
    return box
