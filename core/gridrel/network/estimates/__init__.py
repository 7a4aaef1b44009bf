"""Quick estimates that carry only means and variances. Nothing here is public."""
