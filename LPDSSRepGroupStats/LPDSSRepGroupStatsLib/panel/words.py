"""The method's messages name the command line's options. In the panel, they must name its controls."""

from __future__ import annotations

import re

from slicer.i18n import tr as _


def inPanelWords(message: str) -> str:
    # Translating is slow, and the tables pass every subject's reasons through here.
    if not any(sign in message for sign in ("--", "object's label.", "folder above")):
        return message
    replacements = {
        r", or name two with --between A,B": _(", or untick the subjects of some"),
        r"name (the column to test,|another) with --test": _("choose another column under Test"),
        r"The overview in the folder above": _("Their overview"),
        r"use --drop-missing": _("tick “Drop missing values”"),
        r"as --drop-missing does": _("by ticking “Drop missing values”"),
        r"use --categorical ": _("tick under “As categories” "),
        r"use --mirror auto": _("set Advanced, “Left and right” to “Tell them by shape”"),
        r"Give the cohort a side column": _("Fill in the Side column"),
        r"Choose one \(--label (\S+)\), or several that together make the object \(--label (\S+)\)": _(
            r"Under the cohort's table, set Label to one, such as \1, or to several that make the object, such as \2"
        ),
        r"(labels (-?\d+), (-?\d+)[^.]*\.) Choose the object's label": r"\1 "
        + _(
            r"Under the cohort's table, set Label to one, such as \2, or to several that make the object, such as \2,\3"
        ),
        r"Choose one with --segment( NAME)?": _("Name one as the Segment, under the cohort's table"),
        r"with --independent": _("independently (Advanced, Template)"),
        r"with --label-table": _("under Advanced, “Label names”"),
        r"with --coordinate-system( [A-Z]{3}\b)?": _("under Advanced, “Unstated axes”"),
        r"with the same --degrees": _("with the same fixed degrees"),
    }
    for option, control in replacements.items():
        message = re.sub(option, control, message)
    return message
