"""`report.html`: one offline file. Needs Matplotlib and Jinja2, but no OpenGL."""

from .page import report_html, write_report

__all__ = ["report_html", "write_report"]
