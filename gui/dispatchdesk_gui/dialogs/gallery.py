"""The examples, each with a line on what it teaches."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTreeWidget, QTreeWidgetItem, QWidget

from dispatchdesk.files.casefile import read_case_file
from dispatchdesk_gui.prompts import dialog_buttons, fit_screen
from dispatchdesk_gui.widgets import column, label
from dispatchdesk_resources import EXAMPLES, Example


class Gallery(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Examples")
        self.examples, self.source = (
            QTreeWidget(),
            label(wrap=True, faint=True),
        )
        self.examples.setAccessibleName("Examples")
        self.examples.setRootIsDecorated(False)
        self.examples.setAlternatingRowColors(True)
        self.examples.setHeaderLabels(["Example", "What it teaches"])
        self.examples.addTopLevelItems([QTreeWidgetItem([example.title, example.teaches]) for example in EXAMPLES])
        self.examples.resizeColumnToContents(0)
        self.examples.setColumnWidth(0, self.examples.columnWidth(0) + 20)
        self.source.setMinimumHeight(4 * self.fontMetrics().height())
        self.source.setAlignment(Qt.AlignmentFlag.AlignTop)
        buttons = dialog_buttons(self)
        buttons.button(QDialogButtonBox.StandardButton.Ok).setText("Open")
        self.setLayout(column((self.examples, 1), self.source, buttons, margin=12))
        self.examples.currentItemChanged.connect(lambda: self.source.setText(read_case_file(self.chosen.path).source))
        self.examples.itemActivated.connect(self.accept)
        self.examples.setCurrentIndex(self.examples.model().index(0, 0))
        fit_screen(self, 56, 35)

    @property
    def chosen(self) -> Example:
        return EXAMPLES[self.examples.currentIndex().row()]
