"""Years, plants and covariates that move a variable's law in every state.

Read `with_effects.py` first, then `m_step.py`, which says what is maximised.
"""
