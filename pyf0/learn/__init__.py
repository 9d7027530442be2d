"""Learning from a labelled corpus, and predicting F0 from labels alone.

`training` turns a corpus into `examples` and gives a `trained` model, which `evaluation` cross-validates and
`prediction` applies. `model_files` and `predicted_files` write their results. The `learners` are of three kinds:

- `apl`: rules for ToBI tones, which `transcription` and `tones` read from the tiers and `tone_targets` places.
- `tobi`: a regression on those tones' `features`, whose `weights` correct the rules.
- `categories`: one parameter set for each combination of labels, for any of the `category_models`.
"""
