"""Between QGIS layers and the engine. No widgets; only ``project`` needs the main thread."""
