"""`report.html`: one offline file. Needs Matplotlib and Jinja2, but no OpenGL."""

from .page import report_html

__all__ = ["report_html"]
