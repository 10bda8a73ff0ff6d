"""Plans: what a sum needs that depends on shapes and options, and not on the samples."""
