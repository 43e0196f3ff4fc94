"""Charts, drawn once as shapes and written as SVG or PNG."""
