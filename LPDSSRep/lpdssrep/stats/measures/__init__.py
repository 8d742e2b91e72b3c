"""What is measured on corresponding skeletons: displacement, thickness, width, length, bend and twist."""
