"""Controls wired to the layers below. There is no mathematics here."""
