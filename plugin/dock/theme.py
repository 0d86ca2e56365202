"""Colours for the widgets that paint themselves."""

from qgis.PyQt.QtGui import QBrush, QColor


def ink_on(background: QBrush) -> QColor:
    """QGIS's dark themes are style sheets, which leave the palette's text black."""
    return QColor("#dcdcdc" if background.color().lightness() < 128 else "#1c2229")
