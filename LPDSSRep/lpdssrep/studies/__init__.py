"""Studies as the library offers them: the run and its report behind one call."""
