"""Light and dark colours, icons, and the large type of presentation mode."""

from functools import cache

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from dispatchdesk_resources import resource

THEMES = ("System", "Light", "Dark")
_PRESENTATION_SCALE = 1.45
_Role = QPalette.ColorRole

# Each is a light colour and a dark one.
_PALETTE = {
    _Role.Window: ("#f3f4f6", "#25282d"),
    _Role.WindowText: ("#1c1f24", "#e6e8eb"),
    _Role.Base: ("#ffffff", "#1a1c20"),
    _Role.AlternateBase: ("#f7f8fa", "#202328"),
    _Role.Text: ("#1c1f24", "#e6e8eb"),
    _Role.Button: ("#f3f4f6", "#30343a"),
    _Role.ButtonText: ("#1c1f24", "#e6e8eb"),
    _Role.Highlight: ("#1668b0", "#2f78bd"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.PlaceholderText: ("#69707a", "#9aa1ab"),
    _Role.Link: ("#0b5cad", "#7cbcff"),
    _Role.ToolTipBase: ("#ffffff", "#30343a"),
    _Role.ToolTipText: ("#1c1f24", "#e6e8eb"),
}
_TINTS = {
    "good": ("#dff3e7", "#1b3a2a"),
    "warning": ("#fdf0cf", "#4a3c14"),
    "error": ("#fbdcda", "#572523"),
    "info": ("#deecfa", "#1d344b"),
    "muted": ("#e7e9ed", "#30343a"),
    "alarm": ("#c5221f", "#ff8a80"),
}


def apply_theme(name: str) -> None:
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = system_is_dark if name == "System" else name == "Dark"
    palette = QPalette(QColor(_PALETTE[_Role.Button][dark]), QColor(_PALETTE[_Role.Window][dark]))
    for role, colours in _PALETTE.items():
        palette.setColor(role, QColor(colours[dark]))
    for role in (_Role.Text, _Role.ButtonText, _Role.WindowText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(("#9aa0a8", "#6f757e")[dark]))
    if QApplication.style().objectName() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(palette)
    # Fusion outlines a check box in a darker shade of the window, which a dark window hides.
    palette.setColor(_Role.Base, QColor(("#ffffff", "#565c66")[dark]))
    QApplication.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]


def is_dark() -> bool:
    return QApplication.palette().color(_Role.Base).lightness() < 128


def tint(meaning: str) -> QColor:
    return QColor(_TINTS[meaning][is_dark()])


def ink(*, faint: bool = False) -> QColor:
    return QApplication.palette().color(_Role.PlaceholderText if faint else _Role.Text)


@cache
def _usual_point_size() -> float:
    return QApplication.font().pointSizeF()


def set_presenting(presenting: bool) -> None:
    font = QFont(QApplication.font())
    font.setPointSizeF(_usual_point_size() * (_PRESENTATION_SCALE if presenting else 1))
    QApplication.setFont(font)


def is_presenting() -> bool:
    return QApplication.font().pointSizeF() > _usual_point_size() * 1.1


def line_width() -> float:
    return 4.0 if is_presenting() else 2.0


def app_icon() -> QIcon:
    return QIcon(str(resource("icons/dispatchdesk.svg")))


def icon(name: str) -> QIcon:
    """A line icon in the current text colour, drawn large enough for any screen."""
    drawing = resource(f"icons/{name}.svg").read_bytes().replace(b"currentColor", ink().name().encode())
    drawn = QIcon()
    # The style's own greying leaves a light icon as bright as it was.
    for mode, opacity in ((QIcon.Mode.Normal, 1.0), (QIcon.Mode.Disabled, 0.35)):
        pixmap = QPixmap(72, 72)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setOpacity(opacity)
            QSvgRenderer(QByteArray(drawing)).render(painter)
        drawn.addPixmap(pixmap, mode)
    return drawn
