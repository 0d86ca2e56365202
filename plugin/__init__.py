"""The QGIS shell: menu, toolbar and dock."""
