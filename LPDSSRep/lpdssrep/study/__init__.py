"""Studies: from a cohort to fits that correspond, their statistics, and the result folder with its report."""
