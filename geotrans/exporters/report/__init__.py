"""report.html: a plan and its appraisal as one document, to read on a screen or to print."""

from geotrans.exporters.report.page import write_report

__all__ = ["write_report"]
