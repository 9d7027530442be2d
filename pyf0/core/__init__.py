"""Plain data and the rules that every layer shares. Nothing here reads a file or starts a process.

Data: `contour`, `power`, `samples`, `tiers`, `tier_names`, `utterance`, `fit`, `metrics`, `findings`, `creak`,
`hand_work`, `results`.
Models: `model` (the protocol), `labels` (parameters as text), `support`, `references`.
Options: `options`, `spelling`, `keywords` (as Python's arguments), `unused` (notes on those without effect).
Types for editors: `arguments`, `shapes`. Arithmetic: `units`, `smoothing`, `extrema`.
The rest: `errors`, `lists`, `praat_spelling`, `search_path`, `version`.
"""
