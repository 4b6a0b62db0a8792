"""Live panels for JupyterLab. Each function returns a widget: make it a cell's last line."""

from pvbtutor.panels.lab import verification_lab

__all__ = ["verification_lab"]
