"""The public names are those of ``zcourse`` itself; the demos are listed here."""
