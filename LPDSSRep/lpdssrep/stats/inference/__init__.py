"""One linear model for every design: whether shapes differ, where and how."""
