"""The preview of a label file: which part to take, what its names mean, and where it begins."""

from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QWidget

from stridemap.core.activity import Activity
from stridemap.core.clock import duration_text
from stridemap.core.errors import StridemapError
from stridemap.core.labels import NO_LABELS, SURFACES, Labels
from stridemap.core.levels import detail_title
from stridemap.gui.sources.preview import AlignmentPreview, offset_box
from stridemap.gui.state import State
from stridemap.gui.widgets import STRETCH, button, column, row, scrolling, text_label
from stridemap.importers.annotations import Annotations, Meaning
from stridemap.outcomes.plausibility import label_warnings
from stridemap.workflows.case import Case
from stridemap.workflows.label_import import import_labels, proposed_offset_s

_MOST_NAMES = 200


class LabelImportDialog(QDialog):
    def __init__(self, state: State, case: Case, annotations: Annotations, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import labels")
        self._state, self._case, self._annotations = state, case, annotations
        self._known = [*map(str, Activity), *state.clinic.activities.all()]
        self._labels: Labels = NO_LABELS
        self.meanings: dict[str, QComboBox] = {}
        self._source = QComboBox()
        self._source.addItems(annotations.sources)
        self.offset = offset_box()
        self._names, self._preview = scrolling(QWidget()), AlignmentPreview(case)
        self._names.setMinimumHeight(170)
        self._summary = text_label(wrap=True)
        self._import = button("Import", self._apply, primary=True)
        form = QFormLayout()
        if len(annotations.sources) > 1:
            form.addRow("Take labels from", self._source)
        form.addRow(
            "Move the times later by" if annotations.clock_times else "The file's time 0, in the recording",
            self.offset,
        )
        at_cursor = button("Start the first label at the cursor", self._start_at_cursor)
        self.setLayout(
            column(
                text_label(f"{annotations.path.name} ({annotations.format})", "heading", wrap=True),
                *(text_label(warning, "warning", wrap=True) for warning in annotations.warnings),
                row(form, at_cursor, STRETCH),
                self._names,
                self._preview,
                self._summary,
                row(STRETCH, button("Cancel", self.reject), self._import),
            )
        )
        self._source.activated.connect(self._list_names)
        self.offset.valueChanged.connect(self._update)
        self._list_names()

    def _list_names(self) -> None:
        source = self._source.currentText()
        counts, suggested = self._annotations.names(source), self._annotations.suggested_mapping(source)
        names, self.meanings = QWidget(), {}
        form = QFormLayout(names)
        form.addRow(text_label("In the file", "muted"), text_label("In Stridemap", "muted"))
        for name in sorted(counts, key=counts.__getitem__, reverse=True)[:_MOST_NAMES]:
            self.meanings[name] = self._meaning_box(suggested[name])
            form.addRow(text_label(f"{name}  ({counts[name]:,})"), self.meanings[name])
        if len(counts) > _MOST_NAMES:
            form.addRow(text_label(f"{len(counts) - _MOST_NAMES:,} rarer names are left out.", "warning"))
        self._names.setWidget(names)
        self.offset.setValue(proposed_offset_s(self._case, self._annotations, source))
        self._update()

    def _meaning_box(self, suggested: Meaning) -> QComboBox:
        box = QComboBox()
        options = [
            suggested,
            Meaning(),
            *map(Meaning, self._known),
            *(Meaning(surface=surface) for surface in SURFACES),
        ]
        for meaning in dict.fromkeys(options):
            title = detail_title(meaning.activity, meaning.surface, meaning.camber)
            if not meaning.activity:
                title = f"Ground only: {title}" if title else "Leave out"
            box.addItem(
                title if meaning.activity in ("", *self._known) else f"New activity: {title}", meaning
            )
        box.currentIndexChanged.connect(self._update)
        return box

    def _start_at_cursor(self) -> None:
        if len(self._labels):
            self.offset.setValue(self.offset.value() + self._state.cursor_s - self._labels.start_s[0])

    def _update(self) -> None:
        mapping = {name: box.currentData() for name, box in self.meanings.items()}
        try:
            self._labels = self._annotations.labels(
                self._source.currentText(),
                mapping,
                offset_s=self.offset.value(),
                start=self._case.analysis.facts.start,
            )
            self._summary.setText(self._describe())
        except StridemapError as error:
            self._labels = NO_LABELS
            self._summary.setText(str(error))
        self._preview.show_labels(self._labels)
        self._import.setEnabled(len(self._labels.clipped(0, self._case.duration_s)) > 0)

    def _describe(self) -> str:
        inside = self._labels.clipped(0, self._case.duration_s)
        inside_s = inside.duration_s.sum()
        outside_s = self._labels.duration_s.sum() - inside_s
        replaced_s = inside_s - inside.outside(self._case.labels).duration_s.sum()
        parts = [f"Labels to add: {len(inside):,}, covering {duration_text(inside_s)}."]
        if outside_s > 0.5:
            parts.append(f"{duration_text(outside_s)} falls outside the recording and is left out.")
        if replaced_s > 0.5:
            parts.append(f"They replace {duration_text(replaced_s)} of existing labels.")
        detected = self._case.analysis.detected
        return "\n".join(
            [" ".join(parts), *label_warnings(detected, detected.with_labels(inside), self._case.clock)]
        )

    def _apply(self) -> None:
        if self._state.change(lambda case: import_labels(case, self._labels)):
            self._state.reveal(self._labels.start_s[0], self._labels.end_s[-1])
            self._state.select(None)
            self.accept()
