"""The list of what was assumed, mended or skipped."""

from collections import defaultdict
from collections.abc import Iterable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLabel, QWidget

from gisdistrict.errors import Note
from gisdistrict.gis import District

from ..bridge import Signal
from ..forms.naming import in_app_words
from ..state.scene import Box, Scene
from ..widgets import column, label, literal

MOST_NOTES, MOST_IDS = 60, 4


def skipped_notes(district: District) -> list[Note]:
    """One note for each reason. It points at the building that the reason names, if any."""
    reasons = defaultdict(list)
    for feature in district.skipped:
        reasons[feature.reason].append(feature.id)
    notes, known = [], set(district.buildings["id"].tolist()) if reasons else set()
    for reason, ids in reasons.items():
        listed = ", ".join(ids[:MOST_IDS]) + ", …" * (len(ids) > MOST_IDS)
        subject = f"{listed} is skipped: it" if len(ids) == 1 else f"{len(ids):,} features are skipped ({listed}): each"
        notes.append(Note(f"{subject} {reason}.", tuple(known.intersection(reason.split()))))
    return notes


def place_of(note: Note, scene: Scene) -> Box | None:
    if box := scene.extent(frozenset(note.ids)):
        return box
    return (*scene.frame.to_metres(*note.location),) * 2 if note.location else None


class NotesList(QWidget):
    """A note that has a place on the map is a link to it."""

    chosen = Signal(Note)

    def __init__(self) -> None:
        super().__init__()
        self.notes: list[Note] = []
        self.labels: list[QLabel] = []
        self._list = column(spacing=4)
        self.setLayout(column(label("Assumed, mended or skipped", "heading"), self._list))
        self.hide()

    def show_notes(self, notes: Iterable[Note]) -> None:
        if (given := list(notes)) == self.notes:
            return
        for old in self.labels:
            old.hide()
            old.deleteLater()
        self.notes, self.labels = given, [self._label(note) for note in given[:MOST_NOTES]]
        if len(given) > MOST_NOTES:
            self.labels.append(label(f"And {len(given) - MOST_NOTES:,} more, which a plan's report lists.", "muted"))
        for each in self.labels:
            self._list.addWidget(each)
        self.setVisible(bool(given))

    def _label(self, note: Note) -> QLabel:
        widget = label(in_app_words(note.message), "warning")
        if note.ids or note.location:
            widget.setTextFormat(Qt.TextFormat.RichText)
            widget.setText(f'{literal(widget.text())} <a href="map">Show</a>')
            widget.setTextInteractionFlags(Qt.TextInteractionFlag.LinksAccessibleByKeyboard)
            widget.setCursor(Qt.CursorShape.PointingHandCursor)
            widget.linkActivated.connect(lambda: self.chosen.emit(note))
            widget.mouseReleaseEvent = lambda ev: self.chosen.emit(note)  # type: ignore[method-assign]
        return widget
