"""Drives the window as a planner does. Events enter through the window, so they reach only what can be seen."""

import time
from contextlib import contextmanager

import shapely
from PyQt6.QtCore import QEventLoop, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLabel, QMenu, QScrollArea

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
PATIENCE_S = 300


class Planner:
    def __init__(self, window, qtbot, monkeypatch):
        self.window, self.workspace, self.canvas = window, window.workspace, window.maps.canvas
        self.qtbot, self._monkeypatch = qtbot, monkeypatch

    def wait(self, condition):
        """Run the event loop until the condition holds."""
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline
            loop = QEventLoop()
            QTimer.singleShot(25, loop.quit)
            loop.exec()

    def settle(self):
        """Until nothing is being solved, read, written or drawn."""

        def calm():
            if self.window.runs.solve or self.window.busy:
                return False
            self.window.repaint()
            return not self.window.busy

        QApplication.processEvents()
        self.wait(calm)
        QApplication.processEvents()

    def click(self, widget, point=None, modifier=PLAIN):
        self._reveal(widget)
        handle, position = _in_window(widget, widget.rect().center() if point is None else point)
        QTest.mouseClick(handle, LEFT, modifier, position)
        QApplication.processEvents()

    def click_button(self, parent, text):
        self.click(next(each for each in parent.findChildren(QAbstractButton) if each.text().replace("&", "") == text))

    def hover(self, widget, point):
        QTest.mouseMove(*_in_window(widget, point))

    def drag(self, widget, points, modifier=PLAIN):
        handle, start = _in_window(widget, points[0])
        QTest.mousePress(handle, LEFT, modifier, start)
        for point in points[1:]:
            self.hover(widget, point)
        QTest.mouseRelease(handle, LEFT, modifier, _in_window(widget, points[-1])[1])

    def press(self, keys):
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)
        QTest.keySequence(self.window.windowHandle(), QKeySequence(keys))
        QApplication.processEvents()

    def type(self, line, text, enter=True):
        self.click(line)
        line.selectAll()
        QTest.keyClick(line, Qt.Key.Key_Delete)
        QTest.keyClicks(line, text)
        if enter:
            QTest.keyClick(line, Qt.Key.Key_Return)

    def choose(self, choice, text):
        place = choice.findText(text)
        assert place >= 0, [choice.itemText(each) for each in range(choice.count())]
        self.click(choice)
        view = choice.view()
        assert view.isVisible()
        for key in (Qt.Key.Key_Home, *[Qt.Key.Key_Down] * place, Qt.Key.Key_Return):
            QTest.keyClick(view, key)
        QApplication.processEvents()

    def menu(self, name):
        """Click the entry, in whichever menu holds it."""
        action = self.window.menus.actions[name]
        menu = next(each for each in self.window.findChildren(QMenu) if action in each.actions())
        assert action.isEnabled()
        menu.popup(self.window.mapToGlobal(QPoint(10, 10)))
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())
        QApplication.processEvents()

    def turn_to(self, panel):
        dock = next(each for each in self.window.docks if panel in each.panels)
        self.click(dock.tabs, dock.tabs.tabRect(dock.panels.index(panel)).center())
        assert panel.isVisible()

    def drop(self, *paths):
        data, place, copy = QMimeData(), QPoint(600, 300), Qt.DropAction.CopyAction
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        QApplication.sendEvent(self.window, QDragEnterEvent(place, copy, data, LEFT, PLAIN))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(place), copy, data, LEFT, PLAIN))
        QApplication.processEvents()

    def will_pick(self, path, kind=""):
        """The system's file dialogs cannot be driven, and would write to the user's settings."""
        for name in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), kind))
        self._monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    @contextmanager
    def answering(self, *answers):
        """Meet each dialog that the block opens with a button's text, or with a function of the dialog."""
        waiting, faults, timer = list(answers), [], QTimer()

        def answer():
            if waiting and (dialog := QApplication.activeModalWidget()):
                act = waiting.pop(0)
                try:
                    act(dialog) if callable(act) else self.click_button(dialog, act)
                    assert not dialog.isVisible()
                except Exception as fault:
                    faults.append(fault)
                    dialog.reject()

        timer.timeout.connect(answer)
        timer.start(5)
        yield
        self.wait(lambda: not waiting)
        timer.stop()
        if faults:
            raise faults[0]

    def place_of(self, building, canvas=None):
        canvas = canvas or self.canvas
        scene = canvas.picture.scene
        centre = shapely.centroid(scene.footprints[scene.rows[building]])
        return canvas.pixel_of(centre.x, centre.y)

    def colour_of(self, building, canvas=None):
        canvas = canvas or self.canvas
        canvas.redraw()
        image = canvas.grab().toImage()
        return image.pixelColor((self.place_of(building, canvas) * image.devicePixelRatio()).toPoint()).name()

    def click_building(self, building, modifier=PLAIN):
        self.click(self.canvas, self.place_of(building), modifier)

    def cell(self, building, title):
        model = self.window.table.model
        titles = [model.headerData(place, Qt.Orientation.Horizontal) for place in range(model.columnCount())]
        return model.index(self.table_ids().index(building), titles.index(title)).data()

    def table_ids(self):
        model = self.window.table.model
        return [model.index(row, 0).data() for row in range(model.rowCount())]

    def _reveal(self, widget):
        QApplication.processEvents()
        assert widget.isVisible() and widget.isEnabled()
        parent = widget.parentWidget()
        while parent is not None and not isinstance(parent, QScrollArea):
            parent = parent.parentWidget()
        if parent is not None:
            QApplication.processEvents()
            parent.ensureWidgetVisible(widget)


def texts(widget):
    """All that the labels of a widget show."""
    return "\n".join(each.text() for each in widget.findChildren(QLabel) if each.isVisible())


def _in_window(widget, point):
    point = point.toPoint() if isinstance(point, QPointF) else point
    return widget.window().windowHandle(), widget.mapTo(widget.window(), point)
