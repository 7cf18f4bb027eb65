"""The web server behind ``workbench`` and ``workbench lessons``."""
