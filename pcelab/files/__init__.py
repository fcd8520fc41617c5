"""Tables in, saved results, reports out."""
