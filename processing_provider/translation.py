"""All strings share one context. `make translations` collects them for Qt Linguist."""

from qgis.PyQt.QtCore import QCoreApplication

CONTEXT = "Orowind"


def tr(text: str) -> str:
    return str(QCoreApplication.translate(CONTEXT, text.encode()))
