"""Pictures, described once (`layout`) and drawn by matplotlib, by Praat or as SVG."""
