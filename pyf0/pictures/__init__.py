"""Figures and charts: one page model, drawn by matplotlib, by Praat or as SVG.

What is shown: `layout` and `content` for fits, `charts` for statistics, and `style` for the user's choices.
Where it goes: `paging`, `rows` and `tier_labels` make a `page` of lines, dots, patches and text.
What draws a page: `canvas` (matplotlib), `svg`, `praat_sheet` (Picture window) and `demo_window` (the editor).
`figure` has `plot` and saves files, `notebook` shows results in Jupyter, and `fonts` and `sound` serve them all.
"""
