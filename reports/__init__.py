"""How results are shown. The commands are the interface: nothing here is exported."""
