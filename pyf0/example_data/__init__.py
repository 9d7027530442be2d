"""Synthetic recordings with planted effects, to try pyf0 on.

`questions.py` and `tone_words.py` each make a study in the `voices.py`, and `folder.py` writes them.
"""
